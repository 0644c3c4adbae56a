/*
 * IEEE 754 arithmetic in software: round to nearest, with subnormals. Both formats unpack to one form and share its
 * arithmetic. With a floating-point unit, only the square roots and the conversions of 64-bit integers are called.
 */
#include <rmt.h>

#include "internal.h"

enum kind { ZERO, FINITE, INFINITE, NOT_A_NUMBER };

/* A finite value is mantissa * 2^(exponent - 62), with bit 62 set; bit 0 also stands for anything lost below it. */
struct number {
  enum kind kind;
  int negative, exponent;
  uint64_t mantissa;
};

#define INVALID ((struct number){NOT_A_NUMBER})
#define INLINE static inline __attribute__((always_inline))

static uint64_t shift_keeping_trace(uint64_t value, int by) {
  return by > 63 ? value != 0 : value >> by | (value >> by << by != value);
}

static struct number normalise(int negative, int exponent, uint64_t mantissa) {
  if (mantissa == 0) return (struct number){ZERO, negative};
  int shift = mantissa >> 62 == 1 ? 0 : __builtin_clzll(mantissa) - 1;
  return (struct number){FINITE, negative, exponent - shift, shift < 0 ? mantissa >> 1 | (mantissa & 1) : mantissa << shift};
}

INLINE struct number unpack(uint64_t bits, int fraction_bits, int exponent_bits) {
  int all_ones = (1 << exponent_bits) - 1, exponent = bits >> fraction_bits & all_ones;
  int negative = bits >> (fraction_bits + exponent_bits);
  uint64_t fraction = bits << (64 - fraction_bits) >> 2;
  if (exponent == all_ones) return (struct number){fraction ? NOT_A_NUMBER : INFINITE, negative};
  if (exponent == 0) return normalise(negative, 1 - all_ones / 2, fraction);
  return (struct number){FINITE, negative, exponent - all_ones / 2, fraction | 1ull << 62};
}

INLINE uint64_t pack(struct number x, int fraction_bits, int exponent_bits) {
  int all_ones = (1 << exponent_bits) - 1, exponent = x.exponent + all_ones / 2, spare = 62 - fraction_bits;
  uint64_t sign = (uint64_t)x.negative << (fraction_bits + exponent_bits), infinity = (uint64_t)all_ones << fraction_bits;
  /* On MIPS II a quiet NaN has the top bit of its fraction clear. */
  if (x.kind == NOT_A_NUMBER) return infinity | ((1ull << (fraction_bits - 1)) - 1);
  if (x.kind == ZERO) return sign;
  if (x.kind == INFINITE || exponent >= all_ones) return sign | infinity;
  if (exponent < 1) x.mantissa = shift_keeping_trace(x.mantissa, 1 - exponent), exponent = 1;
  uint64_t rounded = (x.mantissa + (1ull << (spare - 1)) - 1 + (x.mantissa >> spare & 1)) >> spare;
  /* The leading one, and any carry out of the rounding, count into the exponent. */
  return sign | (((uint64_t)(exponent - 1) << fraction_bits) + rounded);
}

static struct number from_df(double value) { return unpack(rmt_bits_of_double(value), 52, 11); }
static struct number from_sf(float value) { return unpack(rmt_bits_of_float(value), 23, 8); }
static double to_df(struct number x) { return rmt_double_of_bits(pack(x, 52, 11)); }
static float to_sf(struct number x) { return rmt_float_of_bits(pack(x, 23, 8)); }

static int is_smaller(const struct number *a, const struct number *b) {
  if (a->kind != FINITE || b->kind != FINITE) return a->kind < b->kind;
  return a->exponent != b->exponent ? a->exponent < b->exponent : a->mantissa < b->mantissa;
}

static struct number negate(struct number x) {
  x.negative ^= 1;
  return x;
}

static struct number add(struct number a, struct number b) {
  if (is_smaller(&a, &b)) return add(b, a);
  int differ = a.negative != b.negative;
  if (a.kind == INFINITE && b.kind == INFINITE && differ) return INVALID;
  if (a.kind == ZERO) return (struct number){ZERO, a.negative && b.negative};
  if (a.kind != FINITE || b.kind == ZERO) return a;
  uint64_t aligned = shift_keeping_trace(b.mantissa, a.exponent - b.exponent);
  uint64_t sum = differ ? a.mantissa - aligned : a.mantissa + aligned;
  return normalise(sum && a.negative, a.exponent, sum);
}

static struct number multiply(struct number a, struct number b) {
  int negative = a.negative ^ b.negative;
  if (a.kind < b.kind) return multiply(b, a);
  if (a.kind == INFINITE && b.kind == ZERO) return INVALID;
  if (a.kind != FINITE || b.kind == ZERO) return (struct number){a.kind == FINITE ? ZERO : a.kind, negative};
  uint64_t a1 = a.mantissa >> 32, a0 = (uint32_t)a.mantissa, b1 = b.mantissa >> 32, b0 = (uint32_t)b.mantissa;
  uint64_t low = a0 * b0, middle = a1 * b0 + a0 * b1 + (low >> 32), high = a1 * b1 + (middle >> 32);
  return normalise(negative, a.exponent + b.exponent, high << 2 | ((uint32_t)(middle | low) != 0));
}

