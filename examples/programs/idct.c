/* Transforms a block in each way, and prints the time and the result. */
#include <stdio.h>
#include <stdlib.h>

#include "idct.h"

static void print(const char *name, const block values) {
  printf("%s", name);
  for (int at = 0; at < 64; at++) printf(" %d", (int)values[at / 8][at % 8]);
  putchar('\n');
}

static void show(const char *name, void (*transform)(const block, block), const block in) {
  block out = {{0}};
  transform(in, out);
  uint64_t start = rmt_cycles();
  transform(in, out);
  printf("%u cycles, ", (unsigned)(rmt_cycles() - start));
  print(name, out);
}

int main(void) {
  block in;
  for (int at = 0; at < 64; at++) in[at / 8][at % 8] = (rand() % 2048 - 1024) / (1 + at / 8 + at % 8);
  print("coefficients:", in);
  show("scalar:", idct_scalar, in);
  if (!idct_begin(RMT_VECTOR_16X8)) return 1;
  show("vector, 16 registers:", idct_vector_16, in);
  show("compound, 16 registers:", idct_compound_16, in);
  rmt_virls();
  if (!idct_begin(RMT_VECTOR_32X16)) return 1;
  show("vector, 32 registers:", idct_vector_32, in);
  show("compound, 32 registers:", idct_compound_32, in);
  return 0;
}
