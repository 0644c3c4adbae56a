/* Sorts 100 values from a xorshift generator. */
#include "print.h"

enum { COUNT = 100 };
unsigned values[COUNT];

static void sort(unsigned *first, unsigned *last) {
  if (first >= last) return;
  unsigned pivot = *last, *low = first;
  for (unsigned *at = first; at <= last; at++) {
    unsigned value = *at;
    if (value > pivot) continue;
    *at = *low;
    *low++ = value;
  }
  sort(first, low - 2);
  sort(low, last);
}

int main(void) {
  unsigned state = 1;
  for (int at = 0; at < COUNT; at++) {
    state ^= state << 13;
    state ^= state >> 17;
    values[at] = state ^= state << 5;
  }
  sort(values, values + COUNT - 1);
  for (int at = 0; at < COUNT; at++) print_hex(values[at], '\n');
  return 0;
}
