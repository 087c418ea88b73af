cimport cython

from algorithms cimport libm
from algorithms.constraints.base cimport Filler
from algorithms.objectives.base cimport State
from algorithms.structures.arrays cimport IntList
from algorithms.structures.max_queue cimport MaxQueue


@cython.locals(best=int, slot=int, gain=double, best_gain=double)
cpdef void lazy_greedy(State state, Filler filler, IntList slots, bint use_singles=*)
