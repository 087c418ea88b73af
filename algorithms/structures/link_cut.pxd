cimport cython

from algorithms.structures.splay cimport SplayForest


cdef class LinkCut(SplayForest):
    cdef double[::1] keys
    cdef int[::1] least
    cdef int start, end

    cpdef void link(self, int edge, int one, int other, double key)
    cpdef void cut(self, int edge, int one, int other)
    cpdef void rekey(self, int edge, double key) noexcept
    cpdef int lightest(self, int one, int other) except -2
    cpdef bint between(self, int edge, int one, int other) except -1
    cdef bint _expose(self, int one, int other) except -1
    @cython.locals(below=int, above=int)
    cdef void _access(self, int node) noexcept
    cdef void _grow(self, int size)
    cdef void _pull(self, int node) noexcept


cdef int _lighter(LinkCut forest, int one, int other) noexcept
