/* A radix-2 Fourier transform in software floating point. */
#include "input.h"

#define POINTS 128

static float real[POINTS], imaginary[POINTS];

static double sine(double x) {
  double term = x, sum = x;
  for (int n = 2; n < 18; n += 2) sum += term *= -x * x / (n * (n + 1));
  return sum;
}

int main(void) {
  for (int i = 0, reversed = 0; i < POINTS; i++) {
    real[reversed] = (int)(draw() % 2001) - 1000;
    for (int bit = POINTS / 2; bit && !((reversed ^= bit) & bit);) bit /= 2;
  }
  for (int half = 1; half < POINTS; half *= 2) {
    double angle = 3.14159265358979 / half, step_sin = -sine(angle), step_cos = sine(1.5707963267949 - angle);
    double cos = 1, sin = 0;
    for (int offset = 0; offset < half; offset++) {
      for (int low = offset, high = low + half; low < POINTS; low += 2 * half, high += 2 * half) {
        float r = cos * real[high] - sin * imaginary[high], i = cos * imaginary[high] + sin * real[high];
        real[high] = real[low] - r, imaginary[high] = imaginary[low] - i;
        real[low] += r, imaginary[low] += i;
      }
      double turned = cos * step_cos - sin * step_sin;
      sin = sin * step_cos + cos * step_sin, cos = turned;
    }
  }
  for (int i = 0; i < 8; i++) printf("%f %f\n", real[i], imaginary[i]);
}
