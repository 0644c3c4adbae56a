import { type OptionValues, RequestError } from "tactus";
import type { CacheGeometry } from "../memory/geometry.js";
import { overlay } from "../rmt/config.js";
import { describeThreaded, type ThreadedConfig } from "../threaded/description.js";
import type { threadSlotOptions } from "./options.js";

export const unitNames = ["integer", "shift", "multiply", "memory", "floatAdd", "floatMultiply", "convert"] as const;
export type UnitName = (typeof unitNames)[number];
type PerUnit = Readonly<Record<UnitName, number>>;

interface Machine {
  readonly backEnd: "interlock" | "tomasulo";
  readonly delayedOperandFetch: boolean;
  readonly rotateEvery: number;
  readonly window: number;
  readonly units: PerUnit;
  readonly latency: PerUnit;
  readonly stations: PerUnit;
  readonly dataBanks: number;
}

interface Settings extends Machine, Record<"instructionCache" | "dataCache", CacheGeometry> {
  readonly threads: number;
  readonly float: boolean;
  readonly counters: boolean;
  readonly promptBus: boolean;
}

export type SlotConfig = ThreadedConfig & Machine;

const MOST_FETCHED = 8;
const NO_CACHE: CacheGeometry = { bytes: 0, ways: 2, lineBytes: 32, victimLines: 0, misses: 2, busWords: 1 };
const ONE_EACH: PerUnit = { integer: 1, shift: 1, multiply: 1, memory: 1, floatAdd: 1, floatMultiply: 1, convert: 1 };

const a: Settings = {
  ...{ threads: 4, backEnd: "interlock", delayedOperandFetch: false, rotateEvery: 8, window: 16, float: true },
  units: ONE_EACH,
  latency: { integer: 2, shift: 2, multiply: 6, memory: 4, floatAdd: 4, floatMultiply: 8, convert: 4 },
  stations: { integer: 10, shift: 2, multiply: 2, memory: 10, floatAdd: 10, floatMultiply: 10, convert: 2 },
  ...{ dataBanks: 1, counters: true, promptBus: true, instructionCache: NO_CACHE },
  dataCache: { ...NO_CACHE, bytes: 8192, ways: 4, misses: 1, busWords: 2 },
};
const directMapped: CacheGeometry = { ...NO_CACHE, bytes: 16384, ways: 1, misses: 4, busWords: 8 };

const presets: Readonly<Record<OptionValues<typeof threadSlotOptions>["preset"], Settings>> = {
  small: { ...a, threads: 2, window: 8, float: false, dataBanks: 0, dataCache: NO_CACHE },
  a,
  b: { ...a, units: { ...ONE_EACH, memory: 2 }, dataBanks: 4, dataCache: { ...a.dataCache, misses: 4 } },
  "delayed-fetch": {
    ...{ ...a, threads: 2, backEnd: "tomasulo", delayedOperandFetch: true, rotateEvery: 0, window: 32, dataBanks: 0 },
    latency: { integer: 1, shift: 1, multiply: 6, memory: 3, floatAdd: 3, floatMultiply: 6, convert: 3 },
    ...{ instructionCache: directMapped, dataCache: directMapped },
  },
};

export function resolveThreadSlot(options: OptionValues<typeof threadSlotOptions>): SlotConfig {
  const preset = presets[options.preset];
  const group = <K extends "units" | "latency" | "stations" | "instructionCache" | "dataCache">(name: K): Settings[K] =>
    overlay(preset[name], options[name]);
  const settings: Settings = {
    ...overlay(preset, options),
    ...{ units: group("units"), latency: group("latency"), stations: group("stations") },
    ...{ instructionCache: group("instructionCache"), dataCache: group("dataCache") },
  };
  const { threads, backEnd, units, instructionCache } = settings;
  const refuse = (reason: string): never => {
    throw new RequestError(`The thread-slot core cannot be built: ${reason}.`);
  };
  if (backEnd === "interlock" && options.delayedOperandFetch) refuse("delayedOperandFetch needs backEnd=tomasulo");
  const several = unitNames.find((name) => units[name] > 1);
  if (backEnd === "tomasulo" && several !== undefined)
    refuse(`a station feeds one unit, so units.${several} must be 1`);
  if (units.memory > 1 && settings.dataBanks < 2) refuse("a second load-store unit needs at least two dataBanks");

  const lineWords = instructionCache.bytes === 0 ? MOST_FETCHED : instructionCache.lineBytes / 4;
  const fetchWidth = Math.min(2 ** Math.ceil(Math.log2(2 * threads)), MOST_FETCHED, lineWords);
  const shape = { commitWidth: threads, fetchWidth, mips2Compat: true, omitted: [] };
  const delayedOperandFetch = settings.delayedOperandFetch && backEnd === "tomasulo";
  return { ...settings, delayedOperandFetch, ...describeThreaded({ ...settings, ...shape }) };
}

/** The units that a core has. */
export function unitsOf({ float }: SlotConfig): readonly UnitName[] {
  return unitNames.slice(0, float ? undefined : unitNames.indexOf("floatAdd"));
}

/** Cycles from a unit's inputs to its result. Behind a station, the first stage is the cycle that sends them. */
export function delayOf({ backEnd, latency }: SlotConfig, unit: UnitName): number {
  return latency[unit] - Number(backEnd === "tomasulo");
}

/** Cycles from the issue of a taken branch to that of its target. A single slot has no stage for scheduling. */
export function branchDelays({ backEnd, threads }: SlotConfig): { relative: number; toRegister: number } {
  return backEnd === "tomasulo" ? { relative: 3, toRegister: 3 } : { relative: 4, toRegister: threads === 1 ? 4 : 5 };
}
