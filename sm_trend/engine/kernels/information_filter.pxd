# C types for information_filter.py.
cimport cython
from libc.math cimport NAN, log, sqrt

from .factor cimport Factor
from .rows cimport check_signals, clear, combine, copy, flush_denormals, index, row_of

cdef enum:
    TREND, GROWTH, FITTED


@cython.final
cdef class InformationFilter:
    cdef const double[::1] root_weights, precision
    cdef const double[:, ::1] endog, exog, harmonics, selection, restrictions
    cdef const index[::1] entry, exit, variable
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

    @cython.locals(t=index, restriction=cython.p_double, k=index)
    cdef void update(self) noexcept nogil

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
