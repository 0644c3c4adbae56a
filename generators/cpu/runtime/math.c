#include <math.h>

#include "internal.h"

REPLACEABLE double fabs(double x) { return __builtin_fabs(x); }
REPLACEABLE float fabsf(float x) { return __builtin_fabsf(x); }
/* From 2 to the power 52 upwards, every double is whole. */
REPLACEABLE double trunc(double x) { return fabs(x) < 0x1p52 ? __builtin_copysign((long long)x, x) : x; }
REPLACEABLE double floor(double x) { return trunc(x) > x ? trunc(x) - 1 : trunc(x); }
REPLACEABLE double ceil(double x) { return -floor(-x); }
REPLACEABLE double modf(double x, double *whole) {
  *whole = trunc(x);
  return __builtin_copysign(isinf(x) ? 0 : x - *whole, x);
}

/* The compiler also calls these where a float is passed to the functions above. */
REPLACEABLE float truncf(float x) { return trunc(x); }
REPLACEABLE float floorf(float x) { return floor(x); }
REPLACEABLE float ceilf(float x) { return ceil(x); }
