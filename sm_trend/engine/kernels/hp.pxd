# C types for hp.py.
cimport cython
from libc.math cimport NAN, log

from .rows cimport check_signals, index, row_of

cdef struct Covariance:
    double level, cross, slope, det, scale

cdef Covariance _shocked(Covariance p, double shock) noexcept nogil

cdef Covariance _moved(Covariance p) noexcept nogil

cdef Covariance _observed(Covariance p, double weight) noexcept nogil

cdef Covariance _times(Covariance p, double factor) noexcept nogil


@cython.final
cdef class WeightedSmoother:
    cdef const double[:, :] series, weights
    cdef const double[:] lambs
    cdef double[::1] crosses
    cdef index nobs
    cdef bint is_weighted

    @cython.locals(i=index, trend=cython.p_double, cycle=cython.p_double, first=index, second=index, t=index,
                   total=double)
    cpdef smooth(self, bint two_sided, double[:, ::1] trends, double[:, ::1] cycles, double[:, ::1] sums)

    @cython.locals(past="double[:, ::1]", i=index, t=index, shock=double, p=Covariance, before=Covariance,
                   edf=double, residual_df=double, weight=double, level=double, others=double, inverse=double)
    cpdef variances(self, double[:, ::1] levels, double[:, ::1] slopes, double[:, ::1] degrees)

    cdef inline double _weight(self, index i, index t) noexcept nogil

    cdef inline index _next_observed(self, index i, index t) noexcept nogil

    @cython.locals(shock=double, p=Covariance, predicted=Covariance, _=index, t=index, previous=double, growth=double,
                   residual=double, rss=double, logdet=double, weight=double, inverse=double, error=double,
                   variance=double)
    cdef (double, double) _filter(
        self, index i, index first, index second, bint two_sided, double* trend, double* cycle) noexcept nogil

    @cython.locals(level=double, slope=double, t=index, part=double, keep=double, residual=double, weight=double)
    cdef double _smooth(self, index i, index second, double* trend, double* cycle) noexcept nogil

    @cython.locals(start=double, span=double, bend=double, growth=double, t=index, k=double)
    cdef void _fill_start(
        self, index i, index first, index second, double total, double* trend, double* cycle) noexcept nogil
