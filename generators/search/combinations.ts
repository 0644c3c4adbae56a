import { assert, Bool, mux, reg, refuse, required, Signal, UInt, when, wire } from "tactus";
import { countWidth, delayBy, fires, lowMask, type Stream } from "tactus/lib";
import { direct, range } from "./counters/adding.js";
import type { Core, Job } from "./counters/core.js";
import { leftShift, naive, rightShift, sweep } from "./counters/shifting.js";
import { kProcessor } from "./counters/tokens.js";
import { chooseArchitecture, type Enumeration, type EnumerationOptions, planEnumeration } from "./plan.js";
import type { CounterArchitecture, Stretch } from "./schedule.js";
import { inverted, spaceOf, type Weight, weightOf } from "./weights.js";

/** One weight or a range, read from signals in the cycle of `start`. */
export type RunTimeWeight = UInt | { readonly min: UInt; readonly max: UInt };

/** Options of `combinations`. */
export interface CombinationOptions<N extends number = number> extends Omit<EnumerationOptions, "weight" | "lanes"> {
  readonly n: N;
  readonly weight: Weight | RunTimeWeight;
  /** With weights from signals: the most ones (with `complement`, zeros) that a vector may have. By default `n`. */
  readonly limit?: number | undefined;
  /** Begins again from the first vector, whatever was going on. */
  readonly start: Bool;
}

/** A stream that ends. */
export interface Combinations<N extends number = number> extends Stream<UInt<N>> {
  /** High from the cycle after the last vector was taken until the next start. */
  readonly done: Bool;
}

const CORES: Readonly<Record<CounterArchitecture, (job: Job) => Core>> = {
  naive,
  "right-shift": rightShift,
  "left-shift": leftShift,
  "k-processor": kProcessor,
  range,
  sweep,
  direct,
};

/** Every vector of `n` bits that has one of the weights. The first is on offer in the cycle after `start`. */
export function combinations<N extends number>(options: CombinationOptions<N>): Combinations<N>;
export function combinations(options: CombinationOptions): Combinations {
  return required(laneCounters({ ...options, lanes: 1 })[0], "lane");
}

export function isRunTime(weight: Weight | RunTimeWeight): weight is RunTimeWeight {
  return (
    weight instanceof Signal ||
    (typeof weight === "object" && (weight.min instanceof Signal || weight.max instanceof Signal))
  );
}

/** One counter for each lane. */
export function laneCounters(options: CombinationOptions & Pick<EnumerationOptions, "lanes">): Combinations[] {
  const { weight, start, lanes = 1 } = options;
  if (!isRunTime(weight)) {
    const plan = planEnumeration({ ...options, weight });
    return plan.lanes.map((stretch) => fixedCounter(plan, stretch, start));
  }
  if (lanes !== 1) refuse("Lanes share out the work before the design is built, so their weights must be constants.");
  return [settableCounter(options, weight)];
}

function fixedCounter({ space, architecture, complement }: Enumeration, stretch: Stretch, load: Bool): Combinations {
  const { n, min, max } = complement ? inverted(space) : space;
  const { first, last } = stretch;
  const job = { n, min, max, limit: max, isExact: min === max, first, firstWeight: weightOf(first), load };
  return run(architecture, job, UInt(n).of(last), Bool.of(true), complement);
}

function settableCounter(options: CombinationOptions, weight: RunTimeWeight): Combinations {
  const { n, start, complement = false } = options;
  const { max: limit } = spaceOf(n, options.limit ?? n);
  const isExact = weight instanceof Signal;
  const architecture = chooseArchitecture(options.architecture, isExact, "a range from signals");
  const given = isExact ? { min: weight, max: weight } : weight;
  const Count = UInt(countWidth(n));
  const wide = (end: UInt): UInt => end.extend(Math.max(Count.width, given.min.width, given.max.width));
  const counted = (ones: UInt, zeros: UInt): UInt =>
    complement ? Count.of(n).sub(zeros.resize(Count.width)) : ones.resize(Count.width);
  const [min, max] = [counted(given.min, given.max), counted(given.max, given.min)];
  const isLegal = wide(given.min).le(wide(given.max)).and(wide(given.max).le(n)).and(max.le(limit));
  when(start, () => assert(isLegal, "the counter cannot give the weights ", given.min, " to ", given.max));

  const held = (value: UInt): UInt => delayBy(value, 1, { enable: start });
  const first = lowMask(min, limit || 1).extend(n);
  const last = held(lowMask(max, limit || 1))
    .extend(n)
    .reverse();
  const job = { n, min: held(min), max: held(max), limit, isExact, first, firstWeight: min, load: start };
  return run(architecture, job, last, isLegal, complement);
}

/** Stops a core after the vector `last`. If there is no work, it is done at once. */
function run(
  architecture: CounterArchitecture,
  job: Omit<Job, "ready">,
  last: UInt,
  hasWork: Bool,
  complement: boolean,
): Combinations {
  const running = reg(Bool, false);
  const done = reg(Bool, false);
  const ready = wire(Bool);
  const { value, valid } =
    job.limit === 0 ? { value: last, valid: Bool.of(true) } : CORES[architecture]({ ...job, ready });
  const out = { valid: running.and(valid), ready, data: complement ? value.not() : value, done };
  // Among vectors of one weight, only the last has all of its ones. That needs no look at the zeros.
  const ends = fires(out).and((job.isExact ? value.and(last) : value).eq(last));
  running.set(mux(job.load, hasWork, running.and(ends.not())));
  done.set(mux(job.load, hasWork.not(), done.or(ends)));
  return out;
}
