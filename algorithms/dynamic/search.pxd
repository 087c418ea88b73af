cimport cython

from algorithms cimport libm
from algorithms.dynamic.certificate cimport Certificate
from algorithms.dynamic.chains cimport Chains
from algorithms.dynamic.incumbent cimport Incumbent
from algorithms.dynamic.outsiders cimport Walk
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Objective, State
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.max_queue cimport MaxQueue
from algorithms.structures.slot_set cimport SlotSet

cdef int PER_PORT
cdef double SAVED_EVENTS


@cython.final
cdef class Search:
    cdef Problem problem
    cdef Objective objective
    cdef Meter meter
    cdef public Incumbent incumbent
    cdef Chains chains
    cdef int block, turn
    cdef Walk sweep, scan
    cdef public double swept_at, settled_at, credit, greedy_credit, greedy_cost, deadline, last_value
    cdef bint steady
    cdef public double settled_margin, bound
    cdef IntList waiting, slots, nearby, fitting
    cdef MaxQueue queue

    cpdef void start(self, IntList slots, IntList solution, int unsearched)
    @cython.locals(moved=bint)
    cpdef void update(self, IntList inserted, IntList deleted, IntList suggested)
    cpdef void improve(self, double earned, double bound)
    cpdef void descend(self, double deadline)
    cpdef void kick(self, int slot)
    cdef void _work(self)
    cpdef void suggest(self, Certificate certificate)
    cpdef void follow(self, Certificate certificate)
    cpdef bint adopt(self, IntList slots) except -1
    cpdef void become(self, SlotSet wanted)
    cdef bint _is_outsider(self, int slot) noexcept
    cdef void _offer(self, IntList slots)
    cdef bint _worth_a_chain(self, int slot) noexcept
    cdef void _sweep_on(self)
    cdef void _refill(self, IntList suggested)
    cdef void _queue_up(self, IntList slots)
    cdef void _take_best(self)


cpdef double allowance(Problem problem) except -1
