/* Start-up, the console, threads and periodic release. */
#include <rmt.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "internal.h"

#define HOST(offset) (*(volatile uint32_t *)(RMT_HOST + (offset)))

void (*__rmt_handlers[32])(unsigned);

REPLACEABLE int putchar(int character) { return HOST(RMT_HOST_CONSOLE) = (unsigned char)character; }

REPLACEABLE void exit(int code) {
  HOST(RMT_HOST_EXIT) = code;
  for (;;) continue;
}

/* The status that a shell gives a process killed by SIGABRT. */
REPLACEABLE void abort(void) { exit(134); }

/* Not 0, which is the group of every empty entry. */
#define RUNTIME_GROUP 63

#if RMT_TLB_ENTRIES
void __rmt_stage_page(uint32_t page, int locked) {
  enum { OPEN = 0x700, LOCKED = 0x800, LARGE_PAGE = 0xc03, LOCKABLE = 8, UNCACHED = 4, DEVICES = 0xc0 };
  MMU_WRITE(RMT_MMU_ENTRY1, page << 24 | OPEN | (locked ? LOCKED : 0));
  MMU_WRITE(RMT_MMU_ENTRY2, page << 24 | LARGE_PAGE | RUNTIME_GROUP << 4 | (page >= DEVICES ? UNCACHED : LOCKABLE));
}
#endif

/* Caches work only behind the MMU, so RAM and the devices are mapped onto themselves in 16 MB pages. */
static void map_memory(void) {
#if RMT_CACHES && RMT_TLB_ENTRIES
  for (uint32_t entry = 0; entry < 2; entry++) {
    __rmt_stage_page(entry ? RMT_HOST >> 24 : 0, 1);
    MMU_WRITE(RMT_MMU_WRITE_INDEXED, entry);
  }
#endif
}

void rmt_use_caches(uint32_t context) {
#if RMT_CACHES
  uint32_t on = 3u << 2 * (context & 7);
#if RMT_TLB_ENTRIES
  MMU_WRITE(RMT_MMU_GROUP, RUNTIME_GROUP << 16 | on);
  MMU_WRITE(RMT_MMU_START, on);
#endif
  rmt_write(RMT_INSTRUCTION_CACHE + RMT_CACHE_ON, on);
  rmt_write(RMT_DATA_CACHE + RMT_CACHE_ON, on);
#endif
}

extern void (*__init_array_start[])(void), (*__init_array_end[])(void);
int main(int, char **);

/* Memory is loaded with zeros where the program has none of its own, so nothing is cleared here. */
REPLACEABLE void _start(void) {
  static char *arguments[] = {"program", NULL};
  map_memory();
  rmt_use_caches(0);
#if RMT_CACHES
  rmt_write(RMT_INSTRUCTION_CACHE + RMT_CACHE_BUS_ORDER, 1);
  rmt_write(RMT_DATA_CACHE + RMT_CACHE_BUS_ORDER, 1);
#endif
  for (void (**constructor)(void) = __init_array_start; constructor < __init_array_end; constructor++) (*constructor)();
  exit(main(1, arguments));
}

REPLACEABLE clock_t clock(void) { return rmt_read(RMT_CYCLES_LOW); }

uint64_t rmt_cycles(void) {
  for (;;) {
    uint32_t high = rmt_read(RMT_CYCLES_HIGH), low = rmt_read(RMT_CYCLES_LOW);
    if (high == rmt_read(RMT_CYCLES_HIGH)) return (uint64_t)high << 32 | low;
  }
}

void rmt_on_exception(unsigned code, void (*handler)(unsigned)) { __rmt_handlers[code % 32] = handler; }

#if RMT_THREAD_CONTROL
/* Lies at the top of the thread's stack. */
struct thread {
  void (*body)(void *);
  void *argument;
  /* UNJOINED, FINISHED, or the ID of the thread that waits for this one. */
  volatile uint32_t joiner;
};
#define UNJOINED 0xffffffffu
#define FINISHED 0xfffffffeu

struct thread *__rmt_threads[RMT_THREAD_IDS];
void __rmt_thread_entry(void);

int rmt_thread_create(uint32_t id, uint32_t priority, void (*body)(void *), void *argument, void *stack, size_t bytes) {
  if (id >= RMT_THREAD_IDS || bytes < 64 || !rmt_mkth(id, (uint32_t)__rmt_thread_entry)) return 0;
  struct thread *thread = (struct thread *)(((uintptr_t)stack + bytes - sizeof *thread) & ~7u);
  *thread = (struct thread){body, argument, UNJOINED};
  __rmt_threads[id] = thread;
  rmt_use_caches(rmt_getcnum(id));
  return rmt_chgpr(id, priority);
}

void __rmt_thread_main(struct thread *self) {
  rmt_write(RMT_OWN_STATUS, RMT_STATUS_USE_BASE);
  self->body(self->argument);
  uint32_t joiner = __sync_val_compare_and_swap(&self->joiner, UNJOINED, FINISHED);
  /* The joiner may have announced itself and not yet stopped. */
  while (joiner != UNJOINED && !rmt_runth(joiner)) continue;
  rmt_delth(rmt_getotid());
}

void rmt_thread_join(uint32_t id) {
  struct thread *thread = id < RMT_THREAD_IDS ? __rmt_threads[id] : NULL;
  if (thread == NULL) return;
  if (__sync_bool_compare_and_swap(&thread->joiner, UNJOINED, rmt_getotid())) rmt_stopslf();
  while (rmt_getcnum(id)) continue;
  __rmt_threads[id] = NULL;
}
#endif

#if RMT_TIMERS && RMT_SHARED_REGISTERS
/* A timer does not wake a stopped thread, but it does interrupt one that waits for a value that never comes. */
extern const char __rmt_period_begun[];

static void begin_period(unsigned code) {
  (void)code;
  rmt_write(RMT_OWN_STATUS, rmt_read(RMT_OWN_STATUS) & ~RMT_STATUS_INTERRUPTS_ON);
  rmt_write(RMT_OWN_EXCEPTION_PC, (uint32_t)__rmt_period_begun);
}

void rmt_period_start(uint32_t cycles) {
  rmt_on_exception(RMT_TIMER_INTERRUPT, begin_period);
  rmt_write(RMT_OWN_COUNT, 0);
  rmt_write(RMT_OWN_COMPARE, cycles - 1);
  rmt_write(RMT_OWN_STATUS, RMT_STATUS_USE_BASE | RMT_STATUS_PERIODIC | RMT_STATUS_TIMER_ON);
}

__attribute__((noinline, noclone)) int rmt_period_wait(void) {
  int on_time = !(rmt_read(RMT_OWN_CAUSE) & RMT_CAUSE_TIMER);
  uint32_t status = rmt_read(RMT_OWN_STATUS) | RMT_STATUS_INTERRUPTS_ON;
  __asm__ volatile("rmt.mtc0 %0, %1\n\trmt.gpco $0, 30, 0\n__rmt_period_begun:" : : "r"(status), "r"(RMT_OWN_STATUS) : "memory");
  rmt_write(RMT_OWN_CAUSE, 0);
  return on_time;
}
#endif
