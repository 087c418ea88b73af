cimport cython

from algorithms.constraints.base cimport Constraint
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Objective
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.incidence cimport Incidence
from algorithms.structures.ladder cimport Ladder


@cython.final
cdef class Outsiders:
    cdef Objective objective
    cdef Constraint constraint
    cdef Meter meter
    cdef public Ladder by_single, by_worth
    cdef Incidence by_port
    cdef IntList ports

    cpdef void add(self, int slot)
    cpdef void note(self, int slot, double worth, double least)
    cpdef void discard(self, int slot) noexcept
    cpdef void at_port(self, int port, int limit, IntList slots)
