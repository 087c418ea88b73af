cimport cython

from algorithms cimport libm
from algorithms.dynamic.certificate cimport Certificate
from algorithms.dynamic.chains cimport Chains
from algorithms.dynamic.incumbent cimport Incumbent
from algorithms.dynamic.refill cimport Refill
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Objective, State
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.ladder cimport Walk
from algorithms.structures.slot_set cimport SlotSet

cdef double MOST_ZEAL, SAVED_EVENTS


@cython.final
cdef class Search:
    cdef Problem problem
    cdef Objective objective
    cdef Meter meter
    cdef public Incumbent incumbent
    cdef Chains chains
    cdef int turn
    cdef Refill refill
    cdef Walk review, sweep
    cdef public double reviewed_at, swept_at, settled_at, credit, greedy_credit, greedy_cost, deadline, last_value
    cdef bint steady
    cdef public double settled_margin, bound, patience, zeal
    cdef IntList waiting, slots

    cpdef void start(self, IntList slots, IntList solution, int unsearched)
    @cython.locals(moved=bint)
    cpdef void update(self, IntList inserted, IntList deleted, IntList suggested)
    cpdef void improve(self, double earned, double bound)
    cpdef void descend(self, double deadline)
    cpdef void kick(self, int slot)
    cdef void _work(self)
    cdef bint _may_go_on(self, double deadline) except -1
    cpdef void suggest(self, Certificate certificate)
    cpdef void follow(self, Certificate certificate)
    cpdef void race_greedy(self)
    cpdef bint adopt(self, IntList slots) except -1
    cpdef void become(self, SlotSet wanted)
    cdef void _offer(self, IntList slots, Chains chains)
    cdef bint _worth_a_chain(self) noexcept
    cdef void _review(self, double deadline)
    cdef void _sweep_on(self)


cpdef double allowance(Problem problem) except -1
