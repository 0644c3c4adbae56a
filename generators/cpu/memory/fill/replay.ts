/** The sizes that decide which accesses miss. */
export interface PlannedCache {
  /** The size, without the buffer. */
  readonly bytes: number;
  /** Lines in a set. */
  readonly ways: number;
  /** The length of a line. */
  readonly lineBytes: number;
  /** Lines in the buffer. */
  readonly bufferLines: number;
}

/** A trace with its lines numbered from 0 in order of address, and without repeats, which always hit. */
export interface LineTrace {
  /** The first address of each line, and its set. */
  readonly addresses: readonly number[];
  readonly sets: readonly number[];
  readonly accesses: Int32Array;
}

/** Prepares a trace of byte addresses for `replay`. */
export function lineTrace(trace: Iterable<number>, { bytes, ways, lineBytes }: PlannedCache): LineTrace {
  const used: number[] = [];
  for (const address of trace) {
    const line = address - (address % lineBytes);
    if (line !== used.at(-1)) used.push(line);
  }
  const addresses = [...new Set(used)].sort((one, other) => one - other);
  const numbers = new Map(addresses.map((address, line) => [address, line]));
  return {
    addresses,
    sets: addresses.map((address) => (address % (bytes / ways)) / lineBytes),
    accesses: Int32Array.from(used, (address) => numbers.get(address) ?? 0),
  };
}

const NONE = -1;

/** Moves a line to the front of a list in order of use. It gives the line that drops out, which on a hit is itself. */
function use(lists: Int32Array, first: number, length: number, line: number): number {
  let carried = line;
  for (let place = first; place < first + length; place++) {
    const next = lists[place] ?? NONE;
    lists[place] = carried;
    carried = next;
    if (next === line) break;
  }
  return carried;
}

/** The misses of each line, from cold and with replacement by age. The buffer takes the `barred` lines, or the victims. */
export function replay(trace: LineTrace, cache: PlannedCache, barred: ReadonlySet<number> | "victims"): Uint32Array {
  const { ways, bufferLines } = cache;
  const buffer = cache.bytes / cache.lineBytes;
  const lists = new Int32Array(buffer + bufferLines).fill(NONE);
  const firsts = Int32Array.from(trace.sets, (set, line) =>
    barred !== "victims" && barred.has(line) ? buffer : set * ways,
  );
  const misses = new Uint32Array(firsts.length);
  let oldest = 0;
  for (const line of trace.accesses) {
    const first = firsts[line] ?? 0;
    const dropped = use(lists, first, first === buffer ? bufferLines : ways, line);
    if (dropped === line) continue;
    const kept = barred === "victims" ? lists.indexOf(line, buffer) : NONE;
    if (kept === NONE) misses[line] = (misses[line] ?? 0) + 1;
    else lists[kept] = dropped;
    if (barred === "victims" && kept === NONE && dropped !== NONE) lists[buffer + (oldest++ % bufferLines)] = dropped;
  }
  return misses;
}

/** The sum of what `replay` gives. */
export function totalOf(misses: Uint32Array): number {
  return misses.reduce((sum, count) => sum + count, 0);
}
