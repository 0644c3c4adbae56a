/* Greets on the console, and then shows each byte that is typed on the parallel pins. */
#include <soc.h>
#include <stdio.h>

static int answer = 6;

int main(void) {
  printf("Hello from C: %d\r\n", answer *= 7);
  soc_write(GPIO_DIRECTION, 0xff);
  for (;;) soc_write(GPIO_OUTPUT, putchar(getchar()));
}
