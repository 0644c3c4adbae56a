import { checkGeometry } from "../geometry.js";
import { type LineTrace, lineTrace, type PlannedCache, replay, totalOf } from "./replay.js";

/** The options of `planFill`. */
export interface PlanFillOptions {
  /** A line is hot from this fraction of the most misses in its set. By default 0.5. */
  readonly hotRatio?: number | undefined;
  /**
   * `"published"` bars each set's hot lines, but for as many as it has ways. `"guarded"` then lifts the bars that make
   * things worse. `"search"`, the default, goes on to try other bars, and keeps those that help.
   */
  readonly method?: "published" | "guarded" | "search" | undefined;
  /** Bars keep to the aligned window of this size, a power of two, that has the most misses. By default 256 KiB. */
  readonly windowBytes?: number | undefined;
}

/** The lines to bar from one cache, and what that does on the trace that they were chosen for. */
export interface CachePlan extends PlannedCache {
  /** The first address of each barred line. */
  readonly barred: readonly number[];
  /** The misses with no buffer, with a victim buffer of the same size, and with these bars. */
  readonly misses: { readonly plain: number; readonly victim: number; readonly planned: number };
}

/** The default of `windowBytes`. */
export const PLANNED_WINDOW = 256 * 1024;
/** The search also tries these hot ratios, and then in each of its passes so many single lines of each set. */
const OTHER_RATIOS = [0.75, 0.25, 0.1, 0.02];
/** Between the two it keeps the most used lines, and bars those others that miss at least at each of these rates. */
const MISS_RATES = [0, 0.1, 0.3, 0.6];
const [PASSES, LINES_TRIED] = [3, 48];

/** A set's lines that may be barred, those with the most misses first, and those that are. */
interface Rivals {
  readonly lines: readonly number[];
  barred: readonly number[];
}

/** Chooses the lines that fill control should bar from a cache, given the byte addresses that a program asks it for. */
export function planFill(addresses: Iterable<number>, cache: PlannedCache, options: PlanFillOptions = {}): CachePlan {
  const { hotRatio = 0.5, method = "search", windowBytes = PLANNED_WINDOW } = options;
  const { bytes, ways, lineBytes, bufferLines } = cache;
  const fillControl = { bufferLines, windowBase: 0, windowBytes, barred: [] };
  checkGeometry({ bytes, ways, lineBytes, victimLines: 0, misses: 1, busWords: 1, fillControl }, 1, "cache");
  const trace = lineTrace(addresses, cache);
  const plain = replay(trace, cache, new Set());
  const missesOf = (line: number): number => plain[line] ?? 0;
  const mayBar = busiestWindow(trace, plain, windowBytes);
  const sets = grouped(trace.sets).map((lines): Rivals => ({
    lines: lines.toSorted((one, other) => missesOf(other) - missesOf(one)),
    barred: [],
  }));
  const losers = ({ lines }: Rivals, ratio: number, winners: number): number[] =>
    lines.slice(winners).filter((line) => missesOf(line) >= ratio * missesOf(lines[0] ?? 0) && mayBar(line));

  const search = new Search(trace, cache, sets, plain);
  if (method === "published") for (const set of sets) set.barred = losers(set, hotRatio, ways);
  else search.attempt((set) => losers(set, hotRatio, ways));
  if (method === "search") {
    for (const ratio of OTHER_RATIOS) search.attempt((set) => losers(set, ratio, ways));
    for (const ratio of [hotRatio, ...OTHER_RATIOS]) search.attempt((set) => losers(set, ratio, ways - 1));
    const uses = new Uint32Array(plain.length);
    for (const line of trace.accesses) uses[line] = (uses[line] ?? 0) + 1;
    const usesOf = (line: number): number => uses[line] ?? 0;
    const lessUsed = ({ lines }: Rivals, missRate: number, winners: number): number[] =>
      lines
        .toSorted((one, other) => usesOf(other) - usesOf(one))
        .slice(winners)
        .filter((line) => missesOf(line) >= missRate * usesOf(line) && mayBar(line));
    for (const winners of [ways, ways - 1, ways + 1, 2 * ways])
      for (const missRate of MISS_RATES) search.attempt((set) => lessUsed(set, missRate, winners));
    const toggled = ({ lines, barred }: Rivals, rank: number): readonly number[] => {
      const line = lines[rank];
      if (line === undefined || !mayBar(line) || lines.length <= ways) return barred;
      return barred.includes(line) ? barred.filter((each) => each !== line) : [...barred, line];
    };
    for (let step = 0; step < PASSES * LINES_TRIED; step++)
      search.attempt((set) => toggled(set, LINES_TRIED - 1 - (step % LINES_TRIED)));
  }

  const barred = new Set(sets.flatMap((set) => set.barred));
  const [victim, planned] = [replay(trace, cache, "victims"), replay(trace, cache, barred)];
  return {
    ...{ bytes, ways, lineBytes, bufferLines, barred: trace.addresses.filter((_, line) => barred.has(line)) },
    misses: { plain: totalOf(plain), victim: totalOf(victim), planned: totalOf(planned) },
  };
}

