import { RequestError } from "../../dsl/errors.js";
import { ClockGraph, toFs, type ClockedPaths, type ScheduledPath } from "./clock-graph.js";
import { scheduleClocks, type ClockSchedule } from "./schedule.js";

/** Options of `padAndSchedule`. */
export interface PaddingOptions {
  /** What one buffer adds to a path's shortest delay. */
  readonly bufferPs: number;
  /** The most buffers to spend. The default is no limit. */
  readonly maxBuffers?: number;
  /** No padding brings a path's shortest delay nearer than this to its longest. The default is 0. */
  readonly leastSpreadPs?: number;
}

/** A clock schedule, and the buffers that it needs on short paths. */
export interface PaddedSchedule extends ClockSchedule {
  /** The paths with their shortest delays raised. */
  readonly paths: readonly ScheduledPath[];
  /** The buffers added to each path that has any. */
  readonly buffers: Readonly<Record<string, number>>;
}

/**
 * Shortens the period by padding the short paths on the critical cycle, until that cycle has only setup checks, no
 * path on it can take more, or the buffers run out. Padding raises a path's shortest delay and leaves its longest.
 */
export function padAndSchedule(design: ClockedPaths, options: PaddingOptions): PaddedSchedule {
  const { bufferPs, maxBuffers = Infinity, leastSpreadPs = 0 } = options;
  if (!(bufferPs > 0)) throw new RequestError(`A buffer's delay must be above 0; got ${bufferPs}.`);
  const padded = (buffers: ReadonlyMap<string, number>): ScheduledPath[] =>
    design.paths.map((path) => ({ ...path, minPs: path.minPs + (buffers.get(path.name) ?? 0) * bufferPs }));
  const buffers = new Map<string, number>();
  let best = { periodFs: Infinity, buffers: new Map(buffers) };
  // Several cycles can tie, so a buffer that gains nothing by itself is kept on trial.
  for (let spent = 0; spent <= maxBuffers; spent++) {
    const paths = padded(buffers);
    const { periodFs, critical } = new ClockGraph({ ...design, paths }).shortestPeriod();
    if (periodFs < best.periodFs) best = { periodFs, buffers: new Map(buffers) };
    const [widest] = paths
      .filter((path) => critical.some((edge) => edge.check === "hold" && edge.path === path.name))
      .filter((path) => toFs(path.maxPs - path.minPs) >= toFs(bufferPs + leastSpreadPs))
      .sort((a, b) => b.maxPs - b.minPs - (a.maxPs - a.minPs));
    if (widest === undefined) break;
    buffers.set(widest.name, (buffers.get(widest.name) ?? 0) + 1);
  }
  const paths = padded(best.buffers);
  return { ...scheduleClocks({ ...design, paths }), paths, buffers: Object.fromEntries(best.buffers) };
}
