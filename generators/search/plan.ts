import { refuse, suggestName } from "tactus";
import { type CounterArchitecture, ARCHITECTURES, split, type Stretch } from "./schedule.js";
import { describeWeights, inverted, sizeOf, type Space, spaceOf, type Weight } from "./weights.js";

/** What to enumerate, and how. */
export interface EnumerationOptions {
  /** The number of bits, from 1 to 1024. */
  readonly n: number;
  readonly weight: Weight;
  /** By default `left-shift` for one weight, `direct` (then a plain counter) for all, and otherwise `sweep`. */
  readonly architecture?: CounterArchitecture | undefined;
  /** Counts the zeros and inverts the result, which reverses the order. It pays for weights above n / 2. */
  readonly complement?: boolean | undefined;
  /** Counters that share the work; by default 1. */
  readonly lanes?: number | undefined;
}

/** An enumeration, worked out without building it. */
export interface Enumeration {
  readonly space: Space;
  readonly architecture: CounterArchitecture;
  readonly complement: boolean;
  readonly candidates: bigint;
  /** From the first candidate to the last in the slowest lane, both included, if nothing stalls. */
  readonly cycles: bigint;
  /** Each lane's share, before any inversion. There are fewer than were asked for if the candidates run out. */
  readonly lanes: readonly Stretch[];
}

export const MOST_LANES = 256;

const FOR_RANGES: readonly CounterArchitecture[] = ["range", "sweep", "direct"];

/** Checks that an architecture exists and can count these weights. */
export function chooseArchitecture(
  given: CounterArchitecture | undefined,
  isExact: boolean,
  weights: string,
): CounterArchitecture {
  if (given === undefined) return isExact ? "left-shift" : "sweep";
  if (!ARCHITECTURES.includes(given))
    refuse(`There is no architecture "${given}".${suggestName(given, ARCHITECTURES)}`);
  if (isExact || FOR_RANGES.includes(given)) return given;
  return refuse(`The architecture ${given} counts one weight, not ${weights}. Choose one of ${FOR_RANGES.join(", ")}.`);
}

/** Gives the number of candidates, the exact number of cycles and each lane's share. */
export function planEnumeration(options: EnumerationOptions): Enumeration {
  const { complement = false, lanes: count = 1 } = options;
  const space = spaceOf(options.n, options.weight);
  if (!Number.isInteger(count) || count < 1 || count > MOST_LANES) {
    refuse(`A search has from 1 to ${MOST_LANES} lanes, not ${count}.`);
  }
  const preferred = options.architecture ?? (space.max - space.min === space.n ? "direct" : undefined);
  const architecture = chooseArchitecture(preferred, space.min === space.max, describeWeights(space));
  const lanes = split(architecture, complement ? inverted(space) : space, count);
  const cycles = lanes.reduce((most, lane) => (lane.cycles > most ? lane.cycles : most), 0n);
  return { space, architecture, complement, candidates: sizeOf(space), cycles, lanes };
}
