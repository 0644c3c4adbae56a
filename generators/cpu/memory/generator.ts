import { generator, option, RequestError } from "tactus";
import { withTestbench } from "tactus/sim";
import { cacheModule } from "./cache.js";
import { assistOptions, withAssist } from "./fill/assist.js";
import { sizeWarnings } from "./fill/plan-file.js";
import { cacheTestbench } from "./testbench.js";

/** The sizes of `cache` unless its options say otherwise. */
export const USUAL_CACHE = { bytes: 2048, ways: 4, lineBytes: 16 };

/** A non-blocking write-back cache for several threads, with priority replacement, locking, and a victim buffer or fill control. */
export const cache = generator(
  "cache",
  {
    /** The size, without the victim buffer. */
    bytes: option.integer({ min: 8, max: 1 << 18, powerOfTwo: true }).default(USUAL_CACHE.bytes),
    /** Lines in a set. */
    ways: option.integer({ min: 1, max: 16, powerOfTwo: true }).default(USUAL_CACHE.ways),
    /** The length of a line. */
    lineBytes: option.integer({ min: 4, max: 64, powerOfTwo: true }).default(USUAL_CACHE.lineBytes),
    /** Lines in the victim buffer. */
    victimLines: option.integer({ min: 0, max: 16 }).default(2),
    /** Misses that may be outstanding. */
    misses: option.integer({ min: 1, max: 16 }).default(4),
    /** Words that the bus moves at once. */
    busWords: option.integer({ min: 1, max: 16, powerOfTwo: true }).default(1),
    /** Words that a request reads. More than 1 needs `writable=false`, and a bus at least as wide. */
    portWords: option.integer({ min: 1, max: 16, powerOfTwo: true }).default(1),
    /** Whether it takes stores. */
    writable: option.boolean().default(true),
    /** Threads that share it. */
    contexts: option.integer({ min: 1, max: 8 }).default(4),
    /** Bits of a priority. */
    priorityBits: option.integer({ min: 1, max: 8 }).default(8),
    ...assistOptions,
    /** The first address whose line has a flag for fill control. By default as the plan needs, or 0. */
    windowBase: option.integer({ min: 0, max: 2 ** 32 - 1 }),
    /** The bytes from there whose lines have one. By default as the plan needs, or 65536. */
    windowBytes: option.integer({ min: 8, max: 1 << 26, powerOfTwo: true }),
  },
  (settings, { say }) => {
    const side = settings.writable ? "data" : "instruction";
    const options = { ...settings, ...withAssist(settings, side, settings), flagPort: true };
    sizeWarnings({ [`${side}Cache`]: options }).forEach((warning) => say?.(warning));
    if (options.writable && options.portWords > 1)
      throw new RequestError(`A cache that takes stores reads one word at a time, not ${options.portWords}.`);
    return withTestbench(cacheModule("cache", options), (tb, io) => cacheTestbench(tb, io, options));
  },
);
