cimport cython

from algorithms cimport libm
from algorithms.fields cimport required
from algorithms.objectives.base cimport Objective
from algorithms.objectives.similarity cimport Similarity
from algorithms.structures.arrays cimport FloatList, IntList

cdef double SLACK, LARGEST_FLOAT32, RADIANS


@cython.final
cdef class Vectors:
    cdef public Similarity similarity
    cdef double resolution
    cdef bint geo
    cdef public int width, size
    cdef IntList places
    cdef FloatList norms
    cdef public FloatList lengths
    cdef public double longest
    cdef list tables, counts
    cdef float[:, ::1] narrow
    cdef double[:, ::1] wide

    cpdef read(self, dict element)
    @cython.locals(wide=int, row=int)
    cpdef void store(self, payload)
    cpdef describe(self, int slot, bint packed)
    cdef void point(self, int slot, double[:, ::1] out, int row) noexcept
    @cython.locals(out='double[:, ::1]')
    cpdef points(self, IntList slots)
    cdef void _expose(self)
    cdef _narrowed(self, numbers, double norm)
    cdef double _norm(self, double[::1] numbers) noexcept


cdef class VectorObjective(Objective):
    cdef public Vectors vectors

    cpdef read(self, dict element)
    cpdef int width(self, payload) except -1
    cpdef void store(self, payload)
    cpdef void describe(self, int slot, dict element, bint packed)
