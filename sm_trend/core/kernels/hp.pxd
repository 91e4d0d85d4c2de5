# C types for hp.py.
cimport cython
from libc.math cimport NAN, log

from .rows cimport check_signals, index, row_of

cdef struct Covariance:
    double level, cross, slope, det, scale

@cython.locals(periods=double)
cpdef index settling_time(double lamb, index nobs) noexcept nogil

cdef Covariance _shocked(Covariance p, double shock) noexcept nogil

cdef Covariance _moved(Covariance p) noexcept nogil

cdef Covariance _observed(Covariance p, double weight) noexcept nogil

cdef Covariance _times(Covariance p, double factor) noexcept nogil

@cython.locals(p=Covariance, predicted=Covariance, shock=double, t=index)
cpdef void fill_gains(double lamb, double[:, ::1] gains) noexcept nogil

@cython.locals(count=index, i=index)
cpdef cycles(const double[:, :] series, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(inverse=double, gain=double, growth=double, error=double, t=index)
cdef void _forward(const double[:] y, double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(level=double, slope=double, inverse=double, gain=double, updated=double, t=index)
cdef void _backward(double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(size=index, first=index, stop=index, state="double[:, ::1]")
cpdef cycles_abreast(
    const double[:, ::1] table, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(i=index, t=index, inverse=double, gain=double, keep=double, add=double, updated=double,
               now=cython.p_double, before=cython.p_double, cycle=cython.p_double)
cdef void _forward_abreast(const double[:, ::1] table, double[:, ::1] gains, index first, index stop,
                           double* error, double* growth, double[:, ::1] out) noexcept nogil

@cython.locals(i=index, t=index, row=index, inverse=double, gain=double, updated=double, cycle=cython.p_double)
cdef void _backward_abreast(double[:, ::1] gains, index first, index stop, double* level, double* slope,
                            double[:, ::1] out) noexcept nogil

@cython.locals(i=index)
cdef void _flush(index first, index stop, double* one, double* other) noexcept nogil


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
