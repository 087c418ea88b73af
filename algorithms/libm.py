"""Functions of C's math library. Compiled modules call those directly (see the .pxd); uncompiled ones get these."""

from math import ceil, exp, floor, inf, log, log1p, log2, sqrt

__all__ = ["ceil", "exp", "floor", "inf", "log", "log1p", "log2", "sqrt"]
