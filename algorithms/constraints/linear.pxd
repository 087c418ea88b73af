cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Basis, Constraint, Filler, Independent
from algorithms.constraints.scan_basis cimport ScanBasis
from algorithms.fields cimport required
from algorithms.structures.arrays cimport IntList
from algorithms.structures.echelon cimport Echelon

cdef int DENSE, MOST_PORTS


cdef class Linear(Constraint):
    cdef public int prime, length
    cdef public IntList entries

    cpdef read(self, dict element)
    cpdef int width(self, payload) except -1
    cpdef void store(self, payload)
    cpdef Independent independent(self)
    cpdef Filler filler(self)
    cpdef Basis basis(self)
    cpdef void ports(self, int slot, IntList ports)
    cpdef bint is_outside(self, Echelon span, int slot) except -1


cdef class LinearSet(Independent):
    cdef Linear linear
    cdef Echelon span
    cdef IntList witnesses

    cpdef bint _fits(self, int slot) except -1
    @cython.locals(cost=double)
    cpdef double _cheapest(self, int slot) except? -1
    cpdef bint _replaces(self, int slot, int member) except -1
    cpdef void _add(self, int slot, double key)
    cpdef void _remove(self, int member)
    cpdef bint _openings(self, int removed, IntList ports) except -1


cdef class LinearFiller(Filler):
    cdef Linear linear
    cdef Echelon span

    cpdef bint full(self) except -1
    cpdef bint _fits(self, int slot) except -1
    cpdef void _add(self, int slot)
    cpdef void _clear(self)
