cimport cython


@cython.final
cdef class Total:
    cdef double[::1] parts
    cdef public int size

    @cython.locals(part=double, rounded=double, error=double, kept=int)
    cpdef void add(self, double term) noexcept
    cpdef double value(self) noexcept
