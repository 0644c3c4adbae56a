import { RequestError } from "tactus";
import type { PlannedCache } from "./fill/replay.js";

/** Lines that are barred from a cache's sets, and pass through a small buffer instead. */
export interface FillControl {
  /** Lines in that buffer. */
  readonly bufferLines: number;
  /** The first address of the window in which each line has a flag. It is a multiple of the window's size. */
  readonly windowBase: number;
  /** The window's size, a power of two. */
  readonly windowBytes: number;
  /** An address in each line that is barred from the start. */
  readonly barred: readonly number[];
  /** The sizes, and the hash of the program, that the bars were chosen for. */
  readonly plannedFor?: (PlannedCache & { readonly program?: string | undefined }) | undefined;
}

/** The sizes of a cache. All but the numbers of victim lines and of misses are powers of two. */
export interface CacheGeometry {
  /** The size, without the side buffer. */
  readonly bytes: number;
  /** Lines in a set. */
  readonly ways: number;
  /** The length of a line. */
  readonly lineBytes: number;
  /** Lines that are kept after they leave their set; 0 leaves the victim buffer out. */
  readonly victimLines: number;
  /** How many misses may be outstanding. */
  readonly misses: number;
  /** Words that the bus moves at once. */
  readonly busWords: number;
  /** Takes the place of the victim buffer. */
  readonly fillControl?: FillControl | undefined;
}

/** The most lines that fill control has flags for. */
export const MOST_FLAGS = 2 ** 20;

function objectionTo(
  { bufferLines, windowBase, windowBytes, barred }: FillControl,
  lineBytes: number,
): string | undefined {
  const hex = (address: number): string => `0x${address.toString(16)}`;
  const lines = windowBytes / lineBytes;
  const window = `the window of ${windowBytes} bytes at ${hex(windowBase)}`;
  const outside = barred.find((address) => address < windowBase || address >= windowBase + windowBytes);
  if (bufferLines < 1) return "fill control needs a buffer of at least one line";
  if (!Number.isInteger(Math.log2(lines)) || lines < 2 || lines > MOST_FLAGS)
    return `${window} has ${lines} lines, not a power of two from 2 to ${MOST_FLAGS}`;
  if (windowBase % windowBytes !== 0) return `${window} does not start at a multiple of its size`;
  return outside === undefined ? undefined : `the barred address ${hex(outside)} lies outside ${window}`;
}

/** Refuses sizes that do not fit together. `portWords` is what one request reads. */
export function checkGeometry(geometry: CacheGeometry, portWords: number, name: string): void {
  const { bytes, ways, lineBytes, busWords, misses } = geometry;
  const refuse = (reason: string): never => {
    throw new RequestError(`The ${name} cannot be built: ${reason}.`);
  };
  for (const [key, value] of Object.entries({ bytes, ways, lineBytes, busWords })) {
    if (!Number.isInteger(Math.log2(value)) || value < 1) refuse(`${key} is ${value}, which is not a power of two`);
  }
  if (misses < 1) refuse("it needs room for at least one miss");
  if (bytes < 2 * ways * lineBytes)
    refuse(`${bytes} bytes are less than two sets of ${ways} lines of ${lineBytes} bytes`);
  if (portWords > busWords) refuse(`a request reads ${portWords} words, but its bus moves only ${busWords}`);
  if (4 * busWords > lineBytes) refuse(`a bus of ${busWords} words is wider than a line of ${lineBytes} bytes`);
  const objection = geometry.fillControl && objectionTo(geometry.fillControl, lineBytes);
  if (objection !== undefined) refuse(objection);
}
