from algorithms.meter cimport Meter


cdef class Part:
    cdef public tuple fields
    cdef public Meter meter

    cpdef read(self, dict element)
    cpdef int width(self, payload) except -1
    cpdef void store(self, payload)
    cpdef void describe(self, int slot, dict element, bint packed)
