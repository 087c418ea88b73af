cimport cython

from algorithms.dynamic.certificate cimport Certificate
from algorithms.dynamic.search cimport Search
from algorithms.problem cimport Problem
from algorithms.structures.arrays cimport IntList
from algorithms.structures.draws cimport Draws
from algorithms.structures.slot_set cimport SlotSet


@cython.locals(best_value=double, tuned_until=double, fruitless=long)
cpdef IntList polish(Problem problem, IntList start, double work, seed)
cdef double _keep(SlotSet members, SlotSet best, double value) except? -1