static struct number divide(struct number a, struct number b) {
  int negative = a.negative ^ b.negative;
  if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER || (a.kind == b.kind && a.kind != FINITE)) return INVALID;
  if (a.kind != b.kind) return (struct number){a.kind > b.kind ? INFINITE : ZERO, negative};
  uint64_t quotient = 0, rest = a.mantissa;
  for (int step = 0; step < 57; step++, rest <<= 1) {
    quotient <<= 1;
    if (rest >= b.mantissa) rest -= b.mantissa, quotient |= 1;
  }
  return normalise(negative, a.exponent - b.exponent, quotient << 6 | (rest != 0));
}

static int compare(struct number a, struct number b, int if_unordered) {
  if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER) return if_unordered;
  if (a.kind == ZERO && b.kind == ZERO) return 0;
  int order = a.negative != b.negative ? 1 : is_smaller(&b, &a) - is_smaller(&a, &b);
  return a.negative ? -order : order;
}

static struct number from_unsigned(uint64_t value) { return normalise(0, 62, value); }
static struct number from_signed(int64_t value) { return normalise(value < 0, 62, value < 0 ? -(uint64_t)value : value); }

static uint64_t to_integer(struct number x) {
  if (x.kind == ZERO || x.exponent < 0) return 0;
  uint64_t size = x.kind != FINITE || x.exponent > 63 ? UINT64_MAX : x.mantissa << 1 >> (63 - x.exponent);
  return x.negative ? -size : size;
}

#define COMPARISON(name, f, T, if_unordered) \
  REPLACEABLE int __##name##f##2(T a, T b) { return compare(from_##f(a), from_##f(b), if_unordered); }

#define HELPERS(f, T)                                                                         \
  REPLACEABLE T __add##f##3(T a, T b) { return to_##f(add(from_##f(a), from_##f(b))); }         \
  REPLACEABLE T __sub##f##3(T a, T b) { return to_##f(add(from_##f(a), negate(from_##f(b)))); } \
  REPLACEABLE T __mul##f##3(T a, T b) { return to_##f(multiply(from_##f(a), from_##f(b))); }    \
  REPLACEABLE T __div##f##3(T a, T b) { return to_##f(divide(from_##f(a), from_##f(b))); }      \
  REPLACEABLE T __floatsi##f(int32_t a) { return to_##f(from_signed(a)); }                      \
  REPLACEABLE T __floatdi##f(int64_t a) { return to_##f(from_signed(a)); }                      \
  REPLACEABLE T __floatunsi##f(uint32_t a) { return to_##f(from_unsigned(a)); }                 \
  REPLACEABLE T __floatundi##f(uint64_t a) { return to_##f(from_unsigned(a)); }                 \
  REPLACEABLE int32_t __fix##f##si(T a) { return to_integer(from_##f(a)); }                     \
  REPLACEABLE int64_t __fix##f##di(T a) { return to_integer(from_##f(a)); }                     \
  REPLACEABLE uint32_t __fixuns##f##si(T a) { return to_integer(from_##f(a)); }                 \
  REPLACEABLE uint64_t __fixuns##f##di(T a) { return to_integer(from_##f(a)); }                 \
  REPLACEABLE int __unord##f##2(T a, T b) { return compare(from_##f(a), from_##f(b), 2) == 2; } \
  COMPARISON(eq, f, T, 1)                                                                     \
  COMPARISON(ne, f, T, 1)                                                                     \
  COMPARISON(lt, f, T, 1)                                                                     \
  COMPARISON(le, f, T, 1)                                                                     \
  COMPARISON(gt, f, T, -1)                                                                    \
  COMPARISON(ge, f, T, -1)

HELPERS(df, double)
HELPERS(sf, float)

static struct number square_root(struct number x) {
  if (x.kind == ZERO) return x;
  if (x.kind != FINITE || x.negative) return x.negative ? INVALID : x;
  uint64_t root = 0, rest = 0, pairs = x.mantissa << (x.exponent & 1);
  for (int step = 0; step < 57; step++, pairs <<= 2) {
    rest = rest << 2 | pairs >> 62;
    root <<= 1;
    if (rest > root << 1) rest -= (root << 1) + 1, root |= 1;
  }
  return normalise(0, x.exponent >> 1, root << 6 | (rest != 0));
}

REPLACEABLE double sqrt(double a) { return to_df(square_root(from_df(a))); }
REPLACEABLE float sqrtf(float a) { return to_sf(square_root(from_sf(a))); }

REPLACEABLE double __extendsfdf2(float a) { return to_df(from_sf(a)); }
REPLACEABLE float __truncdfsf2(double a) { return to_sf(from_df(a)); }
