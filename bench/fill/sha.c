/* The compression function of SHA-1, over a message that is read in pieces. */
#include "input.h"

static uint32_t message[2048], digest[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};

#define STEPS(first, mixed, constant) \
  for (int i = first; i < first + 20; i++) { \
    uint32_t sum = rotate_left(a, 5) + (mixed) + e + words[i] + constant; \
    e = d, d = c, c = rotate_left(b, 30), b = a, a = sum; \
  }

static void compress(const uint32_t *block) {
  uint32_t words[80], a = digest[0], b = digest[1], c = digest[2], d = digest[3], e = digest[4];
  memcpy(words, block, 64);
  for (int i = 16; i < 80; i++) words[i] = rotate_left(words[i - 3] ^ words[i - 8] ^ words[i - 14] ^ words[i - 16], 1);
  STEPS(0, (b & c) | (~b & d), 0x5a827999)
  STEPS(20, b ^ c ^ d, 0x6ed9eba1)
  STEPS(40, (b & c) | (b & d) | (c & d), 0x8f1bbcdc)
  STEPS(60, b ^ c ^ d, 0xca62c1d6)
  digest[0] += a, digest[1] += b, digest[2] += c, digest[3] += d, digest[4] += e;
}

int main(void) {
  for (int piece = 0; piece < 2; piece++) {
    for (int i = 0; i < 2048; i++) message[i] = draw();
    for (int i = 0; i < 2048; i += 16) compress(message + i);
  }
  printf("%08x\n", (unsigned)digest[0]);
}
