# C types for factor.py.
cimport cython

from .rows cimport clear, combine, index, row_of, transform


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
