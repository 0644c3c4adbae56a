/* The node at the motor. In each period it sends the encoder's count, and sets the duty that comes back. */
#include "node.h"

int main(void) {
  uint32_t sample[4] = {start_node(DRIVE, CONTROLLER)}, answer[4];
  soc_write(PWM_TOP(0), FULL_DUTY - 1);
  soc_write(PWM_CONTROL(0), PWM_CONTROL_ENABLE | PWM_CONTROL_POSITIVE);
  const uint32_t mode = PULSE_CONTROL_ENABLE | PULSE_CONTROL_ON_TIMER | PULSE_CONTROL_LATCHED;
  soc_write(PULSE_CONTROL(0), mode);
  soc_write(PULSE_TIMER(0), PERIOD_CYCLES);

  for (;; sample[1]++) {
    while (!(soc_read(PULSE_CONTROL(0)) & PULSE_CONTROL_PENDING)) continue;
    soc_write(PULSE_CONTROL(0), mode | PULSE_CONTROL_PENDING);
    sample[2] = soc_read(PULSE_COUNT(0));
    while (!link_send_direct(sample)) continue;
    while (!link_receive_direct(answer)) continue;
    if (answer[1] != sample[1]) return 1;
    soc_write(PWM_COMPARE(0), answer[2]);
  }
}
