cimport cython

from algorithms cimport libm
from algorithms.dynamic.certificate cimport Certificate
from algorithms.dynamic.search cimport Search, allowance
from algorithms.dynamic.structure cimport Structure
from algorithms.objectives.base cimport State
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.draws cimport Draws
from algorithms.structures.slot_set cimport SlotSet


@cython.final
cdef class Keeper:
    cdef Problem problem
    cdef dict config
    cdef Draws draws
    cdef public Structure structure
    cdef public Search search
    cdef public Certificate certificate
    cdef public State solution, mirror
    cdef SlotSet pins
    cdef long long earlier_rebuilds, calm
    cdef double reserve
    cdef public double value, bound

    cpdef void start(self, IntList slots, IntList served, int unsearched)
    @cython.locals(lost=int)
    cpdef void settle(self, IntList inserted, IntList deleted)
    cpdef bint adopt(self, IntList slots) except -1
    cdef bint _pins_changed(self, IntList inserted, IntList deleted) noexcept
    cdef void _new_structure(self)
    cdef State _structure_solution(self)
    cdef void _finish(self, double for_search, double for_tuning)
    cdef void _recover(self, Search search, double rate)


@cython.locals(kept=int)
cdef void _drop_fleeting(Problem problem, IntList inserted, IntList deleted) noexcept
