cimport cython


@cython.final
cdef class IntList:
    cdef public int[::1] data
    cdef public int size

    cpdef void push(self, int value)
    cpdef void resize(self, int size)
    cdef void _grow(self)
    cpdef int pop(self) noexcept
    cpdef void extend(self, IntList other)
    cpdef list tolist(self)


@cython.final
cdef class FloatList:
    cdef public double[::1] data
    cdef public int size

    cpdef void push(self, double value)
    cpdef void resize(self, int size)
    cdef void _grow(self)


cpdef IntList int_list(values)
