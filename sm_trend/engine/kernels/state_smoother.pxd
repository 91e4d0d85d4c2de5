# C types for state_smoother.py.
cimport cython
from libc.math cimport sqrt

from .information_filter cimport FITTED, GROWTH, TREND, InformationFilter
from .rows cimport check_signals, clear, combine, copy, dot, flush_denormals, index, row_of

@cython.locals(smoothed_state=_Moments, keeps_pieces=bint, j=index, n_entered=index, t=index,
               estimate=cython.p_double)
cpdef smooth_state(InformationFilter f, double[:, ::1] spline, double[:, ::1] pieces)

@cython.locals(is_cov=bint, errors=_Moments, triangle="double[:, ::1]", j=index, first=index, t=index, last=index,
               what=index, k=index)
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
