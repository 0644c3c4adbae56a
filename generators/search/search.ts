import {
  Bool,
  currentReset,
  type Readable,
  reg,
  regNext,
  refuse,
  type Signal,
  Struct,
  UInt,
  when,
  withClock,
} from "tactus";
import {
  allOf,
  anyOf,
  arbitrate,
  delayBy,
  filterStream,
  fires,
  mapStream,
  pipelineStream,
  registerSlice,
  type Stream,
  streamOf,
} from "tactus/lib";
import { type CombinationOptions, type Combinations, isRunTime, laneCounters } from "./combinations.js";
import type { Enumeration, EnumerationOptions } from "./plan.js";
import { sizeOf, spaceOf } from "./weights.js";

export const MODES = ["first", "count", "all"] as const;

/** What a search hands over besides the count: one solution, none, or all of them. */
export type SearchMode = (typeof MODES)[number];

/**
 * Judges a candidate by one condition, or by several that must all hold. `cut` delays a signal by a cycle, for a test
 * that pipelines itself; every path must then pass `testLatency` of them.
 */
export type CandidateTest<N extends number = number> = (
  candidate: UInt<N>,
  cut: <T extends Signal>(signal: Readable<T>) => T,
) => Bool | readonly Bool[];

/** What a search adds to an enumeration. */
export interface TestOptions<N extends number = number> {
  readonly test: CandidateTest<N>;
  /** By default `"all"`. */
  readonly mode?: SearchMode | undefined;
  /** Layers of registers among which the AND of the conditions is spread; by default none. */
  readonly testStages?: number | undefined;
  /** How many times the test calls `cut` along each path; by default never. */
  readonly testLatency?: number | undefined;
}

/** Options of `search`. */
export type SearchOptions<N extends number = number> = CombinationOptions<N> &
  Pick<EnumerationOptions, "lanes"> &
  TestOptions<N>;

/** The totals of a search, which `start` clears. */
export interface SearchTotals {
  /** High from when all is handed over until the next start. */
  readonly done: Bool;
  readonly found: Bool;
  /** The solutions handed over or, in the mode `count`, counted. It cannot overflow. */
  readonly count: UInt;
}

/** A search that hands over solutions. Those of one lane come in the counter's order. */
export interface Search<N extends number = number> extends SearchTotals {
  readonly solutions: Stream<UInt<N>>;
}

interface Lane {
  readonly hits: Stream<UInt>;
  /** Its last candidate has left the test. */
  readonly finished: Bool;
}

export const MOST_STAGES = 64;

/** Puts every candidate through a test. */
export function search<N extends number>(options: SearchOptions<N> & { readonly mode: "count" }): SearchTotals;
export function search<N extends number>(
  options: SearchOptions<N> & { readonly mode?: "first" | "all" | undefined },
): Search<N>;
export function search<N extends number>(options: SearchOptions<N>): SearchTotals & Partial<Search<N>>;
export function search(options: SearchOptions): SearchTotals & Partial<Search> {
  const { n, weight, start, mode = "all" } = options;
  if (!MODES.includes(mode)) refuse(`There is no mode "${mode}". Choose one of ${MODES.join(", ")}.`);
  const counters = laneCounters(options);
  const width = countWidthOf(sizeOf(spaceOf(n, isRunTime(weight) ? "any" : weight)), mode);
  return withClock({ reset: start.or(currentReset()), resetKind: "synchronous" }, () => {
    const lanes = counters.map((counter) => testLane(counter, options));
    return mode === "count" ? countHits(lanes, width) : collectHits(lanes, width, mode === "first");
  });
}

export function countWidthOf(candidates: bigint, mode: SearchMode): number {
  return mode === "first" ? 1 : candidates.toString(2).length;
}

