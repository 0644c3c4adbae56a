import { type DelayRange, RequestError } from "tactus";
import type { RegisterTiming } from "tactus/constraints";

/** Bit `n` is the output for the inputs that spell `n`, the first pin lowest. */
export type Table = number;

/** The most inputs of a cell, which is what the smallest LUT of any target has. */
export const MOST_PINS = 4;
export const BUFFER_TABLE: Table = 0b10;
export const INVERTER_TABLE: Table = 0b01;

export interface Cell {
  readonly name: string;
  readonly inputs: number;
  /** Absent for a LUT, which takes any function of up to `inputs` inputs. */
  readonly table: Table | undefined;
  readonly area: number;
  /** With no load at all. */
  readonly delay: DelayRange;
  /** The least and the most output resistance. A kilohm times a femtofarad is a picosecond. */
  readonly driveKOhm: readonly [number, number];
  readonly outputFf: number;
}

/** What the level method needs to place cells and time their wires. */
export interface WireModel {
  readonly ffPerUm: number;
  readonly kOhmPerUm: number;
  readonly rowPitchUm: number;
  readonly columnPitchUm: number;
}

/** Cells and their delays. Cells with one function are sizes of each other, and the first is the usual one. */
export interface DelayLibrary {
  readonly name: string;
  /** Where the figures come from. */
  readonly origin: string;
  readonly cells: readonly Cell[];
  readonly register: RegisterTiming;
  /** The load of one input pin, or of one output of the logic. */
  readonly pinFf: number;
  readonly maxFanOut: number;
  readonly wires: WireModel | undefined;
  /** Each cell's delay is rounded outwards to a multiple of this. */
  readonly resolutionPs: number;
}

/** The table with every row set. */
export function fullTable(inputs: number): Table {
  return 2 ** (2 ** inputs) - 1;
}

/** Every cell that can compute a function. */
export function sizesOf(library: DelayLibrary, inputs: number, table: Table): Cell[] {
  const exact = library.cells.filter((cell) => cell.inputs === inputs && cell.table === table);
  return exact.length > 0 ? exact : library.cells.filter((cell) => cell.table === undefined && cell.inputs >= inputs);
}

export function bufferOf(library: DelayLibrary): Cell {
  const [buffer] = sizesOf(library, 1, BUFFER_TABLE);
  if (buffer !== undefined) return buffer;
  throw new RequestError(`The library "${library.name}" has no buffer, so it suits only the method "equal-depth".`);
}

/** Widens a span to the library's resolution. */
export function roundOutwards({ resolutionPs }: DelayLibrary, minPs: number, maxPs: number): DelayRange {
  // The nudge keeps the error of floating point from adding a whole step.
  return {
    minPs: Math.floor(minPs / resolutionPs + 1e-6) * resolutionPs,
    maxPs: Math.ceil(maxPs / resolutionPs - 1e-6) * resolutionPs,
  };
}

/** The delay of a cell that drives some pins through ideal wires. */
export function cellDelay(library: DelayLibrary, { delay, driveKOhm, outputFf }: Cell, loads: number): DelayRange {
  const loadFf = outputFf + loads * library.pinFf;
  return roundOutwards(library, delay.minPs + driveKOhm[0] * loadFf, delay.maxPs + driveKOhm[1] * loadFf);
}
