/* AES-128 in CBC mode, with four tables and unrolled rounds. */
#include "input.h"

static uint8_t box[256];
static uint32_t table[4][256], key[44], text[1600];

static uint8_t twice(uint8_t x) { return x << 1 ^ (x >> 7) * 0x1b; }

static uint32_t substitute(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
  return (uint32_t)box[a >> 24] << 24 | box[b >> 16 & 255] << 16 | box[c >> 8 & 255] << 8 | box[d & 255];
}

static void prepare(void) {
  uint8_t power[256] = {1}, logarithm[256];
  for (int i = 0; i < 255; i++) logarithm[power[i]] = i, power[i + 1] = power[i] ^ twice(power[i]);
  for (int i = 0; i < 256; i++) {
    unsigned inverse = i ? power[255 - logarithm[i]] : 0;
    unsigned spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
    uint8_t s = box[i] = spread ^ spread >> 8 ^ 0x63;
    uint32_t column = (uint32_t)twice(s) << 24 | s << 16 | s << 8 | (twice(s) ^ s);
    for (int t = 0; t < 4; t++, column = rotate_left(column, 24)) table[t][i] = column;
  }
  uint8_t constant = 1;
  for (int i = 0; i < 4; i++) key[i] = draw();
  for (int i = 4; i < 44; i++) {
    uint32_t last = key[i - 1], turned = rotate_left(last, 8);
    if (i % 4 == 0) last = substitute(turned, turned, turned, turned) ^ (uint32_t)constant << 24, constant = twice(constant);
    key[i] = key[i - 4] ^ last;
  }
}

#define COLUMN(a, b, c, d) (table[0][a >> 24] ^ table[1][b >> 16 & 255] ^ table[2][c >> 8 & 255] ^ table[3][d & 255])
#define ROUND(f, n) \
  w = f(a, b, c, d) ^ key[4 * n], x = f(b, c, d, a) ^ key[4 * n + 1], y = f(c, d, a, b) ^ key[4 * n + 2], \
  d = f(d, a, b, c) ^ key[4 * n + 3], a = w, b = x, c = y

int main(void) {
  prepare();
  for (int i = 0; i < 1600; i++) text[i] = draw();
  uint32_t a = 0, b = 0, c = 0, d = 0, w, x, y;
  for (uint32_t *block = text; block < text + 1600; block += 4) {
    a ^= block[0] ^ key[0], b ^= block[1] ^ key[1], c ^= block[2] ^ key[2], d ^= block[3] ^ key[3];
    ROUND(COLUMN, 1), ROUND(COLUMN, 2), ROUND(COLUMN, 3), ROUND(COLUMN, 4), ROUND(COLUMN, 5);
    ROUND(COLUMN, 6), ROUND(COLUMN, 7), ROUND(COLUMN, 8), ROUND(COLUMN, 9), ROUND(substitute, 10);
    block[0] = a, block[1] = b, block[2] = c, block[3] = d;
  }
  printf("%08x\n", (unsigned)text[draw() % 1600]);
}
