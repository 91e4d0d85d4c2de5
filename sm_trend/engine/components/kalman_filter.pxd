# C types for kalman_filter.py.
cimport cython
from libc.math cimport INFINITY, sqrt

from ..operations cimport (
    add_column, add_outer, add_product, add_sandwich, add_sparse_product, check_signals, clear, combine, copy,
    dot_in_pairs, from_entry, index, row_of, rows_from, subtract_outers, transform,
)

cdef double ROUNDING_SHARE


@cython.final
cdef class KalmanFilter:
    cdef const double[:, ::1] transition, shock_variances, loadings
    cdef const double[:, :] impact
    cdef const double[:, ::1] filtered, scores, information, errors
    cdef const double[::1] noise
    cdef const index[:, ::1] entries
    cdef double[:, ::1] gains, work
    cdef readonly double[:, ::1] cov
    cdef readonly double[::1] variances
    cdef index nobs, size, per_period
    cdef readonly index n_observed

    @cython.locals(size=index, shock=index, i=index, j=index, product=double)
    cdef _add_shocks(self)

    @cython.locals(size=index, t=index, i=index, work=cython.p_double, now=cython.p_double, gain=cython.p_double,
                   before=cython.p_double, precision=double)
    cdef _filter_cov(self)

    @cython.locals(size=index, count=index, t=index, i=index, now=cython.p_double, before=cython.p_double)
    cpdef filter_means(self, double[:, ::1] series, double[:, ::1] states)

    @cython.locals(size=index, count=index, t=index, i=index, now=cython.p_double, error=cython.p_double,
                   later=cython.p_double)
    cpdef smooth_means(self, double[:, ::1] errors, double[:, ::1] scores)

    @cython.locals(size=index, t=index, i=index, work=cython.p_double, half=cython.p_double, now=cython.p_double,
                   later=cython.p_double, loading=cython.p_double, gain=cython.p_double)
    cpdef smooth_cov(self, double[::1] own, double[:, ::1] information)

    @cython.locals(i=index, j=index, root=double)
    cpdef standardise(self, const double[:, ::1] errors, double[:, ::1] out)

    @cython.locals(size=index, count=index, t=index, n=index, i=index, j=index, along="double[:, ::1]", product=double)
    cpdef shift_evidence(self, const double[:, :] directions, const double[:, ::1] scores,
                         const double[:, ::1] information, double[:, :, ::1] out)

    @cython.locals(size=index, i=index, j=index, n_rows=index, rows="Py_ssize_t[::1]", vectors="double[:, ::1]")
    cpdef score(self, const double[:, :] is_wanted, passes, double[:, ::1] table)

    @cython.locals(size=index, count=index, t=index, n=index, i=index, row=index, later=index, is_loaded=bint,
                   cov=cython.p_double, ahead=cython.p_double, smoothed=cython.p_double, spread=cython.p_double,
                   pulled=cython.p_double)
    cdef int _state_scores(self, index j, index[::1] rows, double[:, ::1] vectors, double[:, ::1] table) except -1 nogil

    @cython.locals(size=index, count=index, t=index, k=index, total=double, scores=cython.p_double, square=double,
                   excess=double)
    cdef double _impact_score(self, index i, index shock) noexcept nogil

    cdef inline double* _step(self, index t) noexcept nogil

    cdef inline double _precision(self, index i) noexcept nogil


@cython.locals(entries="Py_ssize_t[:, ::1]", count=index, place=index, t=index)
cdef index[:, ::1] _nonzero_entries(const double[:, ::1] transition, index size)


@cython.locals(is_regular=bint, i=index, j=index, total=double)
cpdef bint upper_factor(const double[:, :] packed, double[:, :] factor, double[::1] pivots, double collinear_share)


@cython.locals(count=index, i=index, j=index, factor="double[:, ::1]", known="double[::1]", largest="double[::1]",
               row=cython.p_double, weight=double, x=double, total=double)
cpdef recursive_residuals(double[:, ::1] rows, const double[::1] weights, double[::1] leverages)
