/* User-definable traps: the table, its records, watchpoints and the prefetch optimiser. */
#ifndef RMT_TRAPS_H
#define RMT_TRAPS_H
#include <rmt.h>

/* An entry of the table, as trapTable gives it. */
struct rmt_trap_entry {
  uint32_t entry, address;
};

/* An instruction that has completed. `address` is that of its data, or its target if it is a branch. */
struct rmt_trap_record {
  uint32_t pc, word, address, value, status;
};

/* A bit for each entry that fired, from a record's status. */
#define RMT_TRAP_FIRED_BITS(status) ((status) >> RMT_TRAP_STATUS_FIRED)

/*
 * Gives the calling thread this table, and calls the handler after each instruction that matches. All threads share
 * one handler. Returns 0 if the core has too few entries. With no entries it turns the traps off.
 */
int rmt_traps_load(const struct rmt_trap_entry *table, size_t entries, void (*handler)(const struct rmt_trap_record *));

/*
 * Calls the handler after each access whose first byte is one of these. `kinds` has RMT_TRAP_IF_LOAD, RMT_TRAP_IF_STORE
 * or both. It replaces the table, and returns 0 if the core cannot compare addresses or the range is empty or wraps.
 */
int rmt_watch(const volatile void *first, size_t bytes, uint32_t kinds, void (*handler)(const struct rmt_trap_record *));

/*
 * Finds the calling thread's hot loops and makes their strided loads and stores prefetch, until `idle_cycles` pass with
 * no patch. Returns 0 if the core lacks four entries or prefetching, or if the program was saved after such a run.
 */
int rmt_optimise(uint32_t idle_cycles);

#endif
