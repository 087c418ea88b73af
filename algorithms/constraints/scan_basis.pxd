cimport cython

from algorithms.constraints.exchange_basis cimport ExchangeBasis
from algorithms.structures.arrays cimport IntList
from algorithms.structures.heaps cimport Heaps


cdef class ScanBasis(ExchangeBasis):
    cdef Heaps outsiders
    cdef IntList drawn

    cpdef void _reset(self)
    cpdef void _shelve(self, int slot)
    cpdef void _unshelve(self, int slot)
    @cython.locals(heir=int, start=int, length=cython.longlong)
    cpdef int _heir(self, int removed) except -2
    cdef void _draw(self)
    cpdef int _first_fit(self, IntList slots, int start) except -2
