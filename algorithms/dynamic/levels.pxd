cimport cython

from algorithms.dynamic.structure cimport Structure
from algorithms.dynamic.swapping cimport Swapping
from algorithms.objectives.base cimport Objective
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.draws cimport Draws
from algorithms.structures.slot_set cimport SlotSet


cdef class Levels(Structure):
    cdef Draws draws
    cdef bint served
    cdef public Swapping run
    cdef IntList log
    cdef int screened, last
    cdef list pools
    cdef int[::1] buffer_starts, marks, picked_at
    cdef SlotSet holes

    cpdef void insert(self, int slot)
    cpdef void delete(self, int slot)
    cpdef void settle(self)
    cpdef double bound(self) except? -1
    cdef bint _would_pick_newcomer(self) except -1
    cdef bint _needs_repair(self) except -1
    @cython.locals(level=int)
    cdef int _lowest_hole(self) noexcept
    cdef void _rebuild(self, int start)
    cdef void _resize(self)
    @cython.locals(pool=IntList)
    cdef void _construct(self, int level)
    cdef void _copy_live(self, IntList source, int start, IntList target)
    @cython.locals(kept=int, block=int, stop=int)
    cdef void _filter(self, IntList pool, int start)
    cdef void _reflect(self, int slot)
