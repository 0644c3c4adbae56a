import { option } from "tactus";
import { MOST_CONTEXTS } from "../ports.js";
import { cacheOptions } from "../rmt/options.js";

const stageCount = option.integer({ min: 1, max: 32 });
const cache = {
  ...cacheOptions,
  /** The length of a line. */
  lineBytes: option.integer({ min: 4, max: 64, powerOfTwo: true }),
};

/** The options of the barrel core. One that is not given has the preset's value. */
export const barrelOptions = {
  /**
   * The starting point. `fpga` has 17 stages before plain RAM, `mup` adds the MUP's caches, and `wave` makes the
   * execute phase a wave stage. `motion` is the motion-search processor, and `motion-fpga` a short form of it.
   */
  preset: option.choice(["fpga", "mup", "wave", "motion", "motion-fpga"]).default("fpga"),
  /** Stages in all, shared out among the phases. */
  depth: option.integer({ min: 6, max: MOST_CONTEXTS }),
  /** The stages of single phases, which override `depth`. */
  stages: {
    /** Choosing the thread. */
    select: stageCount,
    /** Fetch and decode. */
    fetch: stageCount,
    /** Reading the registers. */
    read: stageCount,
    /** The integer unit; in a wave stage, the waves. */
    execute: stageCount,
    /** Data memory. */
    data: stageCount,
    /** Writing the result and the PC. */
    write: stageCount,
  },
  /** By default one for each stage. Only the motion-search processor, which has an interlock, can have fewer. */
  threads: option.integer({ min: 1, max: MOST_CONTEXTS }),
  /** The execute phase as logic between registers, or as one wave stage. */
  execute: option.choice(["logic", "wave"]),
  /** One multiplier and divider for all threads. `none` leaves out HI and LO too, and `printf` needs them. */
  multiplier: option.choice(["none", "iterative"]),
  /** The counts of cycles and of instructions. */
  counters: option.boolean(),
  /** Promises that a bus with no cache before it answers every read in the next cycle. */
  promptBus: option.boolean(),
  instructionCache: cache,
  dataCache: cache,
  /** What the program of the motion-search processor searches, in pixels. */
  search: {
    /** Of a frame; a multiple of 16. By default 64. */
    width: option.integer({ min: 16, max: 1024 }),
    /** Of a frame; a multiple of 16. By default 64. */
    height: option.integer({ min: 16, max: 768 }),
    /** How far the first level looks to each side; a multiple of 8. By default 16. */
    rangeX: option.integer({ min: 8, max: 96 }),
    /** How far it looks up and down; a multiple of 8. By default 16. */
    rangeY: option.integer({ min: 8, max: 48 }),
  },
};
