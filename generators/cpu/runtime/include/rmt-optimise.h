/* Compile with -include rmt-optimise.h to run an unchanged program under the prefetch optimiser. */
#if !defined(RMT_OPTIMISE_H) && !defined(__ASSEMBLER__)
#define RMT_OPTIMISE_H
#include <rmt-traps.h>

#ifndef RMT_OPTIMISE_IDLE_CYCLES
#define RMT_OPTIMISE_IDLE_CYCLES 500000000
#endif

__attribute__((constructor)) static void rmt_optimise_from_start(void) { rmt_optimise(RMT_OPTIMISE_IDLE_CYCLES); }
#endif
