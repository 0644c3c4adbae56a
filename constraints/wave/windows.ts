import type { DelayRange } from "../../dsl/time.js";

/** What the registers at the two ends of a stage cost. */
export interface RegisterTiming {
  readonly clockToOutput: DelayRange;
  readonly setupPs: number;
  readonly holdPs: number;
  /** Unintended skew and jitter, charged once to setup and once to hold. */
  readonly uncertaintyPs: number;
}

/** Registers that cost nothing, which is what the published raw speed-ups assume. */
export const idealRegisters: RegisterTiming = {
  clockToOutput: { minPs: 0, maxPs: 0 },
  setupPs: 0,
  holdPs: 0,
  uncertaintyPs: 0,
};

/** When a wave may be captured, counted from the clock edge that launched it. */
export interface WaveBounds {
  /** A capturing edge must come this late, for the wave to have settled. */
  readonly latePs: number;
  /** The edge before it must come this early, for the wave not to disturb the one ahead. */
  readonly earlyPs: number;
  /** No shorter period lets every cell inside finish one wave before the next arrives. */
  readonly floorPs?: number | undefined;
}

/** The clock periods at which a stage holds a given number of waves. */
export interface PeriodWindow {
  readonly waves: number;
  readonly fromPs: number;
  /** Absent for one wave, which any slower clock suits. */
  readonly toPs?: number;
}

/** The most waves that a window is looked for. Delays with no spread at all would have windows without end. */
export const maxWaves = 64;

/** Adds the registers' overheads to the delays of the logic between them. */
export function waveBounds(logic: DelayRange, registers: RegisterTiming): WaveBounds {
  const { clockToOutput, setupPs, holdPs, uncertaintyPs } = registers;
  return {
    latePs: logic.maxPs + clockToOutput.maxPs + setupPs + uncertaintyPs,
    earlyPs: logic.minPs + clockToOutput.minPs - holdPs - uncertaintyPs,
  };
}

/**
 * The window for a number of waves, rounded inwards to whole picoseconds. A window with no width is no window.
 *
 * @param skewPs How much later the capturing register is clocked than the launching one.
 */
export function periodWindow(bounds: WaveBounds, waves: number, skewPs: number = 0): PeriodWindow | undefined {
  const fromPs = Math.max(1, Math.ceil(Math.max((bounds.latePs - skewPs) / waves, bounds.floorPs ?? 0)));
  if (waves === 1) return skewPs <= bounds.earlyPs ? { waves, fromPs } : undefined;
  const toPs = Math.floor((bounds.earlyPs - skewPs) / (waves - 1));
  return fromPs < toPs ? { waves, fromPs, toPs } : undefined;
}

/** Every window of a stage, the fewest waves first. Periods between two windows do not work. */
export function periodWindows(bounds: WaveBounds, skewPs: number = 0): PeriodWindow[] {
  return Array.from({ length: maxWaves }, (_, index) => periodWindow(bounds, index + 1, skewPs) ?? []).flat();
}

/** The skews at which a stage works with this period and number of waves; `minPs` passes `maxPs` if there is none. */
export function skewWindow(bounds: WaveBounds, waves: number, periodPs: number): DelayRange {
  return { minPs: bounds.latePs - waves * periodPs, maxPs: bounds.earlyPs - (waves - 1) * periodPs };
}

/** The slack at both edges of the window. A negative one fails. */
export function waveSlack(
  bounds: WaveBounds,
  waves: number,
  periodPs: number,
  skewPs: number = 0,
): { setupPs: number; holdPs: number } {
  const { minPs, maxPs } = skewWindow(bounds, waves, periodPs);
  return { setupPs: skewPs - minPs, holdPs: maxPs - skewPs };
}

/** "5000 to 8000 ps (2 waves)", for messages. */
export function describeWindow({ waves, fromPs, toPs }: PeriodWindow): string {
  return toPs === undefined ? `${fromPs} ps or more (1 wave)` : `${fromPs} to ${toPs} ps (${waves} waves)`;
}
