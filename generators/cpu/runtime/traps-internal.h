/* The registers of the trap table, for the handlers. */
#include <rmt-traps.h>

#define ENTRY(class, conditions, target) \
  (1u << RMT_TRAP_ENTRY_VALID | (target) << RMT_TRAP_ENTRY_TARGET | RMT_TRAP_CLASS_##class << RMT_TRAP_ENTRY_CLASS | (conditions))

RMT_INLINE void set_entry(uint32_t index, uint32_t entry, uint32_t address) {
  rmt_write(RMT_TRAP_INDEX, index);
  rmt_write(RMT_TRAP_ADDRESS, address);
  rmt_write(RMT_TRAP_ENTRY, entry);
}

/* `record` is 0 for the last instruction, or RMT_TRAP_RECORD_EARLIER. */
RMT_INLINE uint32_t record_word(uint32_t record, uint32_t word) {
  rmt_write(RMT_TRAP_INDEX, record + word);
  return rmt_read(RMT_TRAP_RECORD);
}

/* The status of the branch whose delay slot has the last status, or 0. A trap on a branch waits for its slot. */
RMT_INLINE uint32_t branch_status(uint32_t last) {
  return last >> RMT_TRAP_STATUS_IN_SLOT & 1 ? record_word(RMT_TRAP_RECORD_EARLIER, RMT_TRAP_RECORD_STATUS) : 0;
}

/* Replaces the table and the handler of the exception. */
void __rmt_traps_install(const struct rmt_trap_entry *table, size_t entries, void (*handler)(unsigned));
