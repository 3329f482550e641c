#include "lib/math.hpp"

#include <sleef.h>

// SLEEF's "cinz" functions are its reproducible ones without fused multiply-add.
namespace hitwarp::math {

double log(double x) {
    return Sleef_cinz_logd1_u10purec(x);
}

double exp(double x) {
    return Sleef_cinz_expd1_u10purec(x);
}

double sin(double x) {
    return Sleef_cinz_sind1_u10purec(x);
}

double cos(double x) {
    return Sleef_cinz_cosd1_u10purec(x);
}

double tan(double x) {
    return Sleef_cinz_tand1_u10purec(x);
}

double atan(double x) {
    return Sleef_cinz_atand1_u10purec(x);
}

double lgamma(double x) {
    return Sleef_cinz_lgammad1_u10purec(x);
}

double pow(double base, double exponent) {
    return Sleef_cinz_powd1_u10purec(base, exponent);
}

}  // namespace hitwarp::math
