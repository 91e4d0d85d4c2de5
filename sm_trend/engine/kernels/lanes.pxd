# The C form of lanes.py. Cython takes a vector for a number, and GCC and Clang give it a number's operators.
# Other compilers get one lane. Three things would make Cython treat a vector as a number, and fail to compile:
# assigning a constant to it, dividing a constant by it, and `a, b = c, d`.
from .rows cimport index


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
        #define FLUSHED(k) (fabs(LANE(lanes, k)) < 1e-140 ? 0.0 : LANE(lanes, k))
        Lanes out = EACH_LANE(FLUSHED);
        return out;
    }
    #define TAKE(view, places, offset) take_lanes((const double*) (view).data, places, offset)
    #define PUT(view, places, lanes) put_lanes((double*) (view).data, places, lanes)
    """
    enum: LANES
    ctypedef double Lanes
    ctypedef index Places
    Places lane_numbers(index first, index count) noexcept nogil
    Lanes take "TAKE"(const double[::1] values, Places places, index offset) noexcept nogil
    void put "PUT"(double[::1] values, Places places, Lanes lanes) noexcept nogil
    Lanes log_of(Lanes lanes) noexcept nogil
    double extreme(Lanes lanes, bint largest) noexcept nogil
    Lanes flushed(Lanes lanes) noexcept nogil
