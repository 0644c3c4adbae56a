/* The node that holds the motor's speed, with a proportional and an integral term. */
#include "node.h"

static int32_t clamp(int32_t value, int32_t most) { return value < 0 ? 0 : value > most ? most : value; }

int main(void) {
  uint32_t answer[4] = {start_node(CONTROLLER, DRIVE)}, sample[4], position = 0;
  /* In quarters of a step of the duty. */
  int32_t integral = 0;
  for (;;) {
    while (!link_receive_direct(sample)) continue;
    int32_t error = COUNTS_PER_PERIOD - (int32_t)(sample[2] - position);
    position = sample[2];
    integral = clamp(integral + error, 4 * FULL_DUTY);
    answer[1] = sample[1];
    answer[2] = clamp((integral + 3 * error) / 4, FULL_DUTY);
    while (!link_send_direct(answer)) continue;
  }
}