/** The clock edges from the one that takes `start` to the one that raises `done`, if no solution ever has to wait. */
export function cyclesToDone({ cycles, lanes }: Enumeration, options: Omit<TestOptions, "test">): bigint {
  const summing = options.mode === "count" ? Math.ceil(Math.log2(lanes.length)) : 0;
  return cycles + BigInt(stagesOf(options) + summing + 1);
}

/** The candidate has a register of its own, so that the counter's loop carries none of the test. */
function stagesOf({ testStages = 0, testLatency = 0 }: Omit<TestOptions, "test">): number {
  for (const stages of [testStages, testLatency]) {
    if (Number.isInteger(stages) && stages >= 0 && stages <= MOST_STAGES) continue;
    refuse(`A test has from 0 to ${MOST_STAGES} stages, not ${stages}.`);
  }
  return 1 + testLatency + testStages;
}

function testLane(counter: Combinations, options: SearchOptions): Lane {
  const { n, test, testStages = 0 } = options;
  const stages = stagesOf(options);
  const Judged = Struct({ passes: Bool, candidate: UInt(n) });
  const judged = pipelineStream(counter, stages, (data, { enable }) => {
    const cut = <T extends Signal>(signal: Readable<T>): T => delayBy(signal, 1, { enable });
    const candidate = cut<UInt>(data);
    let conditions = [test(candidate, cut)].flat();
    for (let left = testStages; left > 0; left--)
      conditions = groupsOf(conditions, left).map((group) => cut(allOf(group)));
    return Judged.of({ passes: allOf(conditions), candidate: delayBy(candidate, stages - 1, { enable }) });
  });
  const passed = filterStream(judged, ({ passes }) => passes);
  const finished = delayBy(counter.done, stages, { enable: counter.ready, initial: false });
  return { hits: mapStream(passed, ({ candidate }) => candidate), finished };
}

/** Groups of the size that, if each of the remaining stages used it, would leave one. */
function groupsOf<T>(items: readonly T[], stages: number): T[][] {
  return chunks(items, Math.max(2, Math.ceil(items.length ** (1 / stages))));
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

function countHits(lanes: readonly Lane[], width: number): SearchTotals {
  for (const { hits } of lanes) hits.ready.set(true);
  let sums: UInt[] = lanes.map(({ hits }) => hits.valid.asUInt());
  let finished = allOf(lanes.map((lane) => lane.finished));
  while (sums.length > 1) {
    sums = chunks(sums, 2).map(([a = UInt(1).zero(), b]) => regNext(a.addWide(b ?? 0), 0));
    finished = regNext(finished, false);
  }
  return totals(sums[0] ?? UInt(1).zero(), finished, width);
}

function collectHits(lanes: readonly Lane[], width: number, stopsAtFirst: boolean): Search {
  // Either slice gives its lane a `ready` that comes straight from a register.
  const waiting = lanes.map(({ hits }) => registerSlice(hits, lanes.length === 1 ? "backward" : "half"));
  const [only] = waiting.length === 1 ? waiting : [];
  const merged = only ?? registerSlice(arbitrate(waiting, { policy: "fixed" }));
  const stopped = reg(Bool, false);
  const solutions = streamOf<UInt>(merged.valid.and(stopped.not()), merged.data);
  merged.ready.set(solutions.ready.and(stopped.not()));
  const leaves = fires(solutions);
  stopped.set(stopped.or(leaves).and(stopsAtFirst));
  const isEmpty = anyOf([merged, ...waiting].map((stream) => stream.valid)).not();
  const finished = allOf(lanes.map((lane) => lane.finished)).and(isEmpty);
  return { ...totals(leaves.asUInt(), finished.or(leaves.and(stopsAtFirst)), width), solutions };
}

function totals(hits: UInt, finished: Bool, width: number): SearchTotals {
  const count = reg(UInt(width), 0);
  const found = reg(Bool, false);
  const done = reg(Bool, false);
  count.set(count.add(hits.resize(width)));
  found.set(found.or(hits.any()));
  when(finished, () => done.set(true));
  return { done, found, count };
}
