/* Sums 64 KB that are not in the cache, with 24 cycles of work for each word on the five-stage core. */
#include <rmt.h>
#include <stdio.h>

#define REPEAT4(x) x, x + 1, x + 2, x + 3
enum { WORDS = 16384 };
__attribute__((aligned(32))) uint32_t words[WORDS] = {REPEAT4(1), [WORDS / 2] = REPEAT4(100), [WORDS - 4] = REPEAT4(1000)};

__attribute__((noinline)) uint32_t sum_words(void) {
  uint32_t sum = 0;
  for (const uint32_t *word = words; word < words + WORDS; word++) {
    sum += *word;
    __asm__ volatile(".rept 19\nnop\n.endr");
  }
  return sum;
}

int main(void) {
  uint32_t start = rmt_read(RMT_CYCLES_LOW), sum = sum_words();
  printf("sum %u in %u cycles\n", (unsigned)sum, (unsigned)(rmt_read(RMT_CYCLES_LOW) - start));
  return 0;
}
