# C types for complete.py.
cimport cython
from libc.math cimport log, pi, sin

from .lanes cimport LANES, Lanes, Places, flushed, lane_numbers, put, take
from .rows cimport check_signals, index, row_of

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
cpdef likelihood_sums(const double[::1] values, index nobs, const double[::1] lambs, index order, double[:, ::1] gains,
                      double[::1] rss, double[::1] logdet)

@cython.locals(size=index, first=index, stop=index, state="double[:, ::1]")
cpdef cycles_abreast(
    const double[:, ::1] table, double lamb, bint two_sided, double[:, ::1] gains, double[:, ::1] out)

@cython.locals(i=index, t=index, row=index, inverse=double, gain=double, keep=double, updated=double,
               now=cython.p_double, before=cython.p_double, cycle=cython.p_double)
cdef void _forward_abreast(const double[:, ::1] table, double[:, ::1] gains, index first, index stop,
                           double* error, double* growth, double[:, ::1] out) noexcept nogil

@cython.locals(i=index, t=index, row=index, keep=double, gain=double, updated=double, cycle=cython.p_double)
cdef void _backward_abreast(double[:, ::1] gains, index first, index stop, double* once, double* twice,
                            double[:, ::1] out) noexcept nogil

@cython.locals(i=index)
cdef void _flush(index first, index stop, double* one, double* other) noexcept nogil

