/* Start-up after any reset, address translation and interrupts. */
#include <soc.h>

#include "internal.h"

extern uint32_t __data_start[], __data_end[], __data_copy[], __bss_start[], __bss_end[];
__attribute__((section(".data"))) volatile uint32_t __soc_has_run;

/* A reset does not load the RAM again, so the first start saves the variables and each later one restores them. */
static void restore_variables(void) {
  for (volatile uint32_t *word = __data_start, *copy = __data_copy; word < __data_end; word++, copy++) {
    if (!__soc_has_run) *copy = *word;
    else if (word != &__soc_has_run) *word = *copy;
  }
  /* At the first start too, since the boot loader leaves what an earlier program had there. */
  for (volatile uint32_t *word = __bss_start; word < __bss_end; word++) *word = 0;
  /* Another reset may come at any moment, and drops what the cache holds. */
  soc_flush_cache();
  __soc_has_run = 1;
  soc_flush_cache();
}

void soc_flush_cache(void) {
#if RMT_CACHES
  rmt_write(RMT_DATA_CACHE + RMT_CACHE_FLUSH_ALL, 1);
  while (rmt_read(RMT_DATA_CACHE + RMT_CACHE_FLUSH)) continue;
#endif
  __asm__ volatile("sync" : : : "memory");
}

#if RMT_CACHES && RMT_TLB_ENTRIES
static const uint8_t pages[] = SOC_PAGES;

static void map_page(uint32_t page) {
  __rmt_stage_page(page, 0);
  MMU_WRITE(RMT_MMU_WRITE_OLDEST, 0);
}

static void refill(unsigned code) {
  uint32_t page = rmt_read(RMT_OWN_BAD_ADDRESS) >> 24;
  for (unsigned at = 0; at < sizeof pages; at++) {
    if (pages[at] == page) return map_page(page);
  }
  /* The access is made again, and is then reported. */
  rmt_on_exception(code, NULL);
}

/* The runtime has mapped the RAM and the first of the pages. Those that do not fit are mapped when they are used. */
static void map_windows(void) {
  for (unsigned at = 1; at < sizeof pages && at + 1 < RMT_TLB_ENTRIES; at++) map_page(pages[at]);
  if (sizeof pages < RMT_TLB_ENTRIES) return;
  /* Handlers use the peripherals' page and cannot take a miss, so it is locked even in the smallest TLB. */
  MMU_WRITE(RMT_MMU_LOCK_LIMIT, RMT_TLB_ENTRIES / 2);
  __rmt_stage_page(pages[0], 1);
  MMU_WRITE(RMT_MMU_WRITE_INDEXED, 1);
  rmt_on_exception(RMT_FETCH_TLB_MISS, refill);
  rmt_on_exception(RMT_DATA_TLB_MISS, refill);
}
#else
static void map_windows(void) {}
#endif

static void prepare(void) {
  restore_variables();
  map_windows();
}
__attribute__((used, section(".init_array.00000"))) static void (*const before_constructors)(void) = prepare;

#if SOC_HAS_IRC && SOC_CORE_TAKES_INTERRUPTS
static void (*handlers[32])(unsigned);

void soc_end_interrupt(unsigned channel) {
  soc_write(IRC_CLEAR, 1u << channel);
  soc_write(IRC_LATCH, IRC_LATCH_CLEAR);
  /* Waits for the writes, so that the same level is not taken twice. */
  soc_read(IRC_LATCH);
}

static void listen_to(unsigned channel) {
  uint32_t bit = 1u << channel % 32;
  rmt_write(RMT_OWN_INTERRUPT_WAIT, rmt_read(RMT_OWN_INTERRUPT_WAIT) | bit);
  soc_write(IRC_MODE, IRC_MODE_NORMAL);
}

static void unmask(unsigned channel) {
  listen_to(channel);
  /* Not through the mask itself, which another thread may be changing too. */
  soc_write(IRC_UNMASK, 1u << channel % 32 | IRC_MASK_ALL);
}

static void dispatch(unsigned code) {
  (void)code;
  unsigned channel = soc_read(IRC_LATCH) & IRC_LATCH_LEVEL;
  if (handlers[channel] == NULL) return;
#if SOC_THREADS_SHARE_INTERRUPTS
  handlers[channel](channel);
  /* Taking it cleared its bit in the one mask of all threads. No other is taken while that is set again. */
  soc_write(IRC_MODE, 0);
  soc_end_interrupt(channel);
  listen_to(channel);
#else
  /* By now the latch may hold a level that another thread waits for. */
  if (!(rmt_read(RMT_OWN_INTERRUPT_WAIT) >> channel & 1)) return;
  handlers[channel](channel);
  soc_end_interrupt(channel);
#endif
}

#if !SOC_THREADS_SHARE_INTERRUPTS
void soc_wake_on_interrupt(unsigned channel) { unmask(channel); }
#endif

void soc_on_interrupt(unsigned channel, void (*handler)(unsigned)) {
  handlers[channel % 32] = handler;
  rmt_on_exception(RMT_HARDWARE_INTERRUPT, dispatch);
  unmask(channel);
  rmt_write(RMT_OWN_STATUS, rmt_read(RMT_OWN_STATUS) | RMT_STATUS_INTERRUPTS_ON);
}
#endif
