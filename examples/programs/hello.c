#include <stdio.h>

int main(void) {
  printf("Hello from %s\n", "Tactus");
  return 0;
}
