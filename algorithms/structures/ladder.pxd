cimport cython

from algorithms cimport libm
from algorithms.meter cimport Meter
from algorithms.structures.arrays cimport IntList
from algorithms.structures.incidence cimport Incidence

cdef int PER_DOUBLING, LOWEST_EXPONENT


@cython.final
cdef class Ladder:
    cdef Meter meter
    cdef Incidence rungs
    cdef int highest, lowest

    cpdef void place(self, int slot, double key)
    cpdef void discard(self, int slot) noexcept


@cython.final
cdef class Walk:
    cdef Ladder ladder
    cdef int rung, left

    cpdef void restart(self) noexcept
    @cython.locals(count=int, last=int)
    cpdef bint read(self, double above, int limit, IntList slots) except -1
    cpdef void skip_to(self, Walk other, bint even_back) noexcept


cdef int _rung(double key) noexcept
