import type { DelayRange } from "tactus";
import { maxWaves, periodWindow, waveBounds, type WaveBounds } from "tactus/constraints";
import type { DelayLibrary } from "../library/library.js";
import type { Goal } from "./chains.js";

/** What the balancing is for. With none of the first three, it is for the most waves that fit without slowing the logic. */
export interface Aim {
  readonly waves?: number | undefined;
  readonly periodPs?: number | undefined;
  /** The most that the longest and the shortest path may differ. 0 pads as far as the method can. */
  readonly spreadPs?: number | undefined;
  /** How wide the window of periods should be, as a part of the period. The default is 0.05. */
  readonly margin?: number | undefined;
}

export const DEFAULT_MARGIN = 0.05;
/** Logic too shallow for its waves is made slower, by at most this many buffers. */
const MOST_SLOWING_BUFFERS = 256;

/** What the timing of a stage needs to know of its logic. */
export interface LogicTiming extends DelayRange {
  readonly busiestCellPs: number;
}

export function boundsOf(logic: LogicTiming, { register }: DelayLibrary): WaveBounds {
  const { minPs, maxPs } = register.clockToOutput;
  return { ...waveBounds(logic, register), floorPs: logic.busiestCellPs + maxPs - minPs };
}

/**
 * The delays that all paths should lie between.
 *
 * @param tightest The logic when padded as far as it can be without getting slower.
 * @param step The delay of one buffer.
 */
export function chooseGoal(
  tightest: LogicTiming,
  step: DelayRange,
  library: DelayLibrary,
  { waves, periodPs, spreadPs = Infinity, margin = DEFAULT_MARGIN }: Aim,
): { goal: Goal; waves: number | undefined } {
  const { latePs: lateOverheadPs, earlyPs: earlyOverheadPs } = waveBounds({ minPs: 0, maxPs: 0 }, library.register);
  const goalFor = (count: number | undefined, maxPs: number, earlyPs: number): ReturnType<typeof chooseGoal> => ({
    goal: { minPs: Math.min(maxPs, Math.max(0, earlyPs - earlyOverheadPs, maxPs - spreadPs)), maxPs },
    waves: count,
  });
  if (periodPs !== undefined) {
    const count = waves ?? Math.max(1, Math.ceil((tightest.maxPs + lateOverheadPs) / periodPs));
    const reservePs = (margin * periodPs) / 2;
    const earlyPs = count === 1 ? 0 : (count - 1) * periodPs + reservePs;
    // The logic is slowed only as far as the hold edge needs, for every buffer adds spread of its own.
    const slowedPs =
      tightest.maxPs + step.maxPs * Math.ceil(Math.max(0, earlyPs - earlyOverheadPs - tightest.minPs) / step.minPs);
    return goalFor(count, Math.max(tightest.maxPs, Math.min(slowedPs, count * periodPs - lateOverheadPs)), earlyPs);
  }
  if (waves === undefined && spreadPs < Infinity) return goalFor(undefined, tightest.maxPs, 0);

  const fits = (count: number, buffers: number, width: number): boolean => {
    const [minPs, maxPs] = [tightest.minPs + buffers * step.minPs, tightest.maxPs + buffers * step.maxPs];
    const busiestCellPs = Math.max(tightest.busiestCellPs, buffers === 0 ? 0 : maxPs - minPs + step.minPs);
    const window = periodWindow(boundsOf({ minPs, maxPs, busiestCellPs }, library), count);
    return window !== undefined && (window.toPs ?? Infinity) >= window.fromPs * (1 + width);
  };
  const upTo = (most: number): number[] => Array.from({ length: most + 1 }, (_, index) => index);
  const count = waves ?? upTo(maxWaves).findLast((each) => each > 2 && fits(each, 0, margin)) ?? 2;
  const slowing = (width: number): number | undefined =>
    upTo(MOST_SLOWING_BUFFERS).find((buffers) => fits(count, buffers, width));
  const buffers = fits(count, 0, 0) ? 0 : (slowing(Math.min(margin, DEFAULT_MARGIN)) ?? slowing(0) ?? 0);
  const maxPs = tightest.maxPs + buffers * step.maxPs;
  return goalFor(count, maxPs, ((maxPs + lateOverheadPs) / count) * (1 + margin) * (count - 1));
}

/** How much longer the shortest path must get for the aim to be reached. Half the margin is enough. */
export function shortfallPs(logic: LogicTiming, waves: number | undefined, library: DelayLibrary, aim: Aim): number {
  const { periodPs, spreadPs = Infinity, margin = DEFAULT_MARGIN } = aim;
  const { latePs, earlyPs, floorPs = 0 } = boundsOf(logic, library);
  const tooWidePs = logic.maxPs - logic.minPs - spreadPs;
  if (waves === undefined) return tooWidePs;
  const workingPs = periodPs ?? Math.ceil((latePs / waves) * (1 + margin / 2)) + 1;
  return Math.max(tooWidePs, (waves - 1) * workingPs - earlyPs, waves === 1 ? 0 : floorPs - workingPs + 1);
}
