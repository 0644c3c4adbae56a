import { option, type OptionValues, RequestError } from "tactus";
import type { CacheGeometry } from "../geometry.js";
import { MOST_BUFFER_LINES, readPlan, type Side } from "./plan-file.js";

/** The options of a cache that say what its side buffer does. */
export const assistOptions = {
  /** What the side buffer is for. By default `fill-control` with a `fillPlan`, and otherwise `victim`. */
  assist: option.choice(["none", "victim", "fill-control"]),
  /** The lines that fill control bars, from `tactus plan-fill`. */
  fillPlan: option.file(),
  /** Lines in the buffer of fill control. By default as in the plan. */
  bufferLines: option.integer({ min: 1, max: MOST_BUFFER_LINES }),
};

/** A cache as its options give it. */
export type CacheSettings = Omit<CacheGeometry, "fill-control"> & Partial<OptionValues<typeof assistOptions>>;

/** The buffer's lines unless something says otherwise. */
export const USUAL_BUFFER_LINES = { instruction: 1, data: 2 } as const;
const USUAL_WINDOW = 64 * 1024;

/** For a cache whose flags can be changed while it runs, and which so needs no plan. */
interface Window {
  readonly windowBase?: number | undefined;
  readonly windowBytes?: number | undefined;
}

/** The cache that some options describe. It reads the plan, if there is one. */
export function withAssist(settings: CacheSettings, side: Side, window?: Window): CacheGeometry {
  const { bytes, ways, lineBytes, victimLines, misses, busWords, fillPlan, bufferLines } = settings;
  const { assist = fillPlan === undefined ? "victim" : "fill-control" } = settings;
  const geometry = { bytes, ways, lineBytes, misses, busWords, victimLines: assist === "victim" ? victimLines : 0 };
  if (assist !== "fill-control") {
    const given = { fillPlan, bufferLines, windowBase: window?.windowBase, windowBytes: window?.windowBytes };
    const [stray] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
    if (stray === undefined) return geometry;
    throw new RequestError(`${stray} is an option of fill control, but the ${side} cache has assist=${assist}.`);
  }
  if (fillPlan === undefined && window === undefined)
    throw new RequestError(`Fill control in the ${side} cache needs a fillPlan. Make one with tactus plan-fill.`);
  const plannedFor = fillPlan === undefined ? undefined : readPlan(fillPlan, side);
  const barred = plannedFor?.barred ?? [];
  const { windowBytes = plannedFor ? spanOf(barred, 2 * lineBytes) : USUAL_WINDOW } = window ?? {};
  const { windowBase = (barred[0] ?? 0) - ((barred[0] ?? 0) % windowBytes) } = window ?? {};
  const lines = bufferLines ?? plannedFor?.bufferLines ?? USUAL_BUFFER_LINES[side];
  return { ...geometry, fillControl: { bufferLines: lines, windowBase, windowBytes, barred, plannedFor } };
}

/** The cache of a core, which a size of 0 leaves out. */
export function optionalCache(settings: CacheSettings, side: Side): CacheGeometry | undefined {
  if (settings.bytes > 0) return withAssist(settings, side);
  if (settings.fillPlan === undefined && settings.assist !== "fill-control") return undefined;
  throw new RequestError(`Fill control needs the ${side} cache, but ${side}Cache.bytes is 0.`);
}

/** The size of the smallest aligned block that holds all the addresses. */
function spanOf(addresses: readonly number[], least: number): number {
  const differing = addresses.reduce((bits, address) => bits | (address ^ (addresses[0] ?? 0)), 0);
  return Math.max(2 ** (32 - Math.clz32(differing)), least);
}
