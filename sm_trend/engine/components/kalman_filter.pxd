# C types for kalman_filter.py.
cimport cython
from libc.math cimport INFINITY

from ..operations cimport (
    add_product, add_sandwich, check_signals, clear, combine, copy, dot_in_pairs, index, row_of, rows_from,
    subtract_outers, transform,
)

cdef double ROUNDING_SHARE


@cython.final
cdef class KalmanFilter:
    cdef const double[:, ::1] transition, transposed, loadings
    cdef const double[::1] noise
    cdef double[:, ::1] gains, work
    cdef readonly double[::1] variances
    cdef index nobs, size, per_period

    @cython.locals(size=index, t=index, i=index, work=cython.p_double, now=cython.p_double, gain=cython.p_double)
    cdef _filter_cov(self, double[:, ::1] cov)

    @cython.locals(size=index, count=index, t=index, i=index, now=cython.p_double)
    cpdef filter_means(self, double[:, ::1] series, double[:, ::1] states)

    @cython.locals(size=index, count=index, t=index, i=index, now=cython.p_double, error=cython.p_double)
    cpdef smooth_means(self, double[:, ::1] errors, double[:, ::1] scores)

    @cython.locals(size=index, t=index, i=index, work=cython.p_double, half=cython.p_double, now=cython.p_double,
                   loading=cython.p_double, gain=cython.p_double)
    cpdef smooth_cov(self, double[::1] own, double[:, ::1] information)

    @cython.locals(size=index, count=index, t=index, n=index, i=index, now=index, later=index, is_loaded=bint,
                   filtered="double[:, ::1]", cov="double[:, ::1]", scores="double[:, ::1]",
                   information="double[:, ::1]", errors="double[:, ::1]", vectors="double[:, ::1]",
                   ahead=cython.p_double, smoothed=cython.p_double, spread=cython.p_double, pulled=cython.p_double,
                   from_means=double)
    cpdef state_scores(self, index j, const index[::1] terms, passes, double[::1] out)

    @cython.locals(size=index, count=index, t=index, n=index, i=index, j=index, k=index, square=double)
    cpdef impact_scores(self, const index[:, ::1] terms, const double[:, :] impact, const double[:, ::1] variances,
                        const double[:, ::1] scores, const double[:, ::1] information, double[::1] out)

    cdef inline double* _step(self, index t, bint is_transposed) noexcept nogil

    cdef inline double _precision(self, index i) noexcept nogil


@cython.locals(count=index, i=index, j=index, factor="double[:, ::1]", known="double[::1]", largest="double[::1]",
               row=cython.p_double, weight=double, x=double, total=double)
cpdef recursive_residuals(double[:, ::1] rows, const double[::1] weights, double[::1] leverages)
