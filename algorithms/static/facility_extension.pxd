cimport cython

from algorithms.objectives.vector_facilities cimport VectorFacilities
from algorithms.static.multilinear cimport Extension
from algorithms.structures.sparse_rows cimport SparseRows


cdef class FacilityExtension(Extension):
    cdef int[::1] starts, sizes, rooms, clients
    cdef double[::1] heights, chances, areas, benefits
    cdef double negligible
    cdef int used

    cdef int _gather(self, int slot) except -1
    cdef double _slope(self, int slot) except? -1
    cdef void _lift(self, int slot, double old, double new)
    @cython.locals(low=int, span=int, half=int)
    cdef inline int _step_under(self, int client, double benefit) noexcept
    @cython.locals(under=int, last=int, step=int)
    cdef void _lower(self, int client, double benefit, double factor)
    @cython.locals(room=int)
    cdef void _move(self, int client)


cdef class GivenExtension(FacilityExtension):
    cdef SparseRows rows

    @cython.locals(count=int)
    cdef int _gather(self, int slot) except -1


cdef class AudienceExtension(FacilityExtension):
    cdef VectorFacilities facilities

    @cython.locals(count=int)
    cdef int _gather(self, int slot) except -1
