/* Stores to 10,000 words, and watches 64 of them. Run it with --core five-stage --set traps.entries=2. */
#include <rmt-traps.h>
#include <stdio.h>

enum { WORDS = 10000, FIRST = 5000, WATCHED = 64 };
static volatile uint32_t words[WORDS], traps, lowest, highest;

static void changed(const struct rmt_trap_record *store) {
  if (traps++ == 0) lowest = store->value;
  highest = store->value;
}

int main(void) {
  if (!rmt_watch(&words[FIRST], WATCHED * sizeof *words, RMT_TRAP_IF_STORE, changed)) return 1;
  for (uint32_t at = 0; at < WORDS; at++) words[at] = words[at] + at;
  printf("%u traps, from word %u to %u\n", (unsigned)traps, (unsigned)lowest, (unsigned)highest);
  return 0;
}
