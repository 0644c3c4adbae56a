import { type Bool, input, type Input, type Io, mux, UInt, Vec } from "tactus";
import { countWidth, reduceTree } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { atLeast, maskOf, onlyIf, tally, union, without } from "./masks.js";
import { below, highest, type Precedence } from "./precedence.js";

/** The width in which the selectors take every count. */
export const COUNT_BITS = 9;

/** Limits past which a thread ranks below all others for a cycle. 0 turns one off. */
export interface YieldLimits {
  readonly yieldBranches: number;
  readonly yieldInFlight: number;
  readonly yieldQueued: number;
  readonly yieldStages: number;
  readonly yieldWaiting: number;
}

/** How much of the back end each thread occupies, and how much more the rate controller allows it. */
export type Load = Record<"branches" | "inFlight" | "waiting" | "inflation", Input<Vec<UInt>>>;

/** The ports for a `Load`. */
export function loadPorts(threads: number): Load {
  const counts = input(Vec(UInt<number>(COUNT_BITS), threads));
  return { branches: counts, inFlight: counts, waiting: counts, inflation: counts };
}

/** The threads that hold more of the back end than the limits allow. */
export function overLimits(limits: YieldLimits, load: Io<Load>): UInt {
  const { length } = load.branches;
  const over = (counts: Vec<UInt>, limit: number): UInt =>
    limit === 0 ? UInt(length).zero() : maskOf(length, (thread) => atLeast(counts.at(thread), limit + 1));
  return union([
    over(load.branches, limits.yieldBranches),
    over(load.inFlight, limits.yieldInFlight),
    over(load.waiting, limits.yieldWaiting),
  ]);
}

/** What the occupancy policies know of the threads that share one thread's priority. */
export interface Group {
  readonly size: UInt;
  readonly sum: UInt;
  readonly least: UInt;
  /** The largest of its members. */
  readonly inflation: UInt;
  /** The members of the next group down. */
  readonly lower: UInt;
  readonly lowerSum: UInt;
  readonly isLowest: Bool;
}

/** The group of each thread, formed from `members` alone. */
export function groupsOf(members: UInt, above: Precedence, counts: Vec<UInt>, inflation: Vec<UInt>): Group[] {
  const threads = members.width;
  const wide = COUNT_BITS + countWidth(threads);
  const valuesIn = (set: UInt, values: readonly UInt[]): UInt[] =>
    values.map((value, at) => onlyIf(set.bit(at), value));
  const sumOver = (set: UInt): UInt =>
    reduceTree(
      valuesIn(
        set,
        counts.map((count) => count.extend(wide)),
      ),
      (one, other) => one.add(other),
    );
  const mostOver = (set: UInt, values: readonly UInt[]): UInt =>
    reduceTree(valuesIn(set, values), (one, other) => mux(one.gt(other), one, other));
  return times(threads, (thread) => {
    const beneath = below(thread, above);
    const group = without(members, above.at(thread).or(beneath));
    const lower = highest(members.and(beneath), above);
    return {
      size: tally(group.bits()),
      sum: sumOver(group),
      least: mostOver(
        group,
        counts.map((count) => count.not()),
      ).not(),
      inflation: mostOver(group, inflation.toArray()),
      lower,
      lowerSum: sumOver(lower),
      isLowest: lower.eq(0),
    };
  });
}
