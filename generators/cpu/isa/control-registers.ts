/**
 * The registers that every thread has. A thread reaches its own at `OWN_REGISTERS` plus the position in this list, and
 * those of a context at `contextRegisterBases` plus the context.
 */
export const threadRegisters = [
  ...["status", "table", "id", "instructions", "count", "compare", "floatControl", "badAddress"],
  ...["exceptionPc", "cause", "interruptWait", "interruptLevel", "rateTarget"],
] as const;

export type ThreadRegister = (typeof threadRegisters)[number];

export const OWN_REGISTERS = 0xe0;

export const contextRegisterBases: Readonly<Partial<Record<ThreadRegister, number>>> = {
  status: 0x00,
  table: 0x08,
  id: 0x10,
  instructions: 0x18,
  count: 0x20,
  compare: 0x28,
  floatControl: 0x30,
  exceptionPc: 0x48,
  cause: 0x50,
  interruptWait: 0x58,
  interruptLevel: 0x60,
  rateTarget: 0x100,
};

/** The address at which a thread reaches one of its own registers. */
export function ownRegister(name: ThreadRegister): number {
  return OWN_REGISTERS + threadRegisters.indexOf(name);
}

/** Registers of the whole core. Those from 0x100 up are Tactus's own; the chip's manual has none there. */
export const coreRegisters = {
  issueMode: 0x38,
  cyclesLow: 0x39,
  cyclesHigh: 0x3a,
  exceptionBase: 0x6a,
  instructionCache: 0x80,
  dataCache: 0x86,
  /** These six are followed by one register for each context. */
  rateState: 0x108,
  rateBacklog: 0x110,
  partitionMask: 0x118,
  partitionLimit: 0x120,
  fetchCount: 0x128,
  issueCount: 0x130,
  evictionThreshold: 0x140,
  queueFloor: 0x141,
  ratePeriod: 0x142,
  rateTuning: 0x143,
  /** Of the thread-slot core: instructions that entered a station ahead of their operands. */
  delayedIssues: 0x144,
  /** The cycles in which one could not, since its result is also an operand. */
  refusedDelays: 0x145,
} as const;

/** Offsets from `instructionCache` and `dataCache`. */
export const cacheRegisters = { on: 0, replacement: 1, busOrder: 2, lock: 3, reset: 4, flush: 5, flushAll: 6 } as const;

/** The private address space of each MMU. */
export const mmuRegisters = {
  start: 0x00,
  flushAll: 0x04,
  flushEntry: 0x08,
  flushContexts: 0x0c,
  flushGroup: 0x10,
  resetOrder: 0x14,
  lockLimit: 0x18,
  entry1: 0x1c,
  entry2: 0x20,
  writeIndexed: 0x24,
  writeOldest: 0x28,
  group: 0x2c,
  faultAddress: 0x30,
  faultLog: 0x34,
  readIndex: 0x38,
  readData: 0x3c,
} as const;

/** Bit positions in Status. */
export const statusBits = {
  interruptsOn: 0,
  inException: 1,
  mode: 3,
  useBase: 6,
  masks: 8,
  bootVector: 22,
  periodic: 23,
  timerOn: 24,
} as const;

export const STATUS_WRITABLE = 0x01c00f7b;
export const ISSUE_MODE_WRITABLE = 0x0fffffff;

/** Bit positions in Cause. The four pending bits line up with the masks in Status. */
export const causeBits = {
  code: 2,
  software0: 8,
  software1: 9,
  hardware: 10,
  timer: 11,
  level: 12,
  inDelaySlot: 31,
} as const;

/** The STATE field of a thread table word, as far as software can see it. */
export const threadStates = { invalid: 0, run: 1, ready: 2, notReady: 3 } as const;

export const NORMAL_VECTOR = 0x80000000;
export const BOOT_VECTOR = 0xbfc00200;
export const NO_THREAD = 0xffffffff;
/** While this shared register is not zero, a waiting thread gives its context to the cached thread that it waits for. */
export const HAND_OVER_REGISTER = 31;

/** The values of bits 1:0 of the Issue Mode register. */
export const issueModes = { onePerThread: 0, highestFirst: 1, assigned: 2 } as const;
