/* The prefetch optimiser of Ukezono's thesis: find a hot loop, observe its addresses, patch it, and start again. */
#include "traps-internal.h"

#if RMT_TRAP_ENTRIES >= 4 && RMT_PREFETCH_DISTANCE
enum {
  HOT = 100,
  OBSERVED = 100,
  /* A loop that ends early is still patched if it was seen this often. */
  ENOUGH = 8,
  /* Traps with no sight of the loop's branch, after which it has been left some other way. */
  PATIENCE = 4096,
  LOOPS = 256,
  SITES = 128,
  /* Entries 0 to 2 select loop branches. The others mask finished loops, and this one also selects the accesses. */
  SPARE = 3,
};
#define FINISHED 0xffffffffu
#define JAL 3
#define DEVICES 0xc0000000u

/* Both tables are hashed by PC. */
static struct loop {
  uint32_t pc, count;
} loops[LOOPS];

/* A site whose stride has varied has a count of FINISHED. */
static struct site {
  uint32_t pc, last, count;
  int32_t stride;
} sites[SITES];

static struct {
  struct loop *loop;
  uint32_t iterations, patience, idle_cycles, last_patch, masks, site_count;
} state;
static uint8_t sites_used[SITES];

/* It lies among the code, so that it is saved with the patches. */
extern volatile uint32_t __rmt_optimised;
__asm__(".pushsection .text.__rmt_optimised, \"ax\"\n.align 2\n__rmt_optimised: .word 0\n.popsection");
/* Any other word would do. This one, sll $0, $0, 1, adds no instruction to what the program needs. */
#define OPTIMISED 0x40

static void mask_loop(uint32_t pc) {
  state.masks = state.masks == RMT_TRAP_ENTRIES - 1 - SPARE ? 0 : state.masks + 1;
  set_entry(SPARE + state.masks, ENTRY(TRANSFER, RMT_TRAP_IF_AT_PC, 0), pc);
}

/* The prefetching form of a load or store, or the same word if it has none. */
static uint32_t with_prefetch(uint32_t word, int32_t stride) {
  static const uint32_t forms[16] = {
      [0] = RMT_OPCODE_PFLB,  [1] = RMT_OPCODE_PFLH, [3] = RMT_OPCODE_PFLW, [4] = RMT_OPCODE_PFLBU,
      [5] = RMT_OPCODE_PFLHU, [8] = RMT_OPCODE_PFSB, [9] = RMT_OPCODE_PFSH, [11] = RMT_OPCODE_PFSW,
  };
  uint32_t form = word >> 30 == 2 ? forms[word >> 26 & 15] : 0;
  int16_t offset = word;
  if (form == 0 || offset < -512 || offset > 511) return word;
  return form | (word & 0x03ff03ff) | (stride < 0 ? RMT_OPCODE_DOWN : 0);
}

static void patch(void) {
  int patched = 0;
  for (uint32_t used = 0; used < state.site_count; used++) {
    struct site *site = &sites[sites_used[used]];
    if (site->count != FINISHED && site->count >= ENOUGH && site->stride != 0 && site->last < DEVICES) {
      volatile uint32_t *code = (volatile uint32_t *)site->pc;
      uint32_t word = *code, replacement = with_prefetch(word, site->stride);
      if (replacement != word) *code = replacement, patched = 1;
    }
    site->count = 0;
  }
  if (patched) {
    /* The instruction cache snoops the write-back. */
    rmt_write(RMT_DATA_CACHE + RMT_CACHE_FLUSH_ALL, 1);
    while (rmt_read(RMT_DATA_CACHE + RMT_CACHE_FLUSH)) continue;
    state.last_patch = rmt_read(RMT_CYCLES_LOW);
  }
  state.loop->count = FINISHED;
  set_entry(SPARE, 0, 0);
  mask_loop(state.loop->pc);
  state.site_count = 0;
}

