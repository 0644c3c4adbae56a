import { type OptionValues, RequestError } from "tactus";
import { instructions } from "../isa/table.js";
import type { CacheGeometry } from "../memory/geometry.js";
import { MOST_CONTEXTS } from "../ports.js";
import { overlay } from "../rmt/config.js";
import { describeThreaded, type ThreadedConfig } from "../threaded/description.js";
import type { barrelOptions } from "./options.js";
import { depthOf, type Stages, stagesFor } from "./stages.js";

export type BarrelOptions = OptionValues<typeof barrelOptions>;

/** A barrel core for MIPS code. `wave-model` has the latency of `wave`, but needs no delays to simulate. */
export type BarrelConfig = ThreadedConfig & {
  readonly stages: Stages;
  readonly execute: "logic" | "wave" | "wave-model";
};

const MUP_DEPTH = 17;
const MUP_CACHE: CacheGeometry = { bytes: 8192, ways: 1, lineBytes: 4, victimLines: 0, misses: 16, busWords: 1 };
const SMALL_CACHE: CacheGeometry = { bytes: 0, ways: 1, lineBytes: 16, victimLines: 0, misses: 4, busWords: 1 };

export function refuseBarrel(reason: string): never {
  throw new RequestError(`The barrel core cannot be built: ${reason}.`);
}

/** Refuses the first of some options that is given, since the preset has no use for it. */
export function refuseGiven(options: BarrelOptions, names: readonly (keyof BarrelOptions)[]): void {
  const isGiven = (value: unknown): boolean =>
    typeof value === "object" && value !== null ? Object.values(value).some(isGiven) : value !== undefined;
  const given = names.find((name) => isGiven(options[name]));
  if (given !== undefined) refuseBarrel(`the preset ${options.preset} has no option ${given}`);
}

export function resolveBarrel(options: BarrelOptions): BarrelConfig {
  refuseGiven(options, ["search"]);
  const { preset, depth = MUP_DEPTH, counters = true, promptBus = true } = options;
  const multiplier = options.multiplier !== "none";
  const stages = overlay(stagesFor(depth), options.stages);
  const { threads = depthOf(stages), execute = preset === "wave" ? "wave" : "logic" } = options;
  if (depthOf(stages) > MOST_CONTEXTS)
    refuseBarrel(`it has ${depthOf(stages)} stages, and the most is ${MOST_CONTEXTS}`);
  if (threads < depthOf(stages))
    refuseBarrel(`it has no hazard logic, so ${depthOf(stages)} stages need as many threads, not ${threads}`);
  if (execute === "wave" && stages.read < 2)
    refuseBarrel("a wave stage starts from registers, so stages.read must be at least 2");

  const cache = preset === "mup" ? MUP_CACHE : SMALL_CACHE;
  const omitted = instructions.filter(
    ({ unit, operation }) => (unit === "multiply" && !multiplier) || (unit === "integer" && /^rotate/.test(operation)),
  );
  const described = describeThreaded({
    ...{ threads, commitWidth: 1, fetchWidth: 1, counters, promptBus, float: false, mips2Compat: multiplier },
    ...{ instructionCache: overlay(cache, options.instructionCache), dataCache: overlay(cache, options.dataCache) },
    omitted: omitted.map(({ name }) => name),
  });
  return { ...described, stages, execute };
}
