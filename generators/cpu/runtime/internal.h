#include <stdint.h>

/* A program may bring its own version of any library function. */
#define REPLACEABLE __attribute__((weak))

#define MMU_WRITE(number, value) \
  __asm__ volatile("rmt.mtimm %0, %1\n\trmt.mtdmm %0, %1" : : "r"(value), "r"(number) : "memory")

/* Readies both MMUs to store an entry that maps the 16 MB page of this number onto itself. */
void __rmt_stage_page(uint32_t page, int locked);
