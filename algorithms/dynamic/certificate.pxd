cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Basis
from algorithms.meter cimport Meter
from algorithms.objectives.base cimport Prices, State
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport FloatList, IntList
from algorithms.structures.max_queue cimport MaxQueue
from algorithms.structures.slot_set cimport SlotSet
from algorithms.structures.total cimport Total

cdef double TIGHT, FIRST_CREDIT
cdef int STEPS


@cython.final
cdef class Certificate:
    cdef Problem problem
    cdef Meter meter
    cdef public Prices prices
    cdef public Basis basis
    cdef dict pin_prices
    cdef Total pin_total
    cdef IntList slots
    cdef FloatList priced
    cdef public SlotSet core
    cdef public double core_factor, step_size, credit, cost, reached
    cdef public long long tunings
    cdef public bint converged

    cpdef void load(self, IntList solution)
    cpdef void update(self, IntList inserted, IntList deleted)
    cpdef double bound(self) except? -1
    cpdef double padded(self, double bound) noexcept
    cpdef double ratio(self, double value) except? -1
    cpdef double urgency(self, double value, double bound) noexcept
    cpdef bint maintain(self, State solution, double earned) except -1
    cdef bint _worth_tuning(self, double value) except -1
    cdef bint _lost(self, double value, int rounds) except -1
    cdef double _enlist(self, int slot) except? -1
    cdef void _price(self, IntList slots, FloatList priced)
    cdef void _price_all(self)
    cpdef void _tune(self, IntList solution, double value)
    @cython.locals(wanted=long, slot=int)
    cdef void _choose_core(self, IntList solution)
    @cython.locals(newest=int)
    cdef int _newest_priced(self) noexcept
    @cython.locals(lowest=double, stalled=int)
    cdef double _descend(self, double value) except? -1
