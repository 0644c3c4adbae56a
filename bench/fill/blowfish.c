/* Blowfish's key schedule and cipher feedback. The boxes start from random numbers, not from the digits of pi. */
#include "input.h"

static uint32_t keys[18], boxes[4][256];
static uint8_t text[3200];

#define MIX(x) (((boxes[0][x >> 24] + boxes[1][x >> 16 & 255]) ^ boxes[2][x >> 8 & 255]) + boxes[3][x & 255])
#define TWO_ROUNDS(n) right ^= MIX(left) ^ keys[n], left ^= MIX(right) ^ keys[n + 1]

static void encrypt(uint32_t *block) {
  uint32_t left = block[0] ^ keys[0], right = block[1];
  TWO_ROUNDS(1), TWO_ROUNDS(3), TWO_ROUNDS(5), TWO_ROUNDS(7);
  TWO_ROUNDS(9), TWO_ROUNDS(11), TWO_ROUNDS(13), TWO_ROUNDS(15);
  block[0] = right ^ keys[17], block[1] = left;
}

int main(void) {
  uint32_t block[2] = {0, 0};
  for (int i = 0; i < 18; i++) keys[i] = draw();
  for (int i = 0; i < 1024; i++) boxes[i / 256][i % 256] = draw();
  for (int i = 0; i < 18; i += 2) encrypt(block), memcpy(keys + i, block, 8);
  for (int i = 0; i < 1024; i += 2) encrypt(block), memcpy(&boxes[i / 256][i % 256], block, 8);
  for (int i = 0; i < 3200; i++) text[i] = draw();
  for (int i = 0; i < 3200; i++) {
    if (i % 8 == 0) encrypt(block);
    text[i] = ((uint8_t *)block)[i % 8] ^= text[i];
  }
  printf("%02x\n", text[draw() % 3200]);
}
