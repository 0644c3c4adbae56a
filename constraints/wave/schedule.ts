import { DesignError, RequestError } from "../../dsl/errors.js";
import { suggestName } from "../../dsl/nearest.js";
import { ClockGraph, describeChecks, toFs, type ClockedPaths, type PathCheck } from "./clock-graph.js";
import { idealRegisters, waveBounds, waveSlack } from "./windows.js";

/** When each register's clock arrives, in picoseconds. */
export type ClockOffsets = Readonly<Record<string, number>>;

/** A period, and the offset of each register's clock. */
export interface ClockSchedule {
  readonly periodPs: number;
  readonly offsetsPs: ClockOffsets;
  /** The checks that together forbid a period below the shortest. */
  readonly limitedBy: readonly PathCheck[];
}

/** Options of `scheduleClocks`. */
export interface ScheduleOptions {
  /** The default is the shortest period that has a schedule. */
  readonly periodPs?: number;
  /** The offsets to stay near. The default is 0 for each register. */
  readonly preferredPs?: ClockOffsets;
}

const RELAXATION_ROUNDS = 1000;

/**
 * Finds the shortest period and a clock offset for each register, by the method of Ohishi's thesis. Feedback loops need
 * no special care. If there is no schedule, the error lists the checks that contradict each other.
 */
export function scheduleClocks(design: ClockedPaths, options: ScheduleOptions = {}): ClockSchedule {
  const graph = new ClockGraph(design);
  const preferredFs = new Map(graph.registers.map((register) => [register, 0]));
  for (const [register, offsetPs] of Object.entries(options.preferredPs ?? {})) {
    if (!preferredFs.has(register)) {
      throw new RequestError(`No path has a register "${register}".${suggestName(register, graph.registers)}`);
    }
    preferredFs.set(register, Math.round(toFs(offsetPs) / graph.stepFs) * graph.stepFs);
  }
  if (options.periodPs !== undefined && !(options.periodPs > 0 && Number.isFinite(options.periodPs))) {
    throw new RequestError(`A period must be above 0; got ${options.periodPs}.`);
  }
  const shortest = graph.shortestPeriod();
  const periodFs = options.periodPs === undefined ? shortest.periodFs : toFs(options.periodPs);
  const found = graph.solve(periodFs);
  if ("cycle" in found) {
    throw new DesignError(
      `No clock offsets satisfy these checks together at ${periodFs / 1000} ps: ${describeChecks(found.cycle)}. ` +
        `The shortest period that works is ${shortest.periodFs / 1000} ps.`,
    );
  }
  const feasible = spreadViolations(graph, periodFs, preferredFs) ?? found.offsetsFs;
  const offsetsFs = moveTowards(graph, periodFs, feasible, preferredFs);
  return {
    periodPs: periodFs / 1000,
    offsetsPs: Object.fromEntries([...offsetsFs].map(([register, offsetFs]) => [register, offsetFs / 1000])),
    limitedBy: shortest.critical.map(({ path, check }) => ({ path, check })),
  };
}

/** Shares each violation between its two registers. This is not known to converge, so it may give up. */
function spreadViolations(
  graph: ClockGraph,
  periodFs: number,
  start: ReadonlyMap<string, number>,
): Map<string, number> | undefined {
  const offsets = new Map(start);
  for (let round = 0; round < RELAXATION_ROUNDS; round++) {
    let holds = true;
    for (const edge of graph.edges) {
      const [from = 0, to = 0] = [offsets.get(edge.from), offsets.get(edge.to)];
      const excess = to - from - graph.weight(edge, periodFs);
      if (excess <= 0) continue;
      const half = Math.floor(excess / graph.stepFs / 2) * graph.stepFs;
      offsets.set(edge.from, from + half).set(edge.to, to - (excess - half));
      holds = false;
    }
    if (holds) return offsets;
  }
  return undefined;
}

/** Fixes one register after another as near its preferred offset as the others' remaining ranges allow. */
function moveTowards(
  graph: ClockGraph,
  periodFs: number,
  feasible: ReadonlyMap<string, number>,
  preferred: ReadonlyMap<string, number>,
): Map<string, number> {
  const ends = (register: string): number[] => [feasible.get(register) ?? 0, preferred.get(register) ?? 0];
  const low = new Map(graph.registers.map((register) => [register, Math.min(...ends(register))]));
  const high = new Map(graph.registers.map((register) => [register, Math.max(...ends(register))]));
  for (const register of graph.registers) {
    for (let narrowed = true; narrowed;) {
      narrowed = false;
      for (const edge of graph.edges) {
        const weight = graph.weight(edge, periodFs);
        const highest = (high.get(edge.from) ?? 0) + weight;
        const lowest = (low.get(edge.to) ?? 0) - weight;
        const [lowersHigh, raisesLow] = [highest < (high.get(edge.to) ?? 0), lowest > (low.get(edge.from) ?? 0)];
        if (lowersHigh) high.set(edge.to, highest);
        if (raisesLow) low.set(edge.from, lowest);
        narrowed ||= lowersHigh || raisesLow;
      }
    }
    const offset = Math.min(Math.max(preferred.get(register) ?? 0, low.get(register) ?? 0), high.get(register) ?? 0);
    low.set(register, offset);
    high.set(register, offset);
  }
  return low;
}

/** The checks that a period and some offsets fail, each with its negative slack. */
export function scheduleViolations(
  { paths, registers = idealRegisters }: ClockedPaths,
  periodPs: number,
  offsetsPs: ClockOffsets,
): (PathCheck & { readonly slackPs: number })[] {
  const offsetOf = (register: string): number => {
    const offset = offsetsPs[register];
    if (typeof offset === "number" && Number.isFinite(offset)) return offset;
    throw new RequestError(`The schedule has no offset for the register "${register}".`);
  };
  return paths.flatMap((path) => {
    const skewPs = offsetOf(path.to) - offsetOf(path.from);
    const { setupPs, holdPs } = waveSlack(waveBounds(path, registers), path.waves ?? 1, periodPs, skewPs);
    const checks: (PathCheck & { slackPs: number })[] = [
      { path: path.name, check: "setup", slackPs: toFs(setupPs) / 1000 },
      { path: path.name, check: "hold", slackPs: toFs(holdPs) / 1000 },
    ];
    return checks.filter(({ slackPs }) => !(slackPs >= 0));
  });
}
