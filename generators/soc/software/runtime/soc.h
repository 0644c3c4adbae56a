/* The peripherals of a system. */
#ifndef SOC_H
#define SOC_H

#include <rmt.h>
/* Written from the description of each block: addresses, masks and interrupt numbers. */
#include <soc-registers.h>

#ifndef __ASSEMBLER__

/* Reads a register exactly once, after the thread's earlier stores. */
RMT_INLINE uint32_t soc_read(uintptr_t address) { return rmt_device_read((const volatile void *)address); }

RMT_INLINE void soc_write(uintptr_t address, uint32_t value) {
  __asm__ volatile("sw %z0, 0(%1)" : : "rJ"(value), "r"(address) : "memory");
}

/* A number in the place of the field with this mask, and the number that such a field holds. */
#define SOC_PUT(mask, number) ((uint32_t)(number) << __builtin_ctz(mask) & (mask))
#define SOC_GET(mask, word) (((word) & (mask)) >> __builtin_ctz(mask))

/* Writes the data cache back to memory. Call it before a DMA controller reads or writes a buffer. */
void soc_flush_cache(void);

#if SOC_CONSOLE
/* Waits for a byte from the console. */
int getchar(void);
#endif

#if SOC_HAS_IRC && SOC_CORE_TAKES_INTERRUPTS
/* Unmasks a channel, and lets it interrupt the calling thread. The handler must make its device stop asking. */
void soc_on_interrupt(unsigned channel, void (*handler)(unsigned channel));
#if !SOC_THREADS_SHARE_INTERRUPTS
/* Unmasks a channel, and lets it restart the calling thread, with no handler, whenever that has stopped itself. */
void soc_wake_on_interrupt(unsigned channel);
#endif
/* Ends a request whose device has stopped asking, so that the next can come. It is called after each handler. */
void soc_end_interrupt(unsigned channel);
#endif

#endif
#endif
