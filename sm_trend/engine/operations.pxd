# The C form of operations.py, which is inlined into each kernel. That file says what each function does.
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


cdef inline double dot_in_pairs(const double* a, const double* b, index count) noexcept nogil:
    cdef index k
    cdef double even = 0.0, odd = 0.0  # Two sums do not wait for each other.
    for k in range(0, count - 1, 2):
        even += a[k] * b[k]
        odd += a[k + 1] * b[k + 1]
    return even + odd + (a[count - 1] * b[count - 1] if count & 1 else 0.0)


cdef inline void transform(
    double* first, double* second, double a, double b, double c, double d, index count
) noexcept nogil:
    cdef index k
    for k in range(count):
        first[k], second[k] = a * first[k] + b * second[k], c * first[k] + d * second[k]


cdef inline bint is_time_to_flush(index step) noexcept nogil:
    return step & 127 == 0


cdef inline void flush_denormals(const double[:, ::1] matrix, index step) noexcept nogil:
    cdef index k
    cdef double* entries = row_of(matrix, 0)
    cdef double negligible = 1e-290  # Denormal numbers begin at 2e-308.
    if is_time_to_flush(step + 1):
        for k in range(matrix.shape[0] * matrix.shape[1]):
            if fabs(entries[k]) < negligible:
                entries[k] = 0.0


cdef inline int raise_on_signal() except -1 with gil:
    return PyErr_CheckSignals()


cdef inline int check_signals(long long step, long long work) except -1 nogil:
    # Once in 2^24 operations, which is rare enough for the wait for the interpreter's lock not to matter.
    if ((step + 1) * work) & 0xFFFFFF < work:
        raise_on_signal()
    return 0


cdef inline void add_product(
    double* out, double times, const double* a, const double* b, index rows, index inner, index columns
) noexcept nogil:
    cdef index i
    for i in range(rows):
        add_rows(out + i * columns, times, a + i * inner, b, inner, columns)


cdef inline void add_column(
    double[:, ::1] out, index column, double times, const double[:, ::1] source, index source_column
) noexcept nogil:
    cdef index i
    for i in range(out.shape[0]):
        row_of(out, i)[column] += times * row_of(source, i)[source_column]


cdef inline void add_outer(
    double* out, double times, const double* a, const double* b, index rows, index columns
) noexcept nogil:
    cdef index i
    for i in range(rows):
        if a[i] != 0.0:
            add_multiple(out + i * columns, times * a[i], b, columns)


cdef inline void add_sparse_product(
    double* out, const double* a, const index[:, ::1] entries, bint is_transposed, const double* b, index size,
    index columns
) noexcept nogil:
    cdef index n, i, k
    cdef const index* pair = <const index*> entries._data
    for n in range(entries.shape[0]):
        i = pair[is_transposed]
        k = pair[not is_transposed]
        add_multiple(out + i * columns, a[pair[0] * size + pair[1]], b + k * columns, columns)
        pair += 2


cdef inline void add_sandwich(
    double* out, const double* a, const index[:, ::1] entries, bint is_transposed, const double* middle,
    double* work, index size
) noexcept nogil:
    cdef index n, i, j, k
    cdef double entry
    cdef const index* pair = <const index*> entries._data
    clear(work, size * size)
    add_sparse_product(work, a, entries, is_transposed, middle, size, size)
    for n in range(entries.shape[0]):
        i = pair[is_transposed]
        k = pair[not is_transposed]
        entry = a[pair[0] * size + pair[1]]
        for j in range(i + 1):
            out[i * size + j] += entry * work[j * size + k]
        pair += 2
    for i in range(size):
        for j in range(i):
            out[j * size + i] = out[i * size + j]


cdef inline void subtract_outers(double* out, const double* a, const double* b, index size) noexcept nogil:
    cdef index i, j
    for i in range(size):
        if a[i] != 0.0:
            add_multiple(out + i * size, -a[i], b, size)
            for j in range(size):
                out[j * size + i] -= a[i] * b[j]


cdef inline double* from_entry(double* row, index first) noexcept nogil:
    return row + first


cdef inline double* rows_from(const double[:, ::1] matrix, index first, index count) noexcept nogil:
    return row_of(matrix, first)


