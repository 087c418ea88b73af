cimport cython

from algorithms.structures.arrays cimport FloatList, IntList
from algorithms.structures.names cimport Names


@cython.final
cdef class SparseRows:
    cdef public Names names
    cdef public IntList starts, columns, shifts
    cdef public FloatList amounts
    cdef int[::1] seen

    cpdef void append_list(self, list row)
    cdef void _grow(self)
    cpdef void append_map(self, dict row)
    cpdef int length(self, int slot) noexcept
    @cython.locals(entry=int)
    cpdef row(self, int slot)
