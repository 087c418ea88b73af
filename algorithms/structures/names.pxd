cimport cython

from algorithms.structures.arrays cimport FloatList


@cython.final
cdef class Names:
    cdef dict given, numbers
    cdef double default
    cdef public list names
    cdef public FloatList settings

    cpdef int number(self, name) except -1
