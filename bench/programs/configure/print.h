/* printf would bring a multiplier and a divider with it. */
#include <stdio.h>

static inline void print_hex(unsigned value, char end) {
  for (int shift = 28; shift >= 0; shift -= 4) putchar("0123456789abcdef"[value >> shift & 15]);
  putchar(end);
}

/* For values below 1,000. */
static inline void print_decimal(unsigned value, char end) {
  static const unsigned weights[] = {100, 10, 1};
  for (int place = 0; place < 3; place++) {
    char digit = '0';
    for (volatile unsigned weight = weights[place]; value >= weight; value -= weight) digit++;
    putchar(digit);
  }
  putchar(end);
}
