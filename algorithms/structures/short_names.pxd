cimport cython

from algorithms.structures.arrays cimport IntList
from algorithms.structures.names cimport Names

cdef int PLACES


@cython.final
cdef class ShortNames:
    cdef Names names
    cdef IntList numbers
    cdef long[::1] row, table
    cdef long capacity

    @cython.locals(key=long, place=long, found=bint)
    cpdef IntList number_all(self, list row)
    @cython.locals(place=long, number=int)
    cdef int _search(self, long key, long first, name) except -1
    cdef void _grow(self, long count)
    cdef void _allocate(self)


@cython.locals(text=str, key=long, character=Py_UCS4)
cdef long _pack(name) noexcept
