cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Constraint
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Objective
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.incidence cimport Incidence

cdef int PER_DOUBLING, LOWEST_EXPONENT


@cython.final
cdef class Outsiders:
    cdef Objective objective
    cdef Constraint constraint
    cdef Meter meter
    cdef Incidence buckets, by_port
    cdef IntList ports
    cdef int highest, lowest

    @cython.locals(bucket=int)
    cpdef void add(self, int slot)
    cpdef void discard(self, int slot) noexcept
    cpdef void at_port(self, int port, int limit, IntList slots)
    cdef void _read(self, Incidence lists, int key, int count, IntList slots)


@cython.final
cdef class Walk:
    cdef Outsiders outsiders
    cdef int bucket, left

    cpdef void restart(self) noexcept
    @cython.locals(count=int)
    cpdef bint read(self, double above, int limit, IntList slots) except -1
    cdef bint _is_below(self, double bar) noexcept
