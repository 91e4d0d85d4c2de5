# The C form of rows.py, which is inlined into each kernel.
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs

ctypedef Py_ssize_t index


cdef inline double* row_of(const double[:, ::1] matrix, index i) noexcept nogil:
    return <double*> matrix._data + i * matrix.shape[1]


cdef inline void clear(double* row, index count) noexcept nogil:
    cdef index k
    for k in range(count):
        row[k] = 0.0


cdef inline void copy(double* row, const double* source, index count) noexcept nogil:
    cdef index k
    for k in range(count):
        row[k] = source[k]


cdef inline void combine(double* row, double keep, const double* other, double add, index count) noexcept nogil:
    cdef index k
    for k in range(count):
        row[k] = keep * row[k] + add * other[k]


cdef inline double dot(const double* row, const double* other, index count) noexcept nogil:
    cdef index k
    cdef double total = 0.0
    for k in range(count):
        total += row[k] * other[k]
    return total


cdef inline void transform(
    double* first, double* second, double a, double b, double c, double d, index count
) noexcept nogil:
    cdef index k
    for k in range(count):
        first[k], second[k] = a * first[k] + b * second[k], c * first[k] + d * second[k]


cdef inline void flush_denormals(const double[:, ::1] matrix, index step) noexcept nogil:
    cdef index k
    cdef double* entries = row_of(matrix, 0)
    if step & 127 == 127:
        for k in range(matrix.shape[0] * matrix.shape[1]):
            if fabs(entries[k]) < 1e-290:
                entries[k] = 0.0


cdef inline int raise_on_signal() except -1 with gil:
    return PyErr_CheckSignals()


cdef inline int check_signals(long long step, long long work) except -1 nogil:
    # Once in 2^24 operations, which is rare enough for the wait for the interpreter's lock not to matter.
    if ((step + 1) * work) & 0xFFFFFF < work:
        raise_on_signal()
    return 0
