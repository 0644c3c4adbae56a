import { indexWidth, type OptionValues, RequestError } from "tactus";
import { hasFloatRegisters } from "../isa/table.js";
import { optionalCache } from "../memory/fill/assist.js";
import type { CacheGeometry } from "../memory/geometry.js";
import { busWordsOf } from "../memory/ports.js";
import { resolveTraps, type TrapFeatures } from "../traps/options.js";
import { basicStations, type StationName } from "./issue/route.js";
import type { rmtOptions } from "./options.js";
import { onceForEach } from "./parts/once-for-each.js";
import { type BufferShape, entriesOf, QUOTA_BITS } from "./parts/thread-queues.js";
import { presets, type RmtSettings } from "./presets.js";

/** Any of the core's options. */
export type RmtOptions = {
  readonly [K in keyof RmtSettings]?:
    (RmtSettings[K] extends object ? Partial<OptionValues<typeof rmtOptions>[K]> : RmtSettings[K]) | undefined;
};

/** The settings of a core, checked, with the sizes that follow from them. */
export interface RmtConfig
  extends Omit<RmtSettings, "instructionCache" | "dataCache" | keyof TrapFeatures>, TrapFeatures {
  /** Undefined where the core has none. */
  readonly instructionCache: CacheGeometry | undefined;
  /** Undefined where the core has none. */
  readonly dataCache: CacheGeometry | undefined;
  /** Words that the instruction bus moves at once. */
  readonly instructionBusWords: number;
  /** Words that the data bus moves at once. */
  readonly dataBusWords: number;
  /** How threads share the instruction queue. */
  readonly queue: BufferShape;
  /** How they share the reorder buffer. */
  readonly reorder: BufferShape;
  /** A tag names an entry of the reorder buffer. */
  readonly tagBits: number;
  /** There is scalar floating-point arithmetic. */
  readonly float: boolean;
  /** There is an integer vector unit. */
  readonly integerVector: boolean;
  /** There is a floating-point vector unit. */
  readonly floatVector: boolean;
  /** There are floating-point registers, so values have 64 bits and the data port two words. */
  readonly doubles: boolean;
  /** The width of an operand and of a result. */
  readonly valueBits: number;
  /** Words that a load or store can move. */
  readonly dataWords: 1 | 2;
  /** The reservation stations that the units need. */
  readonly stations: readonly StationName[];
  /** Result buses. */
  readonly buses: number;
  /** The last so many buses can carry 64 bits. */
  readonly wideBuses: number;
}

