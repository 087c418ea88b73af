from algorithms.objectives.base cimport Objective


cdef class Modular(Objective):
    pass
