/* The 8 x 8 inverse discrete cosine transform in fixed point, as scalar, vector and compound code. All three take the
   same two matrix products, so their results are equal. Nothing overflows while the coefficients are from -2048
   to 2047 and the true results from -8000 to 8000. */
#include <rmt-vector.h>

typedef int32_t block[8][8];

/* 4096 * sqrt(2) * cos((2 * i + 1) * k * pi / 16) in row k, and 4096 in row 0. */
static const block basis = {
    {4096, 4096, 4096, 4096, 4096, 4096, 4096, 4096},     {5681, 4816, 3218, 1130, -1130, -3218, -4816, -5681},
    {5352, 2217, -2217, -5352, -5352, -2217, 2217, 5352}, {4816, -1130, -5681, -3218, 3218, 5681, 1130, -4816},
    {4096, -4096, -4096, 4096, 4096, -4096, -4096, 4096}, {3218, -5681, 1130, 4816, -4816, -1130, 5681, -3218},
    {2217, -5352, 5352, -2217, -2217, 5352, -5352, 2217}, {1130, -3218, 4816, -5681, 5681, -4816, 3218, -1130},
};

/* Three fraction bits stay between the products. HALF, added to the first row there, rounds every result. */
enum { FIRST_SHIFT = 9, SECOND_SHIFT = 18, HALF = 32 };

static void idct_scalar(const block in, block out) {
  block rows;
  for (int i = 0; i < 8; i++) {
    for (int j = 0; j < 8; j++) {
      int32_t sum = 0;
#pragma GCC unroll 8
      for (int k = 0; k < 8; k++) sum += in[i][k] * basis[k][j];
      rows[i][j] = (sum >> FIRST_SHIFT) + (i == 0 ? HALF : 0);
    }
  }
  for (int i = 0; i < 8; i++) {
    for (int j = 0; j < 8; j++) {
      int32_t sum = 0;
#pragma GCC unroll 8
      for (int k = 0; k < 8; k++) sum += basis[k][i] * rows[k][j];
      out[i][j] = sum >> SECOND_SHIFT;
    }
  }
}

/* The first of each group of eight vector registers. With only 16, the results take the place of the basis, whose rows
   are then loaded again for every block, each just before its use. */
enum { ROWS = 0, RESULTS = 8, SPARE = 16 };

#define EIGHT(step, ...) \
  step(0, __VA_ARGS__) step(1, __VA_ARGS__) step(2, __VA_ARGS__) step(3, __VA_ARGS__) SECOND_FOUR(step, __VA_ARGS__)
#define SECOND_FOUR(step, ...) step(4, __VA_ARGS__) step(5, __VA_ARGS__) step(6, __VA_ARGS__) step(7, __VA_ARGS__)

#define LOAD(i, first, from) rmt_vilw(first + i, (uint32_t)from[i]);
#define STORE(i, first, to) rmt_visw(first + i, (uint32_t)to[i]);
#define SHIFT(i, first) rmt_vsrav_vs(first + i, 0, first + i);
#define SET_FACTOR(i, factors, step) rmt_vimts(i, (factors)[i * step]);
#define MULTIPLY(i, sums, row) rmt_vmult_vs(sums + i, row, i);
#define MULTIPLY_ADD(i, sums, row) rmt_vmadd_vs(sums + i, row, i);

/* Adds a row, times each of eight factors, to eight sums. The one compound instruction is these eight multiply-adds. */
#define TERM(k, sums, first, factors, across, down) \
  EIGHT(SET_FACTOR, factors + k * across, down)     \
  if (first == RESULTS) LOAD(k, first, basis)       \
  if (k == 0) {                                     \
    EIGHT(MULTIPLY, sums, first)                    \
  } else if (compound) {                            \
    rmt_vieci(sums, first + k, 0, 0);               \
  } else {                                          \
    EIGHT(MULTIPLY_ADD, sums, first + k)            \
  }
#define PRODUCT(shift, sums, ...)                                                                             \
  TERM(0, sums, __VA_ARGS__) TERM(1, sums, __VA_ARGS__) TERM(2, sums, __VA_ARGS__) TERM(3, sums, __VA_ARGS__) \
  TERM(4, sums, __VA_ARGS__) TERM(5, sums, __VA_ARGS__) TERM(6, sums, __VA_ARGS__) TERM(7, sums, __VA_ARGS__) \
  rmt_vimts(0, shift);                                                                                        \
  EIGHT(SHIFT, sums)

#define TRANSFORM(name, is_compound, home)               \
  static void name(const block in, block out) {          \
    const int compound = is_compound;                    \
    PRODUCT(FIRST_SHIFT, ROWS, home, in[0], 1, 8)        \
    rmt_vimts(0, HALF);                                  \
    rmt_vadd_vs(ROWS, ROWS, 0);                          \
    PRODUCT(SECOND_SHIFT, RESULTS, ROWS, basis[0], 8, 1) \
    EIGHT(STORE, RESULTS, out)                           \
  }

TRANSFORM(idct_vector_16, 0, RESULTS)
TRANSFORM(idct_vector_32, 0, SPARE)
TRANSFORM(idct_compound_16, 1, RESULTS)
TRANSFORM(idct_compound_32, 1, SPARE)

#define DEFINE(i, operation)                                                                                  \
  rmt_vidci(i, RMT_ENTRY(operation | (i == 7 ? 0 : RMT_ENTRY_MORE), RMT_ENTRY_VECTOR(i), RMT_ENTRY_VECTOR(0), \
                         RMT_ENTRY_SCALAR(i)));

/* Reserves 16 or 32 registers in one of the modes for that, and prepares them. Returns 0 if there is no room. */
static int idct_begin(uint32_t mode) {
  if (!rmt_virsv(mode)) return 0;
  rmt_vimtc(RMT_VECTOR_LAST, 7);
  EIGHT(DEFINE, RMT_ENTRY_MADD)
  EIGHT(LOAD, SPARE, basis)
  return 1;
}
