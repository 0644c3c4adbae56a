/* The console, and the report of an unhandled exception on it. */
#include <soc.h>

#include "internal.h"

#if SOC_CONSOLE
static void send(char character) {
  while (!(soc_read(UART_STATUS) & UART_STATUS_TRANSMIT_EMPTY)) continue;
  soc_write(UART_TX, (unsigned char)character);
}

REPLACEABLE int putchar(int character) {
  send(character);
  return (unsigned char)character;
}

REPLACEABLE int getchar(void) {
  while (!(soc_read(UART_STATUS) & UART_STATUS_DATA_READY)) continue;
  return soc_read(UART_RX);
}

/* A # stands for the next hexadecimal digit, from the highest. */
static void send_number(const char *text, uint32_t digits) {
  for (; *text; text++) {
    unsigned digit = digits >> 28;
    if (*text == '#') digits <<= 4;
    send(*text != '#' ? *text : digit + (digit < 10 ? '0' : 'a' - 10));
  }
}

__attribute__((used)) void __soc_report_fault(void) {
  send_number("\nexception 0x##", (rmt_read(RMT_OWN_CAUSE) & 0x7c) << 22);
  send_number(" at 0x########\n", rmt_read(RMT_OWN_EXCEPTION_PC));
  for (;;) continue;
}

/* It takes a new stack, since the stack may be what went wrong. */
__asm__(".pushsection .text.__rmt_halt, \"ax\"\n.weak __rmt_halt\n__rmt_halt:\n"
        "la $sp, __stack_top - 16\nj __soc_report_fault\n.popsection");
#endif
