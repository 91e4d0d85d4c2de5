# C types for state_smoother.py.
cimport cython

from .information_filter cimport FITTED, GROWTH, TREND, InformationFilter
from .rows cimport check_signals, clear, combine, copy, flush_denormals, index, row_of

@cython.locals(smoothed_state="double[:, ::1]", j=index, n_entered=index, t=index, estimate=cython.p_double)
cpdef smooth_state(InformationFilter f, double[:, ::1] spline, double[:, ::1] pieces)

@cython.locals(smoothed_state_cov="double[:, ::1]", j=index, first=index, t=index, last=index, what=index, k=index)
cpdef smooth_state_cov(InformationFilter f, double[:, ::1] out, double[::1] variances, index horizon)

@cython.locals(state="double[:, ::1]", count=index, j=index, n_entered=index, t=index, start=index, k=index, v=index,
               conditional=cython.p_double)
cpdef solve_transposed(InformationFilter f, const double[:, ::1] loads)

@cython.locals(k=index, coefficient=double)
cdef void _subtract_given(InformationFilter f, index j, double* row, double[:, ::1] state) noexcept nogil

@cython.locals(v=index, variance=double, k=index)
cdef double _restore_variance(InformationFilter f, index j, double[:, ::1] cov) noexcept nogil

@cython.locals(total=double, i=index, x=double, k=index)
cdef double _variance_of_design(InformationFilter f, double[:, ::1] cov) noexcept nogil

@cython.locals(k=index)
cdef void _undo_shock(InformationFilter f, double[:, ::1] state, index j, bint is_cov) noexcept nogil

@cython.locals(stop=index, k=index)
cdef void _undo_transition(InformationFilter f, double[:, ::1] state, bint is_cov) noexcept nogil

@cython.locals(i=index)
cdef void _subtract(double[:, ::1] state, index v, index other, double times, bint is_cov) noexcept nogil

@cython.locals(k=index)
cdef void _keep_piece(InformationFilter f, double[:, ::1] state, double[:, ::1] pieces, index i) noexcept nogil
