/* The input of every kernel: pseudo-random numbers from the seed INPUT, which moves nothing in the binary. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile uint32_t seed = INPUT;

static inline uint32_t draw(void) {
  uint32_t x = seed;
  x ^= x << 13;
  x ^= x >> 17;
  return seed = x ^ (x << 5);
}

static inline uint32_t rotate_left(uint32_t x, int count) { return x << count | x >> (32 - count); }