# Cython takes a vector for a number, and GCC and Clang give it a number's operators. Other compilers get one
# lane. Three things would make Cython treat a vector as a number, and fail to compile: assigning a constant to
# it, dividing a constant by it, and `a, b = c, d`.
cdef extern from *:
    """
    #include <math.h>
    #if defined(__GNUC__)
    #define LANES 2  /* What every 64-bit processor has. Wider vectors would be emulated, and slower. */
    typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));
    typedef Py_ssize_t Places __attribute__((vector_size(LANES * sizeof(Py_ssize_t)), aligned(4)));
    #define LANE(x, k) (x)[k]
    #define EACH_LANE(f) {f(0), f(1)}
    #else
    #define LANES 1
    typedef double Lanes;
    typedef Py_ssize_t Places;
    #define LANE(x, k) (x)
    #define EACH_LANE(f) f(0)
    #endif

    /* The rows of a state are so short that a compiler's own vectorised loop spends its time on set-up. */
    static CYTHON_INLINE void add_multiple(double* out, double times, const double* row, Py_ssize_t count) {
        Py_ssize_t k = 0;
        for (; k + 2 * LANES <= count; k += 2 * LANES) {
            *(Lanes*) (out + k) += times * *(const Lanes*) (row + k);
            *(Lanes*) (out + k + LANES) += times * *(const Lanes*) (row + k + LANES);
        }
        if (k + LANES <= count) {
            *(Lanes*) (out + k) += times * *(const Lanes*) (row + k);
            k += LANES;
        }
        if (k < count) out[k] += times * row[k];
    }
    /* Add a weighted sum of rows. The totals stay in registers, so that no term waits for a store. */
    static CYTHON_INLINE void add_rows(
        double* out, double times, const double* weights, const double* rows, Py_ssize_t n, Py_ssize_t count
    ) {
        Py_ssize_t j = 0;
        for (; j + 2 * LANES <= count; j += 2 * LANES) {
            Lanes first = *(Lanes*) (out + j), second = *(Lanes*) (out + j + LANES);
            for (Py_ssize_t k = 0; k < n; k++) {
                if (weights[k] == 0.0) continue;
                first += times * weights[k] * *(const Lanes*) (rows + k * count + j);
                second += times * weights[k] * *(const Lanes*) (rows + k * count + j + LANES);
            }
            *(Lanes*) (out + j) = first;
            *(Lanes*) (out + j + LANES) = second;
        }
        for (; j < count; j++) {
            double total = out[j];
            for (Py_ssize_t k = 0; k < n; k++) {
                if (weights[k] != 0.0) total += times * weights[k] * rows[k * count + j];
            }
            out[j] = total;
        }
    }
    static CYTHON_INLINE Places lane_numbers(Py_ssize_t first, Py_ssize_t count) {
        #define NUMBER(k) (first + k < count ? first + k : count - 1)
        Places out = EACH_LANE(NUMBER);
        return out;
    }
    static CYTHON_INLINE Lanes take_lanes(const double* values, Places places, Py_ssize_t offset) {
        #define VALUE(k) values[LANE(places, k) + offset]
        Lanes out = EACH_LANE(VALUE);
        return out;
    }
    static CYTHON_INLINE void put_lanes(double* values, Places places, Lanes lanes) {
        for (int k = 0; k < LANES; k++) values[LANE(places, k)] = LANE(lanes, k);
    }
    static CYTHON_INLINE Lanes zero_like(Lanes lanes) {
        #define ZERO(k) 0.0
        Lanes out = EACH_LANE(ZERO);
        return out;
    }
    static CYTHON_INLINE Lanes log_of(Lanes lanes) {
        #define LOGARITHM(k) log(LANE(lanes, k))
        Lanes out = EACH_LANE(LOGARITHM);
        return out;
    }
    static CYTHON_INLINE double extreme(Lanes lanes, int largest) {
        double out = LANE(lanes, 0);
        for (int k = 1; k < LANES; k++) if ((LANE(lanes, k) > out) == largest) out = LANE(lanes, k);
        return out;
    }
    static CYTHON_INLINE Lanes flushed(Lanes lanes) {
        #define FLUSHED(k) (fabs(LANE(lanes, k)) < 1e-140 ? 0.0 : LANE(lanes, k))  /* Its square is 1e-280. */
        Lanes out = EACH_LANE(FLUSHED);
        return out;
    }
    #define TAKE(view, places, offset) take_lanes((const double*) (view).data, places, offset)
    #define PUT(view, places, lanes) put_lanes((double*) (view).data, places, lanes)
    """
    enum: LANES
    ctypedef double Lanes
    ctypedef index Places
    void add_multiple(double* out, double times, const double* row, index count) noexcept nogil
    void add_rows(
        double* out, double times, const double* weights, const double* rows, index n, index count
    ) noexcept nogil
    Places lane_numbers(index first, index count) noexcept nogil
    Lanes take "TAKE"(const double[::1] values, Places places, index offset) noexcept nogil
    void put "PUT"(double[::1] values, Places places, Lanes lanes) noexcept nogil
    Lanes zero_like(Lanes lanes) noexcept nogil
    Lanes log_of(Lanes lanes) noexcept nogil
    double extreme(Lanes lanes, bint largest) noexcept nogil
    Lanes flushed(Lanes lanes) noexcept nogil
