# The C form of matrices.py, which is inlined into the kernel.
from .rows cimport index, row_of


cdef inline void add_product(
    double* out, double times, const double* a, const double* b, index rows, index inner, index columns
) noexcept nogil:
    cdef index i, j, k
    cdef double f0, f1, f2, f3
    cdef const double* row
    for i in range(rows):
        k = 0
        while k < inner:
            row, f0 = b + k * columns, times * a[k]
            if a[k] == 0.0:
                k += 1
            elif k + 4 <= inner and a[k + 1] != 0.0 and a[k + 3] != 0.0:  # Four rows of B share one store.
                f1, f2, f3 = times * a[k + 1], times * a[k + 2], times * a[k + 3]
                for j in range(columns):
                    out[j] += (f0 * row[j] + f1 * row[columns + j]) + (
                        f2 * row[2 * columns + j] + f3 * row[3 * columns + j]
                    )
                k += 4
            else:
                for j in range(columns):
                    out[j] += f0 * row[j]
                k += 1
        out, a = out + columns, a + inner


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
