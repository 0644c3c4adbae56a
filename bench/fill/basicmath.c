/* Roots of cubics, integer square roots and conversions of angles, each printed. */
#include "input.h"

static double cubic_root(double a, double b, double c) {
  double x = 12;
  for (int step = 0; step < 8; step++) x -= (((x + a) * x + b) * x + c) / ((3 * x + 2 * a) * x + b);
  return x;
}

static unsigned square_root(unsigned x) {
  unsigned root = 0;
  for (unsigned bit = 1u << 30; bit; bit >>= 2) {
    unsigned trial = root + bit;
    root >>= 1;
    if (x >= trial) x -= trial, root += bit;
  }
  return root;
}

int main(void) {
  for (int i = 0; i < 12; i++) {
    double a = draw() % 100 / 10.0, b = draw() % 100 / 4.0, c = -(double)(draw() % 500);
    printf("Solution: %f\n", cubic_root(a, b, c));
  }
  for (int i = 0; i < 40; i++) {
    unsigned x = draw();
    printf("sqrt(%u) = %u\n", x, square_root(x));
  }
  for (int i = 0; i < 20; i++) {
    double degrees = draw() % 360;
    printf("%3.0f degrees = %.6f radians\n", degrees, degrees * 3.14159265358979 / 180);
  }
}
