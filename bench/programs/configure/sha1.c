/* The SHA-1 digest of a message that fits one block. */
#include "print.h"

char message[56] = "abc";

static unsigned rotate(unsigned value, int count) { return value << count | value >> (32 - count); }

int main(void) {
  static unsigned schedule[80], digest[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
  unsigned char *block = (unsigned char *)schedule;
  unsigned length = 0;
  for (; message[length] != 0; length++) block[length] = message[length];
  block[length] = 0x80;
  schedule[15] = length * 8;
  for (int at = 16; at < 80; at++)
    schedule[at] = rotate(schedule[at - 3] ^ schedule[at - 8] ^ schedule[at - 14] ^ schedule[at - 16], 1);

  unsigned a = digest[0], b = digest[1], c = digest[2], d = digest[3], e = digest[4];
  for (int at = 0; at < 80; at++) {
    unsigned mixed = at < 20   ? ((b & c) | (~b & d)) + 0x5a827999
                     : at < 40 ? (b ^ c ^ d) + 0x6ed9eba1
                     : at < 60 ? ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc
                               : (b ^ c ^ d) + 0xca62c1d6;
    unsigned next = rotate(a, 5) + mixed + e + schedule[at];
    e = d, d = c, c = rotate(b, 30), b = a, a = next;
  }
  digest[0] += a, digest[1] += b, digest[2] += c, digest[3] += d, digest[4] += e;
  for (int at = 0; at < 5; at++) print_hex(digest[at], at == 4 ? '\n' : ' ');
  return 0;
}
