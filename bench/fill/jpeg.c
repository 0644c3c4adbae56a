/* The stages of a JPEG encoder: colour conversion, a DCT by even and odd halves, quantisation and run-length codes. */
#include "input.h"

#define SIDE 64

static uint8_t image[SIDE][SIDE][3], output[4 * SIDE * SIDE], zigzag[64];
static uint16_t steps[64];
static uint32_t pending, pending_bits, written;

static void transform(int *v, int stride) {
  int s0 = v[0] + v[7 * stride], s1 = v[stride] + v[6 * stride], s2 = v[2 * stride] + v[5 * stride];
  int d0 = v[0] - v[7 * stride], d1 = v[stride] - v[6 * stride], d2 = v[2 * stride] - v[5 * stride];
  int s3 = v[3 * stride] + v[4 * stride], d3 = v[3 * stride] - v[4 * stride];
  v[0] = 362 * (s0 + s1 + s2 + s3) >> 10, v[4 * stride] = 362 * (s0 - s1 - s2 + s3) >> 10;
  v[2 * stride] = (473 * (s0 - s3) + 196 * (s1 - s2)) >> 10, v[6 * stride] = (196 * (s0 - s3) - 473 * (s1 - s2)) >> 10;
  v[stride] = (502 * d0 + 426 * d1 + 284 * d2 + 100 * d3) >> 10;
  v[3 * stride] = (426 * d0 - 100 * d1 - 502 * d2 - 284 * d3) >> 10;
  v[5 * stride] = (284 * d0 - 502 * d1 + 100 * d2 + 426 * d3) >> 10;
  v[7 * stride] = (100 * d0 - 284 * d1 + 426 * d2 - 502 * d3) >> 10;
}

static void put(unsigned bits, int count) {
  pending = pending << count | (bits & ((1 << count) - 1));
  for (pending_bits += count; pending_bits >= 8;) output[written++] = pending >> (pending_bits -= 8);
}

static void encode(int top, int left) {
  int block[64], zeros = 0;
  for (int i = 0; i < 64; i++) {
    const uint8_t *pixel = image[top + i / 8][left + i % 8];
    block[i] = ((77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2]) >> 8) - 128;
  }
  for (int i = 0; i < 8; i++) transform(block + 8 * i, 1);
  for (int i = 0; i < 8; i++) transform(block + i, 8);
  for (int i = 0; i < 64; i++) {
    int level = block[zigzag[i]] / steps[i], size = 0;
    if (level == 0 && ++zeros < 15) continue;
    while (abs(level) >> size) size++;
    put(zeros << 4 | size, 8), put(level - (level < 0), size);
    zeros = 0;
  }
}

int main(void) {
  for (int sum = 0, n = 0; sum < 15; sum++)
    for (int i = 0; i <= sum; i++) {
      int row = sum % 2 ? i : sum - i;
      if (row < 8 && sum - row < 8) steps[n] = 4 + 2 * sum, zigzag[n++] = 8 * row + sum - row;
    }
  for (int y = 0; y < SIDE; y++)
    for (int x = 0; x < SIDE; x++) {
      uint32_t noise = draw();
      image[y][x][0] = 2 * x + (noise & 31), image[y][x][1] = 2 * y + (noise >> 8 & 31), image[y][x][2] = x + y;
    }
  for (int i = 0; i < SIDE * SIDE / 64; i++) encode(i / (SIDE / 8) * 8, i % (SIDE / 8) * 8);
  printf("%u bytes, ending in %02x\n", (unsigned)written, output[written - 1]);
}
