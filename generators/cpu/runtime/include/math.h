#ifndef _MATH_H
#define _MATH_H
/* Only the functions whose results are exact or correctly rounded. */
#define INFINITY __builtin_inff()
#define HUGE_VAL __builtin_inf()
#define NAN __builtin_nanf("")
#define M_PI 3.14159265358979323846
#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isfinite(x) __builtin_isfinite(x)
#define signbit(x) __builtin_signbit(x)

double sqrt(double);
float sqrtf(float);
double fabs(double);
float fabsf(float);
double trunc(double);
double floor(double);
double ceil(double);
double modf(double, double *);
float truncf(float);
float floorf(float);
float ceilf(float);
#endif
