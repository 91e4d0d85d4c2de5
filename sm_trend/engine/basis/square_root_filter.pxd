# C types for square_root_filter.py.
cimport cython
from libc.math cimport NAN, log, sqrt

from ..operations cimport check_signals, clear, combine, copy, dot, flush_denormals, index, row_of, transform

cdef enum:
    TREND, GROWTH, FITTED
cdef enum:
    FILTERED_TREND, FILTERED_FIT, INNOVATION
cdef enum:
    RSS, LOGDET, LOGDET_FIXED
cdef enum:
    ROW_I, ROW_J, ENTRY_A, ENTRY_B, ENTRY_C, ENTRY_D, NOTE_LENGTH
cdef enum:
    OUTLIER, LEVEL_SHIFT

cdef double LARGEST_PRODUCT, SMALLEST_PRODUCT, OUTWEIGHS_ROUNDING, ROUNDING_PER_PERIOD


@cython.final
cdef class Factor:
    cdef const double[::1] tolerance
    cdef double[:, ::1] rows, operations
    cdef double[::1] weights
    cdef index k_states, n_series, width, n_operations

    cpdef record(self, double[:, ::1] operations)

    cdef void restart(self, index v, double precision) noexcept nogil

    cdef void mix(self, index i, double keep, index other, double add) noexcept nogil

    @cython.locals(pivot=cython.p_double, row=cython.p_double, column=index, x=double, known=double, total=double,
                   keep=double, add=double, tolerance=double, is_rounding=bint)
    cdef double rotate(self, index v, index i, double weight) noexcept nogil

    @cython.locals(note=cython.p_double)
    cdef inline void _note(self, index i, index j, double a, double b, double c, double d) noexcept nogil


@cython.final
cdef class InformationFilter:
    cdef const double[::1] root_weights, precision
    cdef const double[:, ::1] endog, exog, harmonics, selection
    cdef const index[::1] entry, exit, variable
    cdef index n_restrictions
    cdef const index[::1] restricted_period, restricts_growth
    cdef const double[::1] restricted_value, restriction_weight
    cdef index nobs, n_series, n_shocks, ar_order, degree, level, k_states, k_variables, equation, work
    cdef index time, n_entered, first_new, n_eliminated, n_restricted, n_missing
    cdef Factor factor
    cdef double[:, ::1] rows, whitener, conditionals
    cdef readonly double[::1] conditional_precision
    cdef readonly double rss, logdet
    cdef double logdet_fixed, product, scale, unit, forecasts_error, forecasts_error_precision

    cpdef advance(self, index stop)

    @cython.locals(j=index)
    cpdef finish(self)

    @cython.locals(t=index, precision=double)
    cpdef filter(self, index stop, double[:, ::1] out)

    cpdef resume(self, InformationFilter other)

    @cython.locals(b=index)
    cpdef likelihood_sums(self, const double[::1] scales, const double[:, ::1] pacfs, double[:, ::1] out)

    @cython.locals(j=index, last=index, k=index, i=index, shrink=double)
    cdef void _initialize(self, double scale, const double[::1] pacf) noexcept nogil

    @cython.locals(first=index, top=index, j=index, i=index)
    cdef void predict(self) noexcept nogil

    @cython.locals(t=index)
    cdef void update(self) noexcept nogil

    @cython.locals(k=index)
    cdef void _restrict(self, index n) noexcept nogil

    @cython.locals(row=cython.p_double, level=index, j=index, k=index)
    cdef inline void design(self, index what, index t, index first, index last) noexcept nogil

    @cython.locals(level=index, start=index, k=index, i=index)
    cdef inline void _transition(self, index first, index last) noexcept nogil

    @cython.locals(level=index, column=index, selection=cython.p_double, i=index, row=cython.p_double, total=double,
                   k=index)
    cdef inline void _select(self, index j, index first, index last) noexcept nogil

    @cython.locals(root=double, known=index, lag=index, i=index)
    cdef inline double _whitened_cycle(self, index t) noexcept nogil

    @cython.locals(j=index, v=index)
    cdef inline double _add_equation(self, double weight) noexcept nogil

    @cython.locals(v=index, posterior=double, prior=double)
    cdef inline void _eliminate(self, index j) noexcept nogil

    @cython.locals(row=cython.p_double, v=index, x=double)
    cdef double _filtered(self, index what, index t) noexcept nogil


@cython.locals(smoothed_state=_Moments, keeps_pieces=bint, j=index, n_entered=index, t=index,
               estimate=cython.p_double)
cpdef smooth_state(InformationFilter f, double[:, ::1] spline, double[:, ::1] pieces)

@cython.locals(is_cov=bint, errors=_Moments, triangle="double[:, ::1]", j=index, first=index, t=index, last=index,
               what=index, k=index, has_growth=bint)
cpdef smooth_state_cov(InformationFilter f, double[:, ::1] out, double[::1] variances, index horizon)

@cython.locals(state=_Moments, count=index, j=index, n_entered=index, t=index, start=index, k=index, v=index,
               conditional=cython.p_double)
cpdef solve_transposed(InformationFilter f, const double[:, ::1] loads)


@cython.final
cdef class _Moments:
    cdef InformationFilter f
    cdef index width
    cdef bint is_cov
    cdef double[:, ::1] values

    @cython.locals(i=index)
    cdef inline void subtract(self, index v, index other, double times) noexcept nogil

    @cython.locals(k=index, coefficient=double)
    cdef inline void subtract_given(self, index j, double* row) noexcept nogil

    @cython.locals(k=index)
    cdef inline void undo_shock(self, index j) noexcept nogil

    @cython.locals(stop=index, k=index)
    cdef inline void undo_transition(self) noexcept nogil

    @cython.locals(k=index)
    cdef inline void keep_piece(self, double* piece) noexcept nogil

    @cython.locals(v=index, variance=double, row=cython.p_double, k=index)
    cdef inline double restore_error(self, index j) noexcept nogil

    @cython.locals(i=index, row=cython.p_double, size=double, k=index, share=double)
    cdef void compress(self, double[:, ::1] triangle) noexcept nogil

    @cython.locals(design=cython.p_double, first=index, error=cython.p_double, total=double, i=index, x=double, k=index)
    cdef inline double variance_of_design(self) noexcept nogil


@cython.final
cdef class DisturbanceSmoother:
    cdef InformationFilter f
    cdef index size, width
    cdef double rounding
    cdef double[:, ::1] cumulants, effects
    cdef double[::1] magnitudes, forecast_errors, forecast_precisions
    cdef index[::1] starts

    @cython.locals(f=InformationFilter, t=index, k=index, i=index)
    cdef _filter(self)

    @cython.locals(f=InformationFilter, cumulants="double[:, ::1]", equation=index, r=index, t=index, error=double,
                   precision=double, n=index, variance=double, is_informative=bint, k=index, i=index)
    cpdef smooth(self, double[:, ::1] score, double[:, ::1] information, double[:, ::1] band)

    @cython.locals(i=index, j=index, a=double, b=double, c=double, d=double, k=index, row=cython.p_double,
                   first=double, second=double)
    cdef inline void _undo(self, const double* operation) noexcept nogil

    @cython.locals(score=double, information=double, magnitude=double, i=index, k=index)
    cdef inline (double, double) _shift(self, const double* effect) noexcept nogil
