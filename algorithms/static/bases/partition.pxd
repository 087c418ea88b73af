cimport cython

from algorithms.static.bases.base cimport WeightedBase
from algorithms.static.buckets cimport by_level
from algorithms.static.residual cimport Residual
from algorithms.structures.arrays cimport IntList


cdef class BucketBase(WeightedBase):
    cdef IntList groups
    cdef int[::1] heaviest, lighter, beside

    cdef void _decrement(self, int member, int old)
    @cython.locals(previous=int, bucket=int)
    cdef void _shelve(self, int slot) noexcept
