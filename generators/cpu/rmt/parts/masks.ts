import { type Bool, indexWidth, mux, read, type Readable, UInt } from "tactus";
import { countWidth, indexToOneHot, packFlags } from "tactus/lib";
import { times } from "../../../lib/lists.js";

// Sets of threads and of entries are kept as bit masks. The gates are the same as with a flag for each member, and a
// simulator handles a whole set in one operation.

/** The set of the members for which `holds` is true. */
export function maskOf(size: number, holds: (index: number) => Bool): UInt {
  return packFlags(times(size, holds));
}

/** The set with one member if `valid`, and otherwise the empty set. */
export function single(size: number, index: UInt, valid: Bool): UInt {
  return onlyIf(valid, indexToOneHot(index, size));
}

/** The set itself while the condition holds, and otherwise the empty set. */
export function onlyIf(condition: Bool, set: UInt): UInt {
  return mux(condition, set, 0);
}

/** The members of any of the sets, of which there is at least one. */
export function union(sets: readonly UInt[]): UInt {
  return sets.reduce((all, set) => all.or(set));
}

/** The members of `set` that are not in `others`. */
export function without(set: UInt, others: UInt): UInt {
  return set.and(others.not());
}

/** Whether two sets share a member. */
export function overlaps(one: UInt, other: UInt): Bool {
  return one.and(other).any();
}

/** The first set, or the second if the first is empty. */
export function orElse(preferred: UInt, fallback: UInt): UInt {
  return mux(preferred.any(), preferred, fallback);
}

/** The index of a set's only member; 0 for the empty set. */
export function indexOf(set: UInt): UInt {
  const withDigit = (place: number): bigint =>
    times(set.width, (index) => BigInt((index >> place) & 1) << BigInt(index)).reduce((all, bit) => all | bit);
  return maskOf(indexWidth(set.width), (place) => set.and(withDigit(place)).any());
}

/** How many of the conditions hold, in `width` bits. */
export function tally(conditions: readonly Bool[], width: number = countWidth(conditions.length)): UInt {
  return conditions.reduce((sum, condition) => sum.add(condition.asUInt().extend(width)), UInt<number>(width).zero());
}

/** Compares a count with a constant that may be too large for its width. */
export function atLeast(count: Readable<UInt>, limit: number): Bool {
  return read(count)
    .extend(Math.max(read(count).width, countWidth(limit)))
    .ge(limit);
}

/** Whether one count is at most another, whatever their widths. */
export function atMost(one: UInt, other: UInt): Bool {
  const width = Math.max(one.width, other.width);
  return one.extend(width).le(other.extend(width));
}
