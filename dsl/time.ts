import { RequestError } from "./errors.js";

/** A span of time in whole picoseconds. Make one with `ps`, `ns` or `periodOfMHz`. */
export interface Time {
  readonly ps: number;
}

/** A time in picoseconds, which must be whole. */
export function ps(picoseconds: number): Time {
  if (!Number.isSafeInteger(picoseconds) || picoseconds < 0) {
    throw new RequestError(`A time is a whole number of picoseconds, 0 or more; got ${picoseconds}.`);
  }
  return { ps: picoseconds };
}

/** A time in nanoseconds, rounded to the nearest picosecond. */
export function ns(nanoseconds: number): Time {
  return ps(Math.round(nanoseconds * 1000));
}

/** The period of a frequency in MHz, rounded down so that a constraint is never looser than asked. */
export function periodOfMHz(megahertz: number): Time {
  return ps(Math.floor(1e6 / megahertz));
}

/** The least and the most that something takes. */
export interface DelayRange {
  readonly minPs: number;
  readonly maxPs: number;
}
