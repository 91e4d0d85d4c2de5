# C types for kernels.py.
cimport cython
from libc.math cimport log

ctypedef Py_ssize_t index

cdef double NAN
cdef index TREND, GROWTH, FITTED

cdef double* _row(const double[:, ::1] matrix, index i) noexcept nogil

@cython.locals(c=index)
cdef void _clear(double* out, index count) noexcept nogil

@cython.locals(c=index)
cdef void _mix(double* out, double keep, const double* other, double add, index count) noexcept nogil

@cython.locals(c=index)
cdef void _turn(double* pivot, double* row, double x, double keep, double add, index count) noexcept nogil

@cython.locals(i=index, c=index)
cdef void _flush(double[:, ::1] matrix) noexcept nogil


@cython.final
cdef class Sweep:
    cdef const double[::1] root_weights, precision, harmonic_precision, tolerance
    cdef const double[:, ::1] exog, harmonics, impulse, restrictions, rhs
    cdef const index[::1] step
    cdef double[:, ::1] rows, whitener
    cdef double[::1] weight
    cdef readonly double[:, ::1] stored
    cdef readonly double[::1] stored_weight
    cdef readonly index size
    cdef index nobs, n_rhs, n_local, n_slots, order, degree, level, core, width, scratch
    cdef index time, head, tail, pin
    cdef readonly double rss, logdet
    cdef double logdet_fixed, product, scale, innovation, innovation_weight

    cpdef advance(self, index stop)

    cpdef finish(self)

    @cython.locals(t=index)
    cpdef track(self, index stop, double[:, ::1] out)

    cpdef resume(self, Sweep other)

    @cython.locals(b=index)
    cpdef profile(self, const double[::1] scales, const double[:, ::1] pacfs, double[:, ::1] out)

    @cython.locals(v=index, last=index, k=index, i=index, shrink=double)
    cdef void _start(self, double scale, const double[::1] pacf) noexcept nogil

    @cython.locals(t=index, i=index, first=index, c=index)
    cdef void _step(self) noexcept nogil

    @cython.locals(j=index)
    cdef void _finish(self) noexcept nogil

    cdef inline index _variable(self, index j) noexcept nogil

    @cython.locals(top=index, start=index, k=index)
    cdef inline void _shift(self, index i) noexcept nogil

    @cython.locals(total=double, k=index)
    cdef inline void _load(self, index i, index j) noexcept nogil

    @cython.locals(v=index, i=index)
    cdef inline void _enter(self, index j) noexcept nogil

    @cython.locals(root=double, weight=double, known=index, lag=index, i=index)
    cdef inline void _observe(self, index t) noexcept nogil

    @cython.locals(row=index, top=index, j=index, k=index)
    cdef inline void _describe(self, index what, index t, index first, index last) noexcept nogil

    @cython.locals(j=index, v=index)
    cdef inline double _absorb(self, double weight) noexcept nogil

    @cython.locals(pivot=cython.p_double, row=cython.p_double, column=index, x=double, known=double, total=double, keep=double)
    cdef inline double _rotate(self, index v, index i, double weight) noexcept nogil

    @cython.locals(v=index, weight=double, prior=double)
    cdef inline void _retire(self, index j) noexcept nogil

    @cython.locals(v=index, x=double)
    cdef double _filtered(self, index what, index t) noexcept nogil

    @cython.locals(j=index, entered=index, t=index, v=index)
    cpdef solve(self, double[:, ::1] level, double[:, ::1] pieces)

    @cython.locals(rows="double[:, ::1]", count=index, top=index, j=index, entered=index, t=index, start=index,
                   k=index, v=index)
    cpdef transpose(self, const double[:, ::1] loads)

    @cython.locals(j=index, entered=index, t=index, last=index, what=index, k=index)
    cpdef variances(self, double[:, ::1] out, double[::1] each, double[:, ::1] cov, index horizon)

    @cython.locals(k=index)
    cdef inline void _keep_piece(self, double[:, ::1] pieces, index i) noexcept nogil

    @cython.locals(i=index)
    cdef inline void _subtract(self, double[:, ::1] state, index v, index other, double times, index count,
                               bint symmetric) noexcept nogil

    @cython.locals(k=index)
    cdef inline void _undo_shock(self, double[:, ::1] state, index j, index count, bint symmetric) noexcept nogil

    @cython.locals(stop=index, k=index)
    cdef inline void _undo_shift(self, double[:, ::1] state, index count, bint symmetric) noexcept nogil

    @cython.locals(v=index, k=index, variance=double)
    cdef inline double _restore_variance(self, double[:, ::1] cov, index j) noexcept nogil

    @cython.locals(total=double, i=index, x=double, k=index)
    cdef inline double _quadratic(self, double[:, ::1] cov) noexcept nogil
