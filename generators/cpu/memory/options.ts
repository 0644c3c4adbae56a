import { option } from "tactus";
import { assistOptions } from "./fill/assist.js";

/** The options of a core's cache, for a generator. With no size given, there is none. */
export const optionalCache = {
  /** The size; 0 leaves the cache out. */
  bytes: option.either(option.choice([0]), option.integer({ min: 16, max: 1 << 20, powerOfTwo: true })).default(0),
  /** Lines in a set. */
  ways: option.integer({ min: 1, max: 8, powerOfTwo: true }).default(2),
  /** The length of a line. */
  lineBytes: option.integer({ min: 4, max: 64, powerOfTwo: true }).default(16),
  /** Lines in the victim buffer. */
  victimLines: option.integer({ min: 0, max: 16 }).default(0),
  /** Misses that may be outstanding. */
  misses: option.integer({ min: 1, max: 16 }).default(1),
  /** Words that its bus moves at once. */
  busWords: option.integer({ min: 1, max: 8, powerOfTwo: true }).default(1),
  ...assistOptions,
};
