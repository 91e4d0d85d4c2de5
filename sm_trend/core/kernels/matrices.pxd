# The C form of matrices.py, which is inlined into the kernel.
from .rows cimport index, row_of


cdef inline void add_product(
    double* out, double times, const double* a, const double* b, index rows, index inner, index columns
) noexcept nogil:
    cdef index i, j, k
    cdef double factor
    for i in range(rows):
        for k in range(inner):
            if a[i * inner + k] != 0.0:
                factor = times * a[i * inner + k]
                for j in range(columns):
                    out[i * columns + j] += factor * b[k * columns + j]


cdef inline void add_sandwich(
    double* out, const double* a, const double* middle, double* work, index size
) noexcept nogil:
    cdef index i, j, k
    for k in range(size * size):
        work[k] = 0.0
    add_product(work, 1.0, a, middle, size, size, size)
    for i in range(size):
        for k in range(size):
            if a[i * size + k] != 0.0:
                for j in range(i + 1):
                    out[i * size + j] += a[i * size + k] * work[j * size + k]
        for j in range(i):
            out[j * size + i] = out[i * size + j]


cdef inline double dot(const double* a, const double* b, index count) noexcept nogil:
    cdef index k
    cdef double even = 0.0, odd = 0.0  # Two sums do not wait for each other.
    for k in range(0, count - 1, 2):
        even += a[k] * b[k]
        odd += a[k + 1] * b[k + 1]
    return even + odd + (a[count - 1] * b[count - 1] if count & 1 else 0.0)


cdef inline void subtract_outers(double* out, const double* a, const double* b, index size) noexcept nogil:
    cdef index i, j
    for i in range(size):
        if a[i] != 0.0:
            for j in range(size):
                out[i * size + j] -= a[i] * b[j]
            for j in range(size):
                out[j * size + i] -= a[i] * b[j]


cdef inline double* rows_from(const double[:, ::1] matrix, index first, index count) noexcept nogil:
    return row_of(matrix, first)
