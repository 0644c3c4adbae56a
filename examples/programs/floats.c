/* tactus run examples/programs/floats.c --set floatUnits=2 --set int64=true --set simd=true */
#include <rmt.h>
#include <stdio.h>

int main(void) {
  /* The midpoint rule on 4 / (1 + x * x), from 0 to 1. */
  enum { STEPS = 200 };
  uint64_t start = rmt_cycles();
  volatile double step = 1.0 / STEPS, pi;
  double width = step, sum = 0;
  for (int index = 0; index < STEPS; index++) {
    double x = (index + 0.5) * width;
    sum += 4 / (1 + x * x);
  }
  pi = sum * width;
  unsigned cycles = rmt_cycles() - start;
  printf("%.15f in %u cycles a step\n", pi, cycles / STEPS);

#if RMT_SIMD
  /* Four 16-bit lanes, each multiplied by 3. */
  printf("%016llx\n", rmt_smult_16_sc(0x0001002003004000, 3));
#endif
  return 0;
}
