/* The link's set-up, and three lower threads that keep the core and both lines busy. */
#include "node.h"

#include <stdlib.h>

enum { LOOP_PRIORITY = 255, LOAD_PRIORITY = 1, ORDER = 12 };

static uint32_t load_header;

/* Sends as fast as the link takes packets, and ends the program if one from the other node is missing or wrong. */
static void flood(void *argument) {
  enum link_kind kind = (uintptr_t)argument;
  unsigned last = LINK_WORDS(kind) - 1;
  uint32_t out[16] = {load_header}, in[16];
  for (uint32_t sent = 0, received = 0;;) {
    for (unsigned at = 1; at < last; at++) out[at] = sent * 0x9e3779b9 + at;
    sent += link_send(kind, out);
    if (!link_receive(kind, in)) continue;
    for (unsigned at = 1; at < last; at++) {
      if (in[at] != received * 0x9e3779b9 + at) exit(1);
    }
    received++;
  }
}

/* Loads, stores, multiplies and divides without end. */
static void compute(void *argument) {
  (void)argument;
  static volatile uint32_t matrix[ORDER][ORDER];
  for (unsigned step = 0;; step++) {
    unsigned row = step % ORDER, column = step / ORDER % ORDER;
    uint32_t sum = step;
    for (unsigned at = 0; at < ORDER; at++) sum += matrix[row][at] * matrix[at][column];
    matrix[row][column] = sum / (column + 3);
  }
}

static void start_thread(unsigned id, unsigned priority, void (*body)(void *), uintptr_t argument) {
  static uint64_t stacks[3][64];
  if (!rmt_thread_create(id, priority, body, (void *)argument, stacks[id - 1], sizeof stacks[0])) exit(2);
  rmt_runth(id);
}

uint32_t start_node(unsigned self, unsigned other) {
  uint32_t switches = soc_read(SWITCHES_STATE);
  rmt_chgpr(rmt_getotid(), switches & SWITCHES_STATE_EQUAL_THREADS ? LOAD_PRIORITY : LOOP_PRIORITY);
  load_header = LINK_HEADER(self, other, LOAD_PRIORITY);

  link_start();
  uint32_t preempts = switches & SWITCHES_STATE_PREEMPTS ? LINK_POLICY_PREEMPTS : 0;
  soc_write(LINK_POLICY(LINK_EVENT), SOC_PUT(LINK_POLICY_URGENT_FROM, LOOP_PRIORITY) | preempts);
  soc_write(LINK_DIRECT_CONTROL, LINK_DIRECT_CONTROL_RECEIVES);
  link_set_route(0, LINK_HEADER(self, other, 0), LINK_FOR_EVENTS | LINK_FOR_DATA | LINK_TO_PORT(CABLE));
  link_set_route(1, LINK_HEADER(other, self, 0), LINK_FOR_EVENTS | LINK_FOR_DATA | LINK_TO_PORT(0));
  uint32_t loop_header = LINK_HEADER(self, other, LOOP_PRIORITY);
  if (switches & SWITCHES_STATE_EQUAL_PACKETS) {
    /* These queue for the line with the load. They are raised as they leave, so as to reach the direct registers. */
    enum { PLAIN = 0x100 };
    loop_header = LINK_HEADER(PLAIN + self, other, LOAD_PRIORITY);
    link_set_route(2, loop_header, LINK_FOR_EVENTS | LINK_TO_PORT(CABLE) | LINK_NEW_PRIORITY(LOOP_PRIORITY));
    link_set_route(3, LINK_HEADER(PLAIN + other, self, 0), LINK_FOR_EVENTS | LINK_TO_PORT(0));
  }
  while (!link_is_online(LINK_EVENT, CABLE) || !link_is_online(LINK_DATA, CABLE)) continue;

  if (switches & SWITCHES_STATE_EVENTS) start_thread(1, LOAD_PRIORITY, flood, LINK_EVENT);
  if (switches & SWITCHES_STATE_DATA) start_thread(2, LOAD_PRIORITY, flood, LINK_DATA);
  if (switches & SWITCHES_STATE_COMPUTE) start_thread(3, LOAD_PRIORITY, compute, 0);
  return loop_header;
}
