/* Keeps data in the memory behind the Wishbone port, and runs code from it. */
#include <soc.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  char *text = (char *)WISHBONE_DDR + 0x101;
  strcpy(text, "outside");

  /* jr $ra; addiu $v0, $a0, 1 */
  static const uint32_t increment[] = {0x03e00008, 0x24820001};
  memcpy((void *)WISHBONE_DDR, increment, sizeof increment);
  soc_flush_cache();
  putchar(((int (*)(int))WISHBONE_DDR)('0'));
  puts(text);
  return 0;
}