static void observe_access(uint32_t pc, uint32_t address) {
  uint32_t slot = pc / 4 % SITES;
  struct site *site = &sites[slot];
  if (site->count == 0) {
    *site = (struct site){pc, address, 1, 0};
    sites_used[state.site_count++] = slot;
  } else if (site->pc == pc && site->count != FINISHED) {
    int32_t step = address - site->last;
    site->count = site->stride == 0 || step == site->stride ? site->count + 1 : FINISHED;
    site->stride = step;
    site->last = address;
  }
}

static void find(unsigned code);

/* The record of the loop branch that fired, with its status, which is 0 if there is none. */
RMT_INLINE uint32_t fired_branch(uint32_t last, uint32_t *status) {
  int is_last = RMT_TRAP_FIRED_BITS(last) & 1;
  *status = is_last ? last : branch_status(last);
  if (!(RMT_TRAP_FIRED_BITS(*status) & 1)) *status = 0;
  return is_last ? 0 : RMT_TRAP_RECORD_EARLIER;
}

static void observe(unsigned code) {
  (void)code;
  uint32_t status, last = record_word(0, RMT_TRAP_RECORD_STATUS), which = fired_branch(last, &status);
  if (RMT_TRAP_FIRED_BITS(last) >> SPARE & 1)
    observe_access(record_word(0, RMT_TRAP_RECORD_PC), record_word(0, RMT_TRAP_RECORD_ADDRESS));
  int ends = --state.patience == 0;
  if (status && record_word(which, RMT_TRAP_RECORD_PC) == state.loop->pc) {
    state.patience = PATIENCE;
    ends = ++state.iterations == OBSERVED || !(status & RMT_TRAP_IF_TAKEN);
  }
  if (!ends) return;
  /* A loop that ended too soon to tell may become hot again. */
  if (state.iterations < ENOUGH && state.patience != 0) {
    while (state.site_count > 0) sites[sites_used[--state.site_count]].count = 0;
    state.loop->count = HOT / 2;
    set_entry(SPARE, 0, 0);
  } else {
    patch();
  }
  rmt_on_exception(RMT_USER_TRAP, find);
}

static void find(unsigned code) {
  (void)code;
  uint32_t status, which = fired_branch(record_word(0, RMT_TRAP_RECORD_STATUS), &status);
  uint32_t pc = record_word(which, RMT_TRAP_RECORD_PC);
  struct loop *loop = &loops[pc / 4 % LOOPS];
  if (loop->pc != pc) *loop = (struct loop){pc, 0};
  if (rmt_read(RMT_CYCLES_LOW) - state.last_patch > state.idle_cycles) {
    rmt_write(RMT_TRAP_CONTROL, 0);
  } else if (loop->count == FINISHED) {
    mask_loop(pc);
  } else if (!(status & RMT_TRAP_IF_TAKEN)) {
    loop->count = 0;
  } else if (++loop->count >= HOT) {
    state.loop = loop;
    state.iterations = 0;
    state.patience = PATIENCE;
    set_entry(SPARE, ENTRY(ACCESS, 0, SPARE), 0);
    rmt_on_exception(RMT_USER_TRAP, observe);
  }
}

int rmt_optimise(uint32_t idle_cycles) {
  static const struct rmt_trap_entry loop_branches[] = {
      {ENTRY(TRANSFER, RMT_TRAP_IF_BACKWARD, 0), 0},
      {ENTRY(TRANSFER, JAL << RMT_TRAP_ENTRY_OPCODE, 0), 0},
      {ENTRY(TRANSFER, RMT_TRAP_IF_INDIRECT | RMT_TRAP_IF_RETURN, 0), 0},
  };
  if (__rmt_optimised) return 0;
  __rmt_optimised = OPTIMISED;
  state.idle_cycles = idle_cycles;
  state.last_patch = rmt_read(RMT_CYCLES_LOW);
  __rmt_traps_install(loop_branches, SPARE, find);
  return 1;
}
#else
int rmt_optimise(uint32_t idle_cycles) { return (void)idle_cycles, 0; }
#endif
