#include "lib/numeric/math.hpp"

#include <sleef.h>

// Both kinds give the same bits on every processor, but not as each other: the "cinz" functions do
// without fused multiply-add, and SLEEF 4 has only those with it.
#if SLEEF_VERSION_MAJOR < 4
#define SLEEF(name, error) Sleef_cinz_##name##d1_##error##purec
#else
#define SLEEF(name, error) Sleef_finz_##name##d1_##error##purecfma
#endif

namespace hitwarp::math {

double log(double x) {
    return SLEEF(log, u10)(x);
}

double exp(double x) {
    return SLEEF(exp, u10)(x);
}

double sin(double x) {
    return SLEEF(sin, u10)(x);
}

double cos(double x) {
    return SLEEF(cos, u10)(x);
}

double tan(double x) {
    return SLEEF(tan, u10)(x);
}

double atan(double x) {
    return SLEEF(atan, u10)(x);
}

double log10(double x) {
    return SLEEF(log10, u10)(x);
}

double asin(double x) {
    return SLEEF(asin, u10)(x);
}

double acos(double x) {
    return SLEEF(acos, u10)(x);
}

double sinh(double x) {
    return SLEEF(sinh, u10)(x);
}

double cosh(double x) {
    return SLEEF(cosh, u10)(x);
}

double tanh(double x) {
    return SLEEF(tanh, u10)(x);
}

double asinh(double x) {
    return SLEEF(asinh, u10)(x);
}

double acosh(double x) {
    return SLEEF(acosh, u10)(x);
}

double atanh(double x) {
    return SLEEF(atanh, u10)(x);
}

double hypot(double x, double y) {
    return SLEEF(hypot, u05)(x, y);
}

double lgamma(double x) {
    return SLEEF(lgamma, u10)(x);
}

double pow(double base, double exponent) {
    return SLEEF(pow, u10)(base, exponent);
}

}  // namespace hitwarp::math
