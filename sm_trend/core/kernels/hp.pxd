# C types for hp.py.
cimport cython
from libc.math cimport log

ctypedef Py_ssize_t index

cdef enum:
    GAP, GROWTH, PRODUCT, SHOCK, SETTLED

@cython.locals(periods=double)
cpdef index settling_time(double lamb, index nobs) noexcept nogil

@cython.locals(inverse=double)
cdef (double, double, double, double, double) _next_covariance(
    double level, double cross, double slope, double det, double shock) noexcept nogil

@cython.locals(level=double, cross=double, slope=double, det=double, inverse=double, t=index)
cdef void _fill_gains(double lamb, double[:, ::1] gains) noexcept nogil

@cython.locals(inverse=double, gain=double, growth=double, error=double, t=index)
cdef void _forward(const double[:] y, double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(level=double, slope=double, inverse=double, gain=double, updated=double, t=index)
cdef void _backward(double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(count=index, i=index)
cpdef cycles(const double[:, :] series, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(count=index, nobs=index, b=index, t=index, change=double, error=double,
               cov=double[:, ::1], state=double[:, ::1])
cpdef profile(const double[:] y, const double[::1] lambs, double[:, ::1] out)
