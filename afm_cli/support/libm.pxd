# Header only: compiled modules call C's functions, and interpreted ones those of libm.py.

cdef extern from "<math.h>" nogil:
    const double INFINITY
    const double NAN
    bint isfinite(double)
    double fabs(double)
    double floor(double)
    double ceil(double)
    double rint(double)
    double sqrt(double)
    double exp(double)
    double log(double)
    double log2(double)
    double log10(double)
    double sin(double)
    double cos(double)
    double tan(double)
    double sinh(double)
    double cosh(double)
    double tanh(double)
    double asin(double)
    double acos(double)
    double atan(double)
    double asinh(double)
    double acosh(double)
    double atanh(double)
    double erf(double)
    double tgamma(double)
    double lgamma(double)
    double atan2(double, double)
    double fmod(double, double)
    double pow(double, double)


cdef inline long long truncate(double a) noexcept nogil:
    return <long long>a
