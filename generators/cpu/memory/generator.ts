import { generator, option, RequestError } from "tactus";
import { withTestbench } from "tactus/sim";
import { cacheModule } from "./cache.js";
import { cacheTestbench } from "./testbench.js";

/** A non-blocking write-back cache for several threads, with priority replacement, locking and a victim buffer. */
export const cache = generator(
  "cache",
  {
    /** The size, without the victim buffer. */
    bytes: option.integer({ min: 8, max: 1 << 18, powerOfTwo: true }).default(2048),
    /** Lines in a set. */
    ways: option.integer({ min: 1, max: 16, powerOfTwo: true }).default(4),
    /** The length of a line. */
    lineBytes: option.integer({ min: 4, max: 64, powerOfTwo: true }).default(16),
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
  },
  (options) => {
    if (options.writable && options.portWords > 1)
      throw new RequestError(`A cache that takes stores reads one word at a time, not ${options.portWords}.`);
    return withTestbench(cacheModule("cache", options), (tb, io) => cacheTestbench(tb, io, options));
  },
);