/** The misses of a plan's cache on any trace of byte addresses, such as that of another input. */
export function plannedMisses(addresses: Iterable<number>, plan: Omit<CachePlan, "misses">): CachePlan["misses"] {
  const trace = lineTrace(addresses, plan);
  const barredAddresses = new Set(plan.barred);
  const barred = new Set(trace.addresses.flatMap((address, line) => (barredAddresses.has(address) ? [line] : [])));
  const count = (policy: ReadonlySet<number> | "victims"): number => totalOf(replay(trace, plan, policy));
  return { plain: count(new Set()), victim: count("victims"), planned: count(barred) };
}

/** The indices that have each key. */
function grouped(keys: readonly number[]): number[][] {
  const groups = new Map<number, number[]>();
  keys.forEach((key, index) => groups.get(key)?.push(index) ?? groups.set(key, [index]));
  return [...groups.values()];
}

function sumOver(lines: readonly number[], misses: Uint32Array): number {
  return lines.reduce((sum, line) => sum + (misses[line] ?? 0), 0);
}

function busiestWindow(trace: LineTrace, misses: Uint32Array, bytes: number): (line: number) => boolean {
  const windows = grouped(trace.addresses.map((address) => Math.floor(address / bytes)));
  const busiest = new Set(windows.toSorted((one, other) => sumOver(other, misses) - sumOver(one, misses))[0]);
  return (line) => busiest.has(line);
}

/** Sets meet only in the buffer, so one replay tries a change in every set. The total never rises. */
class Search {
  constructor(
    private readonly trace: LineTrace,
    private readonly cache: PlannedCache,
    private readonly sets: readonly Rivals[],
    private misses: Uint32Array,
  ) {}

  attempt(propose: (set: Rivals) => readonly number[]): void {
    const changes = new Map(this.sets.map((set) => [set, propose(set)]));
    for (const [set, barred] of changes) if (barred.join() === set.barred.join()) changes.delete(set);
    if (changes.size === 0) return;
    const tried = this.replayWith(changes);
    const gain = ({ lines }: Rivals): number => sumOver(lines, this.misses) - sumOver(lines, tried);
    let helpful = [...changes].filter(([set]) => gain(set) > 0).sort(([one], [other]) => gain(other) - gain(one));
    // Together they may crowd the buffer: then the better half is tried.
    for (; helpful.length > 0; helpful = helpful.slice(0, Math.floor(helpful.length / 2))) {
      const misses = helpful.length === changes.size ? tried : this.replayWith(new Map(helpful));
      if (totalOf(misses) >= totalOf(this.misses)) continue;
      for (const [set, barred] of helpful) set.barred = barred;
      this.misses = misses;
      return;
    }
  }

  private replayWith(changes: ReadonlyMap<Rivals, readonly number[]>): Uint32Array {
    return replay(this.trace, this.cache, new Set(this.sets.flatMap((set) => changes.get(set) ?? set.barred)));
  }
}