/** The given values of `changes`, over `base`. */
export function overlay<T extends object>(base: T, changes: object = {}): T {
  return { ...base, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}

/** Fills in the preset's values, and refuses a mix of options that cannot work. */
export function resolveRmt(options: RmtOptions = {}): RmtConfig {
  const preset = presets[options.preset ?? "small"];
  const cache = (name: "instructionCache" | "dataCache", leastWords: number): CacheGeometry | undefined => {
    const usual = { ...preset[name], busWords: Math.max(preset[name].busWords, leastWords) };
    const geometry = overlay(usual, options[name]);
    return optionalCache(geometry, name === "dataCache" ? "data" : "instruction");
  };
  const chosen = { ...overlay(preset, options), vector: overlay(preset.vector, options.vector) };
  const { floatUnits, vector } = chosen;
  const units = { float: floatUnits > 0, integerVector: vector.integerLanes > 0, floatVector: vector.floatLanes > 0 };
  const doubles = hasFloatRegisters({ ...chosen, ...units });
  const dataWords: 1 | 2 = doubles ? 2 : 1;
  const settings = {
    ...{ ...chosen, ...units, doubles, dataWords, valueBits: 32 * dataWords },
    ...{ instructionCache: cache("instructionCache", 1), dataCache: cache("dataCache", dataWords) },
  };
  const present = { float: units.float, wide: doubles, vector: units.integerVector || units.floatVector };
  const stations = [...basicStations, ...(["float", "wide", "vector"] as const).filter((name) => present[name])];
  const optionalBuses = floatUnits + Number(present.wide || present.vector);
  const { threads, buffers, partitionSize, eviction } = settings;
  const buffer = (entries: number, isShared: boolean, pushWidth: number, popWidth: number): BufferShape => ({
    ...{ threads, pushWidth, popWidth, eviction },
    ...(isShared
      ? { sharing: buffers, partitions: entries / partitionSize, partitionSize }
      : { sharing: "private", partitions: threads, partitionSize: entries }),
  });
  const queue = buffer(settings.queueEntries, settings.sharedQueue, settings.fetchWidth, settings.issueWidth);
  const reorder = buffer(settings.reorderEntries, buffers !== "private", settings.issueWidth, settings.commitWidth);
  const config = {
    ...{ ...settings, ...busWordsOf(settings), queue, reorder, stations },
    ...resolveTraps({
      ...{ traps: overlay(preset.traps, options.traps), prefetch: overlay(preset.prefetch, options.prefetch) },
      dataCache: settings.dataCache,
    }),
    tagBits: indexWidth(Math.ceil(entriesOf(reorder))),
    buses: settings.integerUnits + settings.branchUnits + settings.extraBuses + optionalBuses,
    wideBuses: doubles ? optionalBuses + 1 : 0,
  };
  const reason = objections(config).find((each) => each !== false);
  if (reason !== undefined) throw new RequestError(`The core cannot be built: ${reason}.`);
  return config;
}

function objections(config: RmtConfig): (string | false)[] {
  const { buffers, ipcControl, fetchPolicy, issuePolicy, predictorEntries, fetchWidth, historyBits } = config;
  const ofBuffer = (key: string, shape: BufferShape): (string | false)[] => {
    const widest = Math.max(shape.pushWidth, shape.popWidth);
    const isShared = shape.sharing !== "private";
    return [
      shape.partitionSize < widest &&
        `${isShared ? "partitionSize" : key} is ${shape.partitionSize}, less than the ${widest} entries that move in a cycle`,
      isShared &&
        (shape.partitions < 2 || shape.partitions > QUOTA_BITS) &&
        `${key} / partitionSize is ${shape.partitions}, and a shared buffer has from 2 to ${QUOTA_BITS} partitions`,
    ];
  };
  const isPrivate = buffers === "private";
  const rows = predictorEntries / fetchWidth;
  return [
    isPrivate && config.sharedQueue && "sharedQueue needs buffers to be reserved or capped",
    isPrivate && config.eviction && "eviction needs buffers to be reserved or capped",
    ...ofBuffer("queueEntries", config.queue),
    ...ofBuffer("reorderEntries", config.reorder),
    entriesOf(config.reorder) > 256 && "the reorder buffers of all threads have more than 256 entries together",
    ipcControl === "feedback" &&
      fetchPolicy !== "occupancy" &&
      issuePolicy !== "occupancy" &&
      "ipcControl=feedback acts through the occupancy policies, so set fetchPolicy or issuePolicy to occupancy",
    (config.dataCache?.busWords ?? Infinity) < config.dataWords &&
      "floating-point registers are loaded 64 bits at once, so dataCache.busWords must be at least 2",
    config.holdOnMiss && fetchPolicy !== "occupancy" && "holdOnMiss is part of fetchPolicy=occupancy",
    // Without a cache a thread may wait for a lower one to collect its answer, which that could then never do.
    config.holdOnMiss && config.instructionCache === undefined && "holdOnMiss needs an instruction cache",
    rows > 0 &&
      2 ** historyBits > rows &&
      `historyBits is ${historyBits}, but predictorEntries / fetchWidth gives an index of only ${Math.log2(rows)} bits`,
  ];
}

/** Makes `build` run once for each configuration, so that equal parts of a core share one definition. */
export const perConfig: <T>(build: (config: RmtConfig) => T) => (config: RmtConfig) => T = onceForEach;

/** How many of a station's or the store queue's entries only the highest running threads may take. */
export function reservedOf({ reservePercent }: RmtConfig, entries: number): number {
  return Math.floor((entries * reservePercent) / 100);
}
