cimport cython

from algorithms cimport libm
from algorithms.static.bases.base cimport WeightedBase
from algorithms.static.descent cimport Descent
from algorithms.static.multilinear cimport Sampled
from algorithms.static.residual cimport Residual


cpdef void lazy_sampling_greedy(WeightedBase base, double limit)
@cython.locals(room=int, streak=int)
cpdef void refresh_values(WeightedBase base)
@cython.locals(stale_certain=int, stale_others=int, fresh=bint)
cpdef void lazy_sampling_greedy_plus(WeightedBase base, double limit)
cpdef void residual_random_greedy(Residual residual, double limit)
cpdef double optimum_bound(Residual residual) except -1
