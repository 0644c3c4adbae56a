// The exact cycle in which each architecture gives each vector, in closed form, and from that an even split into lanes.
import { required } from "tactus";
import { binomial, largestIn, sizeOf, smallestIn, type Space, weightOf, weightsIn } from "./weights.js";

/** The names of the counters. */
export const ARCHITECTURES = ["naive", "right-shift", "left-shift", "k-processor", "range", "sweep", "direct"] as const;

/** How a counter finds the next vector. The first four count one weight only. */
export type CounterArchitecture = (typeof ARCHITECTURES)[number];

/** A stretch of a counter's sequence. */
export interface Stretch {
  readonly first: bigint;
  readonly last: bigint;
  /** From the cycle of the first vector to that of the last, both included. */
  readonly cycles: bigint;
}

interface Place {
  readonly vector: bigint;
  /** From 0. */
  readonly cycle: bigint;
}

/** From the cycle of the first vector to that of the last, both included. */
export function cyclesOf(architecture: CounterArchitecture, space: Space): bigint {
  const { n, min, max } = space;
  const size = sizeOf(space);
  if (size === 1n) return size;
  switch (architecture) {
    case "right-shift":
      return size + binomial(n - 1, min) - BigInt(n - min);
    case "left-shift":
      return size + binomial(n - 1, min - 1) - BigInt(min);
    case "sweep":
      return weightsIn(space).reduce((sum, k) => sum + cyclesOf("left-shift", { n, min: k, max: k }), 0n);
    case "range": {
      const overflows = max === n ? 0n : binomial(n - 1, max) - 1n;
      const underflows = min === 0 ? 0n : binomial(n - 1, min - 1) - 1n;
      return size + overflows + underflows;
    }
    default:
      return size;
  }
}

/** The cycles with no vector between two that follow each other. */
function bubblesBetween(architecture: CounterArchitecture, { min, max }: Space, from: bigint, to: bigint): number {
  if (architecture === "range") {
    return Number(weightOf(from) === max && from % 2n === 0n) + Number(weightOf(to) === min && to % 2n === 1n);
  }
  const [, gap = "", packed = ""] = /10(0+)(1+)$/.exec(to.toString(2)) ?? [];
  return architecture === "left-shift" ? packed.length : architecture === "right-shift" ? gap.length : 0;
}

/** The latest vector that has appeared by a cycle. */
function placeAt(architecture: CounterArchitecture, space: Space, target: bigint): Place {
  let cycle = 0n;
  if (architecture === "sweep") {
    const parts = weightsIn(space).map((k) => ({ n: space.n, min: k, max: k }));
    const part = parts.find((each) => (cycle += cyclesOf("left-shift", each)) > target);
    const start = cycle - cyclesOf("left-shift", required(part, "weight"));
    const within = placeAt("left-shift", required(part, "weight"), target - start);
    return { vector: within.vector, cycle: start + within.cycle };
  }
  // Below fixed upper bits, a counter runs just as a narrower one does. So the bits can be decided from the top.
  let [vector, weight] = [0n, 0];
  for (let n = space.n - 1; n >= 0; n--) {
    const below = (used: number): Space => ({
      n,
      min: Math.max(0, space.min - used),
      max: Math.min(n, space.max - used),
    });
    const [clear, set] = [below(weight), below(weight + 1)];
    if (sizeOf(set) === 0n) continue;
    const raised = vector | (1n << BigInt(n));
    let arrival = cycle;
    if (sizeOf(clear) > 0n) {
      const bubbles = bubblesBetween(architecture, space, vector | largestIn(clear), raised | smallestIn(set));
      arrival += cyclesOf(architecture, clear) + BigInt(bubbles);
    }
    if (arrival <= target) [vector, weight, cycle] = [raised, weight + 1, arrival];
  }
  return { vector, cycle };
}

/** Cuts the sequence into stretches that take equal times, to within a few cycles. A short one may give fewer. */
export function split(architecture: CounterArchitecture, space: Space, lanes: number): Stretch[] {
  const total = cyclesOf(architecture, space);
  const cuts = Array.from({ length: lanes }, (_, lane) => (total * BigInt(lane)) / BigInt(lanes));
  const starts = cuts
    .map((cut) => placeAt(architecture, space, cut))
    .filter((start, lane, all) => start.cycle !== all[lane - 1]?.cycle);
  return starts.map((start, lane) => {
    const end = placeAt(architecture, space, (starts[lane + 1]?.cycle ?? total) - 1n);
    return { first: start.vector, last: end.vector, cycles: end.cycle - start.cycle + 1n };
  });
}
