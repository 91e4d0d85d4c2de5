# C types for hp_likelihood.py.
cimport cython
from libc.math cimport log

from .complete cimport settling_time
from .lanes cimport LANES, Lanes, Places, extreme, flushed, lane_numbers, log_of, put, take
from .rows cimport check_signals, index

cdef double DIFFUSE

cdef struct Row:
    Lanes shock, level, slope, value

@cython.locals(count=index, is_weighted=bint, per_series=index, block=index, sets=Places, starts=Places,
               settled=index, interval=index, due=index, t=index, lamb=Lanes, shock=Lanes, zero=Lanes, one=Lanes,
               level=Lanes,
               cross=Lanes, slope=Lanes, det=Lanes, scale=Lanes, updated=Lanes, inverse=Lanes, precision=Lanes,
               gain=Lanes, weight=Lanes, value=Lanes, previous=Lanes, error=Lanes, cycle=Lanes, growth=Lanes,
               squares=Lanes, logs=Lanes)
cpdef white_noise_sums(const double[::1] values, const double[::1] weights, index nobs, const double[::1] lambs,
                       double[::1] rss, double[::1] logdet)

@cython.locals(count=index, nobs=index, f=_ARFilter, block=index, sets=Places, logs=Lanes, t=index)
cpdef ar_sums(const double[::1] values, const double[::1] root_weights, const double[::1] lambs,
              const double[::1] pacfs, double[::1] rss, double[::1] logdet)


@cython.final
cdef class _ARFilter:
    cdef Lanes zero, one, prior_variance, phi1, phi2, innovation_variance, rss, product
    cdef Lanes shock_variance, level_variance, slope_variance, slope, now_variance, link, lag_variance
    cdef Row shock_row, level_row, now, lag
    cdef index n_consecutive

    @cython.locals(zero=Lanes)
    cdef inline void initialize(self, Lanes lamb, Lanes first, Lanes second) noexcept nogil

    @cython.locals(now=Row, forecast=Row, error=Row, variance=Lanes, lead=Lanes, rest=Lanes, has_errors=bint)
    cdef inline void step(self, double value, double root_weight) noexcept nogil

    cdef inline void flush(self) noexcept nogil

    @cython.locals(total=Lanes, share=Lanes, variance=Lanes, inverse=Lanes, keep=Lanes, pivot=Row, row=Row)
    cdef inline void _predict_trend(self) noexcept nogil

    @cython.locals(total=Lanes, inverse=Lanes, keep=Lanes, error=Lanes, rest=Row)
    cdef inline void _update_trend(self, Row row, Lanes variance) noexcept nogil

    @cython.locals(now=Row, lag=Row, variance=Lanes, total=Lanes, own=Lanes)
    cdef inline void _eliminate_shock(self, bint is_observed) noexcept nogil


cdef Row _moved(Row row) noexcept nogil

cdef Row _mixed(Lanes a, Row x, Lanes b, Row y) noexcept nogil

cdef Row _less(Row x, Lanes b, Row y) noexcept nogil

cdef Row _flushed(Row row) noexcept nogil
