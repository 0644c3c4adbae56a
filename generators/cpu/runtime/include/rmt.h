/* Threads, priorities, counters and exceptions of the RMT core. */
#ifndef RMT_H
#define RMT_H

/* Written from the instruction table and the core's options: register numbers, RMT_THREADS and the like. */
#include <rmt-core.h>

#define RMT_STATUS_INTERRUPTS_ON 0x1
#define RMT_STATUS_USE_BASE 0x40
#define RMT_STATUS_PERIODIC 0x800000
#define RMT_STATUS_TIMER_ON 0x1000000
#define RMT_CAUSE_TIMER 0x800

/* For RMT_OWN_FLOAT_CONTROL: one rounding mode, and the exceptions that trap. */
#define RMT_ROUND_NEAREST 0x00
#define RMT_ROUND_TOWARDS_ZERO 0x10
#define RMT_ROUND_UP 0x20
#define RMT_ROUND_DOWN 0x30
#define RMT_TRAP_ON_UNDERFLOW 0x1
#define RMT_TRAP_ON_OVERFLOW 0x2
#define RMT_TRAP_ON_DIVIDE_BY_ZERO 0x4
#define RMT_TRAP_ON_INVALID 0x8

#ifndef __ASSEMBLER__
#include <stddef.h>
#include <stdint.h>

#define RMT_INLINE static inline __attribute__((always_inline))

/* Intrinsics take and give the contents of a floating-point register as bits. These four convert at no cost. */
#define RMT_REINTERPRET(name, To, From)                       \
  RMT_INLINE To name(From value) {                            \
    union { From given; To wanted; } both = {value};          \
    return both.wanted;                                       \
  }
RMT_REINTERPRET(rmt_bits_of_double, uint64_t, double)
RMT_REINTERPRET(rmt_double_of_bits, double, uint64_t)
RMT_REINTERPRET(rmt_bits_of_float, uint32_t, float)
RMT_REINTERPRET(rmt_float_of_bits, float, uint32_t)

#ifdef __mips_hard_float
#define RMT_FPR(operand) "%" #operand
#define RMT_FPR_LOAD(operand)
#define RMT_FPR_STORE
#define RMT_FPR_IN(bits) "f"(rmt_double_of_bits(bits))
#define RMT_FPR_OUT(variable) "=f"(variable)
#else
/* The compiler then knows nothing of these registers, so operands pass through memory. */
#define RMT_FPR(operand) "$f" #operand
#define RMT_FPR_LOAD(operand) "ldc1 $f" #operand ", %" #operand "\n\t"
#define RMT_FPR_STORE "\n\tsdc1 $f0, %0"
#define RMT_FPR_IN(bits) "m"(*(uint64_t[]){bits})
#define RMT_FPR_OUT(variable) "=m"(variable)
#endif

/* A macro for each instruction of the core that MIPS II lacks, such as rmt_rtl(x, 3) and rmt_sadd_16(a, b). */
#include <rmt-intrinsics.h>

RMT_INLINE uint32_t rmt_read(uint32_t number) {
  uint32_t value;
  __asm__ volatile("rmt.mfc0 %0, %1" : "=r"(value) : "r"(number) : "memory");
  return value;
}

RMT_INLINE void rmt_write(uint32_t number, uint32_t value) {
  __asm__ volatile("rmt.mtc0 %0, %1" : : "r"(value), "r"(number) : "memory");
}

/* Reads a device register exactly once. An ordinary load may run speculatively, or twice. */
RMT_INLINE uint32_t rmt_device_read(const volatile void *address) {
  uint32_t value;
  __asm__ volatile("rmt.iolw %0, %1" : "=r"(value) : "r"(address) : "memory");
  return value;
}

/* Clocks since reset. */
uint64_t rmt_cycles(void);
/* Instructions that the calling thread has committed. */
RMT_INLINE uint32_t rmt_instructions(void) { return rmt_read(RMT_OWN_INSTRUCTIONS); }

/* The thread instructions, as rmt_mkth(id, pc), rmt_runth(id), rmt_getotid() and so on. */
#define RMT_THREAD_INSTRUCTION(name, parameters, operands, ...)                    \
  RMT_INLINE uint32_t rmt_##name parameters {                                      \
    uint32_t result;                                                               \
    __asm__ volatile("rmt." #name " " operands : "=r"(result) : __VA_ARGS__ : "memory"); \
    return result;                                                                 \
  }
#define RMT_WITH_0(name) RMT_THREAD_INSTRUCTION(name, (void), "%0", )
#define RMT_WITH_1(name) RMT_THREAD_INSTRUCTION(name, (uint32_t a), "%0, %1", "r"(a))
#define RMT_WITH_2(name) RMT_THREAD_INSTRUCTION(name, (uint32_t a, uint32_t b), "%0, %1, %2", "r"(a), "r"(b))
RMT_THREAD_INSTRUCTIONS

/* Shared registers. `number` and `partner` are constants from 0 to 31. */
#define RMT_SHARED_READ(text, ...)                                     \
  __extension__({                                                      \
    uint32_t rmt_value;                                                \
    __asm__ volatile(text : "=r"(rmt_value) : __VA_ARGS__ : "memory"); \
    rmt_value;                                                         \
  })
#define RMT_SHARED_WRITE(text, value, ...) __asm__ volatile(text : : "r"((uint32_t)(value)), __VA_ARGS__ : "memory")
#define rmt_shared_read(number) RMT_SHARED_READ("rmt.rgpsh %0, %1", "n"(number))
#define rmt_shared_write(number, value) RMT_SHARED_WRITE("rmt.wgpsh %0, %1", value, "n"(number))
#define rmt_lock(number) RMT_SHARED_READ("rmt.rgpex %0, %1", "n"(number))
#define rmt_unlock(number, value) RMT_SHARED_WRITE("rmt.wgpex %0, %1", value, "n"(number))
#define rmt_consume(number, partner) RMT_SHARED_READ("rmt.gpco %0, %1, %2", "n"(number), "n"(partner))
#define rmt_produce(number, partner, value) RMT_SHARED_WRITE("rmt.gppr %0, %1, %2", value, "n"(number), "n"(partner))
#define rmt_barrier(number, threads) RMT_SHARED_WRITE("rmt.bar %0, %1", threads, "n"(number))

/* IDs from 1 to RMT_THREAD_IDS - 1 may be given to rmt_thread_create. The first thread has ID 0 and priority 0. */
#define RMT_THREAD_IDS 64

/* Makes a stopped thread, which rmt_runth(id) starts. Returns 0 if the ID is in use or no context is free. */
int rmt_thread_create(uint32_t id, uint32_t priority, void (*body)(void *), void *argument, void *stack, size_t bytes);
/* Stops the caller until the body of that thread has returned and its context is free. */
void rmt_thread_join(uint32_t id);

/* Turns the caches on for a context. A thread that comes back from the context cache has them off. */
void rmt_use_caches(uint32_t context);

/* Handles an exception or interrupt, for every thread. The handler returns to the exception PC. */
void rmt_on_exception(unsigned code, void (*handler)(unsigned code));

#if RMT_TIMERS && RMT_SHARED_REGISTERS
/* Starts the caller's timer. This takes over the timer interrupt and shared register 30. */
void rmt_period_start(uint32_t cycles);
/* Sleeps, using no resource, until the next period begins. Returns 0 at once if it has begun already. */
int rmt_period_wait(void);
#endif

#endif
#endif
