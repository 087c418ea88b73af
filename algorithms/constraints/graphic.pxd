cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Basis, Constraint, Filler, Independent
from algorithms.constraints.capped_basis cimport CappedBasis
from algorithms.fields cimport read_edge
from algorithms.structures.arrays cimport IntList
from algorithms.structures.components cimport Components
from algorithms.structures.euler_tour cimport EulerTours
from algorithms.structures.heaps cimport Heaps
from algorithms.structures.incidence cimport Incidence
from algorithms.structures.link_cut cimport LinkCut
from algorithms.structures.names cimport Names
from algorithms.structures.slot_set cimport SlotSet
from algorithms.structures.union_find cimport UnionFind

cdef int MOST_PORTS, VERTICES_PER_DRAW


cdef class Graphic(Constraint):
    cdef public Names names
    cdef public IntList ends

    cpdef read(self, dict element)
    cpdef void store(self, payload)
    cpdef void describe(self, int slot, dict element, bint packed)
    cpdef Independent independent(self)
    cpdef Filler filler(self)
    cpdef Basis basis(self)
    cpdef void ports(self, int slot, IntList ports)


cdef class Forest(Independent):
    cdef IntList ends, origins
    cdef LinkCut paths
    cdef Components trees
    cdef int doubts
    cdef Incidence neighbours

    @cython.locals(fits=bint)
    cpdef bint _fits(self, int slot) except -1
    cpdef double _cheapest(self, int slot) except? -1
    cpdef bint _replaces(self, int slot, int member) except -1
    cpdef void _add(self, int slot, double key)
    cpdef void _remove(self, int member)
    cpdef void _rekey(self, int member, double key)
    @cython.locals(most=int, end=int)
    cpdef bint _openings(self, int removed, IntList ports) except -1
    cdef int _lightest(self, int slot) except -2
    cdef void _count_trees(self)
    cdef bint _is_loop(self, int slot) noexcept
    @cython.locals(index=int, _=int)
    cdef bint _list_tree(self, int root, int most, IntList vertices) except -1


cdef class ForestFiller(Filler):
    cdef IntList ends
    cdef UnionFind trees

    cpdef bint _fits(self, int slot) except -1
    cpdef void _add(self, int slot)
    cpdef void _clear(self)


cdef class ForestBasis(CappedBasis):
    cdef IntList ends, passed
    cdef SlotSet side
    cdef EulerTours tours
    cdef Heaps outsiders

    cpdef void _reset(self)
    @cython.locals(end=int)
    cpdef void _shelve(self, int slot)
    @cython.locals(end=int)
    cpdef void _unshelve(self, int slot)
    cpdef void _moved(self, int slot)
    @cython.locals(heir=int, smaller=int, draws=int)
    cpdef int _heir(self, int removed) except -2
    @cython.locals(heir=int)
    cdef int _heir_by_listing(self, int vertex) except -2
    cdef void _file(self, int end)
    @cython.locals(was_best=bint)
    cdef void _unfile(self, int end)
