# C types for trend_loops.py.
cimport cython
from libc.math cimport NAN, log, pi, sin

from ..operations cimport (
    LANES, Lanes, Places, check_signals, extreme, flushed, index, is_time_to_flush, lane_numbers, log_of, put,
    row_of, take, zero_like,
)

cdef enum:
    PRECISION, TO_ERROR, TO_GROWTH, TO_BEND, TO_TWIST
cdef enum:
    LEVEL, CROSS, SLOPE, SCALE, COVARIANCE_LENGTH

cdef double DIFFUSE_VARIANCE, DIFFUSE_PRECISION, LARGEST_PRODUCT, SMALLEST_PRODUCT, LARGEST_DET, NEGLIGIBLE
cdef double MOST_LOG_GROWTH, MOST_WEIGHTED_GROWTH, MOST_UNIT_GROWTH, SETTLING_CONSTANTS, SETTLING_MARGIN
cdef index SERIES_ABREAST


@cython.locals(periods=double)
cpdef index settling_time(double lamb, index nobs, index order) noexcept nogil

@cython.locals(count=index, t=index, row=cython.p_double, shock=double, product=double, logdet=double, inverse=double,
               pivot=double, keep=double, add=double, d0=double, d1=double, d2=double, d3=double, l10=double,
               l20=double, l30=double, l21=double, l31=double, l32=double)
cdef (index, double) fill_gains(double lamb, index order, index nobs, double[:, ::1] gains) noexcept nogil

@cython.locals(pivot=double, total=double, inverse=double)
cdef (double, double, double, double, double) _merged(double link, double own, double following) noexcept nogil

@cython.locals(count=index, _=double, i=index)
cpdef cycles(const double[:, :] series, double lamb, index order, bint two_sided, double[:, ::1] gains,
             double[:, ::1] out, double[:, ::1] trends)

@cython.locals(row=cython.p_double, error=double, following=double, growth=double, bend=double, twist=double, t=index)
cdef void _forward(const double[:] y, index order, double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(row=cython.p_double, once=double, twice=double, thrice=double, fourfold=double, rest=double,
               updated=double, t=index)
cdef void _backward(const double[:] y, index order, double[:, ::1] gains, index count, double[::1] cycle,
                    double[::1] trend) noexcept nogil

cdef double _flushed(double x) noexcept nogil

@cython.locals(size=index, j=index, count=index, block=index, numbers=Places, starts=Places, row=cython.p_double,
               t=index, previous=Lanes, error=Lanes, growth=Lanes, bend=Lanes, twist=Lanes, squares=Lanes, value=Lanes,
               following=Lanes)
cpdef grid_sums(const double[::1] values, index nobs, const double[::1] lambs, index order, double[:, ::1] gains,
                      double[::1] rss, double[::1] logdet)

@cython.locals(size=index, block=index, first=index, stop=index, state="double[:, ::1]")
cpdef cycles_abreast(
    const double[:, ::1] table, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(i=index, t=index, row=index, inverse=double, gain=double, keep=double, updated=double,
               now=cython.p_double, before=cython.p_double, cycle=cython.p_double)
cdef void _forward_abreast(const double[:, ::1] table, double[:, ::1] gains, index first, index stop,
                           double* error, double* growth, double[:, ::1] out) noexcept nogil

@cython.locals(i=index, t=index, row=index, keep=double, gain=double, updated=double, before=double,
               cycle=cython.p_double)
cdef void _backward_abreast(double[:, ::1] gains, index first, index stop, double* once, double* twice,
                            double[:, ::1] out) noexcept nogil

@cython.locals(i=index)
cdef void _flush(index first, index stop, double* one, double* other) noexcept nogil


cdef struct Covariance:
    double level, cross, slope, det, scale

cdef Covariance _diffuse() noexcept nogil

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
    cpdef smooth(self, bint two_sided, double[:, ::1] trends, double[:, ::1] cycles, double[::1] rss, double[::1] logdet)

    @cython.locals(past="double[:, ::1]", i=index, t=index, shock=double, p=Covariance, before=Covariance,
                   edf=double, residual_df=double, weight=double, level=double, others=double, inverse=double)
    cpdef variances(self, double[:, ::1] levels, double[:, ::1] slopes, double[::1] edfs, double[::1] residual_dfs)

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


cdef struct Row:
    Lanes shock, level, slope, value

@cython.locals(count=index, is_weighted=bint, per_series=index, block=index, sets=Places, starts=Places,
               settled=index, interval=index, due=index, t=index, lamb=Lanes, shock=Lanes, zero=Lanes, one=Lanes,
               most=double, remaining=double, level=Lanes,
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


cdef Row _moved_row(Row row) noexcept nogil

cdef Row _mixed(Lanes a, Row x, Lanes b, Row y) noexcept nogil

cdef Row _less(Row x, Lanes b, Row y) noexcept nogil

cdef Row _flushed_row(Row row) noexcept nogil
