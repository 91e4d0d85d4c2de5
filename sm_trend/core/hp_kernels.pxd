# C types for hp_kernels.py.
cimport cython
from libc.math cimport log

ctypedef Py_ssize_t index

@cython.locals(periods=double)
cpdef index settling_time(double lamb, index nobs) noexcept nogil

@cython.locals(shock=double, level=double, cross=double, slope=double, det=double, logdet=double,
               product=double, inverse=double, t=index)
cdef double _fill_gains(double lamb, double[:, ::1] gains, index count) noexcept nogil

@cython.locals(gap=double, rss=double, inverse=double, gain=double, slope=double, error=double, t=index)
cdef double _forward(const double[:] y, double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(level=double, slope=double, inverse=double, gain=double, updated=double, t=index)
cdef void _backward(double[:, ::1] gains, index count, double[::1] cycle) noexcept nogil

@cython.locals(count=index, i=index)
cpdef cycles(const double[:, :] series, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(nobs=index, b=index, count=index, logdet=double)
cpdef profile(const double[:] y, const double[::1] lambs, double[:, ::1] gains, double[::1] cycle,
              double[:, ::1] out)
