cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Basis, Constraint, Filler, Independent
from algorithms.constraints.exchange_basis cimport ExchangeBasis
from algorithms.fields cimport read_name, required
from algorithms.structures.arrays cimport FloatList, IntList
from algorithms.structures.heaps cimport Heaps
from algorithms.structures.names cimport Names
from algorithms.structures.slot_set cimport SlotSet


cdef class Partition(Constraint):
    cdef public Names names
    cdef public FloatList limits
    cdef public IntList groups

    cpdef read(self, dict element)
    cpdef void store(self, payload)
    cpdef void describe(self, int slot, dict element, bint packed)
    cpdef Independent independent(self)
    cpdef Filler filler(self)
    cpdef Basis basis(self)
    cpdef void ports(self, int slot, IntList ports)


cdef class Cardinality(Partition):
    cpdef read(self, dict element)
    cpdef void describe(self, int slot, dict element, bint packed)
    cpdef Independent independent(self)


cdef class PartitionSet(Independent):
    cdef IntList groups
    cdef FloatList limits
    cdef Heaps by_group

    cpdef bint _fits(self, int slot) except -1
    cpdef double _cheapest(self, int slot) except? -1
    cpdef bint _replaces(self, int slot, int member) except -1
    cpdef void _add(self, int slot, double key)
    cpdef void _remove(self, int member)
    cpdef void _rekey(self, int member, double key)
    cpdef bint _openings(self, int removed, IntList ports) except -1


cdef class PartitionFiller(Filler):
    cdef IntList groups
    cdef FloatList limits
    cdef int[::1] counts

    cpdef bint _fits(self, int slot) except -1
    cpdef void _add(self, int slot)
    cpdef void _clear(self)


cdef class PartitionBasis(ExchangeBasis):
    cdef IntList groups
    cdef Heaps outsiders, ranking
    cdef SlotSet ranked

    cpdef void _reset(self)
    cpdef void _shelve(self, int slot)
    @cython.locals(was_best=bint)
    cpdef void _unshelve(self, int slot)
    cpdef void _moved(self, int slot)
    cpdef int _heir(self, int removed) except -2
