cimport cython

from algorithms.dynamic.incumbent cimport Incumbent
from algorithms.dynamic.outsiders cimport Outsiders
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Objective
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.ladder cimport Walk
from algorithms.structures.max_queue cimport MaxQueue

cdef int LEAST_PER_PORT, DENSE_BLOCKS


@cython.final
cdef class Refill:
    cdef Objective objective
    cdef Meter meter
    cdef Incumbent incumbent
    cdef Outsiders outsiders
    cdef Walk shortlist, scan, rover
    cdef bint rover_cut
    cdef MaxQueue queue
    cdef IntList found, fitting

    @cython.locals(listing=bint, scanning=bint, roving=bint, best=double, least_single=double)
    cpdef void run(self, IntList suggested, double deadline, double bound)
    cpdef int block(self) noexcept
    cdef bint _queue_found(self, double deadline) except -1
    cdef int _room(self) noexcept
    cdef bint _crowded(self) noexcept
    cdef void _queue_ports(self, double work)
    cdef void _queue_up(self, IntList slots)
    cdef void _take_best(self)
