# C types for disturbance_smoother.py.
cimport cython
from libc.math cimport sqrt

from .information_filter cimport InformationFilter
from .rows cimport check_signals, clear, flush_denormals, index, row_of, transform


@cython.final
cdef class DisturbanceSmoother:
    cdef InformationFilter f
    cdef index size, width
    cdef double rounding
    cdef double[:, ::1] cumulants, forecasts, effects
    cdef double[::1] magnitudes
    cdef index[::1] starts

    @cython.locals(f=InformationFilter, t=index, k=index, i=index)
    cdef _filter(self)

    @cython.locals(f=InformationFilter, cumulants="double[:, ::1]", equation=index, r=index, t=index, error=double,
                   precision=double, n=index, variance=double, counts=bint, k=index, i=index)
    cpdef smooth(self, double[:, ::1] score, double[:, ::1] information, double[:, ::1] band)

    @cython.locals(i=index, j=index, a=double, b=double, c=double, d=double, k=index, row=cython.p_double,
                   first=double, second=double)
    cdef inline void _undo(self, const double* operation) noexcept nogil

    @cython.locals(score=double, information=double, magnitude=double, i=index, k=index)
    cdef inline (double, double) _shift(self, const double* effect) noexcept nogil
