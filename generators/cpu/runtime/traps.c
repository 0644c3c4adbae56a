/* Loading a trap table, and watchpoints. */
#include "traps-internal.h"

static void (*user_handler)(const struct rmt_trap_record *);

void __rmt_traps_install(const struct rmt_trap_entry *table, size_t entries, void (*handler)(unsigned)) {
  rmt_write(RMT_TRAP_CONTROL, 0);
  if (entries == 0) return;
  for (size_t index = 0; index != RMT_TRAP_ENTRIES; index++) {
    if (index < entries) set_entry(index, table[index].entry, table[index].address);
    else set_entry(index, 0, 0);
  }
  rmt_on_exception(RMT_USER_TRAP, handler);
  rmt_write(RMT_TRAP_CONTROL, RMT_TRAP_IN_USER | RMT_TRAP_IN_KERNEL);
}

static void report(uint32_t which, uint32_t status) {
  if (!RMT_TRAP_FIRED_BITS(status)) return;
  struct rmt_trap_record record = {
      record_word(which, RMT_TRAP_RECORD_PC),    record_word(which, RMT_TRAP_RECORD_WORD),
      record_word(which, RMT_TRAP_RECORD_ADDRESS), record_word(which, RMT_TRAP_RECORD_VALUE), status};
  user_handler(&record);
}

static void report_both(unsigned code) {
  (void)code;
  uint32_t last = record_word(0, RMT_TRAP_RECORD_STATUS);
  report(RMT_TRAP_RECORD_EARLIER, branch_status(last));
  report(0, last);
}

int rmt_traps_load(const struct rmt_trap_entry *table, size_t entries, void (*handler)(const struct rmt_trap_record *)) {
  if (entries > RMT_TRAP_ENTRIES || (entries > 0 && handler == NULL)) return 0;
  if (RMT_TRAP_ENTRIES == 0) return 1;
  rmt_write(RMT_TRAP_CONTROL, 0);
  if (entries > 0) user_handler = handler;
  __rmt_traps_install(table, entries, report_both);
  return 1;
}

int rmt_watch(const volatile void *first, size_t bytes, uint32_t kinds, void (*handler)(const struct rmt_trap_record *)) {
  uint32_t low = (uint32_t)first, high = low + bytes - 1;
  kinds &= RMT_TRAP_IF_LOAD | RMT_TRAP_IF_STORE;
  if (!RMT_TRAP_ADDRESS_COMPARE || bytes == 0 || high < low || kinds == 0) return 0;
  const struct rmt_trap_entry table[] = {
      {ENTRY(ACCESS, kinds | RMT_TRAP_IF_ABOVE | RMT_TRAP_IF_EQUAL, 0), low},
      {ENTRY(ACCESS, RMT_TRAP_IF_ABOVE, 0), high},
  };
  return rmt_traps_load(table, 2, handler);
}
