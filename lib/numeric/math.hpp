// Elementary functions that give the same bits on every processor. The C library's do not: it
// picks other code where there is fused multiply-add. Models should use these instead.
#pragma once

namespace hitwarp::math {

double log(double x);
double exp(double x);
double pow(double base, double exponent);
double sin(double x);
double cos(double x);
double tan(double x);
double atan(double x);
double log10(double x);
double asin(double x);
double acos(double x);
double sinh(double x);
double cosh(double x);
double tanh(double x);
double asinh(double x);
double acosh(double x);
double atanh(double x);
double hypot(double x, double y);
double lgamma(double x);

}  // namespace hitwarp::math
