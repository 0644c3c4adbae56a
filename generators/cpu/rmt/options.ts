import { option } from "tactus";
import { assistOptions } from "../memory/fill/assist.js";
import { trapOptions } from "../traps/options.js";
import { vectorOptions } from "../vector/options.js";

const power = (min: number, max: number): ReturnType<typeof option.integer> =>
  option.integer({ min, max, powerOfTwo: true });
const limit = option.integer({ min: 0, max: 255 });

/** The options of a cache whose defaults come from a preset. */
export const cacheOptions = {
  /** The size; 0 leaves the cache out. */
  bytes: option.either(option.choice([0]), power(64, 1 << 20)),
  /** Lines in a set. */
  ways: power(1, 8),
  /** The length of a line. */
  lineBytes: power(8, 64),
  /** Lines in the victim buffer. */
  victimLines: option.integer({ min: 0, max: 16 }),
  /** Misses that may be outstanding. */
  misses: option.integer({ min: 1, max: 16 }),
  /** Words that its bus moves at once. */
  busWords: power(1, 8),
  ...assistOptions,
};

/** The options of the RMT core. One that is not given has the preset's value. */
export const rmtOptions = {
  /** The starting point: `tiny` fits an iCE40 HX8K, `small` an Artix-7 35T, and `full` has the sizes of the chip. */
  preset: option.choice(["tiny", "small", "full"]).default("small"),
  /** Hardware contexts. */
  threads: option.integer({ min: 1, max: 8 }),
  /** Bits of a priority. */
  priorityBits: option.integer({ min: 1, max: 8 }),
  /** Instructions fetched in a cycle. */
  fetchWidth: power(1, 8),
  /** Instructions issued in a cycle. */
  issueWidth: option.integer({ min: 1, max: 4 }),
  /** Instructions committed in a cycle. */
  commitWidth: option.integer({ min: 1, max: 4 }),

  /** Who fetches: the highest priority, or the highest that holds no more of the queue than the next below. */
  fetchPolicy: option.choice(["priority", "occupancy"]),
  /** Who issues: the highest priority, or the highest that holds no more of the stations than the next below. */
  issuePolicy: option.choice(["priority", "occupancy"]),
  /** Under `occupancy`, a thread that misses the instruction cache keeps its fetch slots, which go unused. */
  holdOnMiss: option.boolean(),
  /** A thread with more unresolved branches than this yields fetch and issue; 0 is no limit. */
  yieldBranches: limit,
  /** The same for instructions in the reorder buffer. */
  yieldInFlight: limit,
  /** The same for instructions in the reservation stations. */
  yieldWaiting: limit,
  /** A thread with this many instructions queued yields fetch; 0 leaves the limit at three quarters of the queue. */
  yieldQueued: limit,
  /** A thread that has fetched more blocks than this in five cycles yields fetch; 0 is no limit. */
  yieldStages: option.integer({ min: 0, max: 2 }),
  /** A thread below the highest yields fetch for this many cycles after each of its fetches. */
  yieldAfterFetch: option.integer({ min: 0, max: 15 }),
  /** A thread that mispredicts one branch in six yields fetch with more unresolved branches than this; 0 is no limit. */
  yieldDoubtful: limit,
  /** What a reservation station sends first. */
  stationSelect: option.choice(["priority-then-age", "age"]),
  /** Cycles between a result's broadcast and its use. 1 shortens the critical path. */
  wakeupLatency: option.choice([0, 1]),
  /** Holds a thread to a rate of commits: by gating its fetch, or by biasing the `occupancy` policies as well. */
  ipcControl: option.choice(["off", "gate", "feedback"]),

  /** The reorder buffer is private to each thread, or shared under masks of partitions or limits on their number. */
  buffers: option.choice(["private", "reserved", "capped"]),
  /** Shares the instruction queue in the same way. */
  sharedQueue: option.boolean(),
  /** Entries in a partition of a shared buffer. */
  partitionSize: power(2, 32),
  /** A thread that finds no free partition flushes the lowest thread that holds one. */
  eviction: option.boolean(),
  /** Entries of the instruction queue: for each thread, or in all if it is shared. */
  queueEntries: power(2, 128),
  /** Entries of the reorder buffer, which are also the rename registers: for each thread, or in all if it is shared. */
  reorderEntries: power(2, 128),

  /** Integer units. */
  integerUnits: option.integer({ min: 1, max: 4 }),
  /** Branch units. With 0 the integer units run branches. */
  branchUnits: option.integer({ min: 0, max: 2 }),
  /** `pipelined` multiplies in 2 cycles, and `iterative` in 35 on the divider's adder. */
  multiplier: option.choice(["pipelined", "iterative"]),
  /** Result buses for loads and multiplies. With 0 they borrow that of the last integer unit. */
  extraBuses: option.integer({ min: 0, max: 2 }),
  /** Entries of the integer reservation station. */
  integerEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the branch reservation station. */
  branchEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the load and store reservation station. */
  memoryEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the multiply and divide reservation station. */
  multiplyEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the store queue. */
  storeEntries: option.integer({ min: 1, max: 32 }),
  /** The percentage of each station and of the store queue that only the highest running threads may take. */
  reservePercent: option.integer({ min: 0, max: 75 }),
  /** Loads take data from the store queue, and a word's store enters it before its data is known. */
  storeForwarding: option.boolean(),

  /** Pipelines for single and double arithmetic. With any there is a divider too. */
  floatUnits: option.integer({ min: 0, max: 2 }),
  /** Arithmetic on 64-bit integers in the floating-point registers. */
  int64: option.boolean(),
  /** Arithmetic on lanes of 8, 16 and 32 bits in the floating-point registers. */
  simd: option.boolean(),
  vector: vectorOptions,
  /** Entries of the floating-point reservation station. */
  floatEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the station for 64-bit integers, SIMD and moves of floating-point registers. */
  wideEntries: option.integer({ min: 1, max: 32 }),
  /** Entries of the vector reservation station. */
  vectorEntries: option.integer({ min: 1, max: 32 }),

  /** Two-bit counters for each thread. With 0, backward branches are predicted taken and forward ones not. */
  predictorEntries: option.either(option.choice([0]), power(16, 16384)),
  /** Bits of the path of taken branches that are mixed into the predictor's index. 0 makes it bimodal. */
  historyBits: option.integer({ min: 0, max: 12 }),
  /** Fetch turns round as soon as a branch is found mispredicted, and does not wait for its commit. */
  earlyRestart: option.boolean(),
  /** Return addresses for each thread. */
  returnEntries: option.either(option.choice([0]), power(2, 64)),
  /** Targets of other jumps through a register, for each thread. */
  targetEntries: option.either(option.choice([0]), power(2, 1024)),

  /** Threads that the context cache holds. */
  contextCache: option.integer({ min: 0, max: 32 }),
  /** Bits of registers that a context transfer moves in a cycle. With 32 it borrows the ports of issue and commit. */
  contextBus: option.choice([32, 64, 128, 256]),
  /** HI, LO and the multiplies and divides of MIPS II. */
  mips2Compat: option.boolean(),
  /** The 32 shared registers, for locks, messages and barriers. */
  sharedRegisters: option.boolean(),
  /** A timer for each thread. */
  timers: option.boolean(),
  /** Counts of each thread's fetches, issues and commits. */
  counters: option.boolean(),
  /** Entries of each TLB; 0 leaves the MMUs out. */
  tlbEntries: option.either(option.choice([0]), power(4, 64)),
  instructionCache: cacheOptions,
  dataCache: cacheOptions,
  /** Promises that a bus with no cache before it answers every read in the next cycle, which saves logic. */
  promptBus: option.boolean(),
  /** Adds the port `snoop`, through which the writes of another master empty cache lines and end reservations. */
  snoop: option.boolean(),
  ...trapOptions,
};
