/* Kernels for ../rmt/jobs.c. A thread runs one of them, and that reserves its registers in its first round. */
#include "../rmt/kernels.h"

#include <stdlib.h>
#include <string.h>

#include "../../examples/programs/idct.h"

enum { BLOCKS = 2 };

struct work {
  uint32_t rounds;
  block in[BLOCKS] __attribute__((aligned(32))), out[BLOCKS];
};

static struct work *work_of(struct space *space) { return (struct work *)(((uint32_t)space->far + 31) & -32); }

static uint32_t transform(struct space *space, uint32_t mode, void (*idct)(const block, block)) {
  struct work *work = work_of(space);
  if (work->rounds == 0) {
    for (int at = 0; at < 64 * BLOCKS; at++) {
      space->seed = space->seed * 1664525 + 1013904223;
      work->in[at / 64][at / 8 % 8][at % 8] = (int32_t)space->seed >> 24;
    }
    memset(work->out, 0, sizeof work->out);
    if (mode != 0 && !idct_begin(mode)) exit(2);
  }
  uint32_t turn = work->rounds++ % BLOCKS;
  idct(work->in[turn], work->out[turn]);
  return 0;
}

static uint32_t scalar(struct space *space) { return transform(space, 0, idct_scalar); }
static uint32_t vector128(struct space *space) { return transform(space, RMT_VECTOR_16X8, idct_vector_16); }
static uint32_t vector256(struct space *space) { return transform(space, RMT_VECTOR_32X8, idct_vector_32); }
static uint32_t vector512(struct space *space) { return transform(space, RMT_VECTOR_32X16, idct_vector_32); }
static uint32_t compound128(struct space *space) { return transform(space, RMT_VECTOR_16X8, idct_compound_16); }
static uint32_t compound512(struct space *space) { return transform(space, RMT_VECTOR_32X16, idct_compound_32); }

/* Ends the program with 3 unless the transforms so far have given what the scalar code does. */
static uint32_t check(struct space *space) {
  struct work *work = work_of(space);
  for (uint32_t turn = 0; turn < BLOCKS && turn < work->rounds; turn++) {
    block expected;
    idct_scalar(work->in[turn], expected);
    if (memcmp(expected, work->out[turn], sizeof expected) != 0) exit(3);
  }
  return 0;
}

static void reserve(struct space *space, uint32_t mode) {
  if (work_of(space)->rounds++ == 0 && !rmt_virsv(mode)) exit(2);
}

#define ADD(i, first) rmt_vadd_vv(i % 6, first, first + 1);
#define STREAM(i, from) rmt_vilw(i, (uint32_t)from);

/* 32 independent additions of whole registers. */
static uint32_t add_in(struct space *space, uint32_t mode) {
  reserve(space, mode);
  EIGHT(ADD, 6) EIGHT(ADD, 6) EIGHT(ADD, 6) EIGHT(ADD, 6)
  return 0;
}

static uint32_t additions32(struct space *space) { return add_in(space, RMT_VECTOR_8X32); }
static uint32_t additions64(struct space *space) { return add_in(space, RMT_VECTOR_8X64); }

#define ADD_DOUBLES(i, first) rmt_vadd_d_vv(i % 6, first, first + 1);

static uint32_t float_additions(struct space *space) {
  if (work_of(space)->rounds++ == 0 && !rmt_vfrsv(RMT_VECTOR_8X32)) exit(2);
  EIGHT(ADD_DOUBLES, 6) EIGHT(ADD_DOUBLES, 6) EIGHT(ADD_DOUBLES, 6) EIGHT(ADD_DOUBLES, 6)
  return 0;
}

static uint32_t stream(struct space *space, uint32_t last) {
  if (work_of(space)->rounds == 0) {
    reserve(space, RMT_VECTOR_8X64);
    rmt_vimtc(RMT_VECTOR_LAST, last);
  }
  EIGHT(STREAM, work_of(space)->in)
  return 0;
}

static uint32_t stream16(struct space *space) { return stream(space, 15); }
static uint32_t stream64(struct space *space) { return stream(space, 63); }

/* 64 loads that hit. Each waits for the one before and for a multiply, and so leaves the cache free in between. */
static uint32_t loads(struct space *space) {
  volatile uint32_t *words = space->words;
  uint32_t at = 0;
  for (int count = 0; count < 64; count++) at = words[at] * space->seed;
  return at;
}

uint32_t (*const kernels[])(struct space *) = {
    scalar,      vector128,   vector256,       vector512, compound128, compound512, check,
    additions32, additions64, float_additions, stream16,  stream64,    loads,
};
