import { DesignError, RequestError, required } from "../../dsl/errors.js";
import type { DelayRange } from "../../dsl/time.js";
import { idealRegisters, maxWaves, type RegisterTiming, waveBounds } from "./windows.js";

/** The logic from one register, or group of registers on one clock branch, to another. */
export interface ScheduledPath extends DelayRange {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  /** Data launched on one edge is captured this many edges later. The default is 1. */
  readonly waves?: number;
}

/** Registers that share a period, each with a clock offset of its own. Paths may form loops. */
export interface ClockedPaths {
  readonly paths: readonly ScheduledPath[];
  /** The default is `idealRegisters`. */
  readonly registers?: RegisterTiming;
  /** Offsets are multiples of this. Without it they are free. */
  readonly stepPs?: number;
}

/** One edge of one path's window. */
export interface PathCheck {
  readonly path: string;
  readonly check: "setup" | "hold";
}

/** Says that `offset(to) - offset(from)` is at most `periods * T + constantFs`. */
export interface ClockEdge extends PathCheck {
  readonly from: string;
  readonly to: string;
  readonly periods: number;
  readonly constantFs: number;
}

/** Schedules are solved in whole femtoseconds, where sums are exact. */
export function toFs(picoseconds: number): number {
  return Math.round(picoseconds * 1000);
}

/** The constraint graph of Ohishi's thesis: a setup edge and a hold edge for each path. */
export class ClockGraph {
  readonly edges: readonly ClockEdge[];
  readonly registers: readonly string[];
  readonly stepFs: number;

  constructor({ paths, registers = idealRegisters, stepPs = 0.001 }: ClockedPaths) {
    checkPaths(paths);
    this.stepFs = toFs(stepPs);
    if (!(this.stepFs >= 1)) throw new RequestError(`The step of clock offsets must be above 0; got ${stepPs}.`);
    this.registers = [...new Set(paths.flatMap(({ from, to }) => [from, to]))];
    this.edges = paths.flatMap(({ name: path, from, to, waves = 1, ...logic }): ClockEdge[] => {
      const { latePs, earlyPs } = waveBounds(logic, registers);
      return [
        { path, check: "setup", from: to, to: from, periods: waves, constantFs: -toFs(latePs) },
        { path, check: "hold", from, to, periods: 1 - waves, constantFs: toFs(earlyPs) },
      ];
    });
  }

  /** Rounding the weight down, rather than the offsets afterwards, cannot break a constraint. */
  weight({ periods, constantFs }: ClockEdge, periodFs: number): number {
    return Math.floor((periods * periodFs + constantFs) / this.stepFs) * this.stepFs;
  }

  /** Bellman-Ford. Gives offsets that satisfy every edge, or a cycle of edges that no offsets can. */
  solve(periodFs: number): { offsetsFs: Map<string, number> } | { cycle: ClockEdge[] } {
    const offsetsFs = new Map(this.registers.map((register) => [register, 0]));
    const reachedBy = new Map<string, ClockEdge>();
    let lowered = "";
    for (let round = 0; round <= this.registers.length; round++) {
      let settled = true;
      for (const edge of this.edges) {
        const bound = (offsetsFs.get(edge.from) ?? 0) + this.weight(edge, periodFs);
        if (bound >= (offsetsFs.get(edge.to) ?? 0)) continue;
        offsetsFs.set(edge.to, bound);
        reachedBy.set(edge.to, edge);
        lowered = edge.to;
        settled = false;
      }
      if (settled) return { offsetsFs };
    }
    const walked: ClockEdge[] = [];
    const seenAt = new Map<string, number>();
    while (!seenAt.has(lowered)) {
      const edge = required(reachedBy.get(lowered), "edge of a negative cycle");
      seenAt.set(lowered, walked.push(edge) - 1);
      lowered = edge.from;
    }
    return { cycle: walked.slice(seenAt.get(lowered)).reverse() };
  }

  /**
   * The shortest period with a schedule, and the cycle that forbids a shorter one. It climbs from cycle to cycle, as
   * bisection would be wrong: with several waves in a path, a longer period can have no schedule.
   */
  shortestPeriod(): { periodFs: number; critical: ClockEdge[] } {
    let periodFs = 1;
    let critical: ClockEdge[] = [];
    for (let found = this.solve(periodFs); "cycle" in found; found = this.solve(periodFs)) {
      critical = found.cycle;
      periodFs = this.nextPeriod(critical, periodFs);
    }
    return { periodFs, critical };
  }

  /** A longer period, such that the cycle is negative at every period in between. */
  private nextPeriod(cycle: readonly ClockEdge[], periodFs: number): number {
    const periods = cycle.reduce((sum, edge) => sum + edge.periods, 0);
    const constantFs = cycle.reduce((sum, edge) => sum + edge.constantFs, 0);
    const rising = cycle.filter((edge) => edge.periods > 0);
    const isExactlyNegative = periods * periodFs + constantFs < 0;
    if (isExactlyNegative && periods > 0) return Math.ceil(-constantFs / periods);
    // Only rounding is at fault now. In a cycle that the period does not move, it repeats with every step.
    if (isExactlyNegative || rising.length === 0 || (periods === 0 && periodFs > this.longestUsefulFs())) {
      throw new DesignError(`No clock period satisfies these checks together: ${describeChecks(cycle)}.`);
    }
    const gainsStepAt = (edge: ClockEdge): number =>
      Math.ceil((this.weight(edge, periodFs) + this.stepFs - edge.constantFs) / edge.periods);
    return Math.min(...rising.map(gainsStepAt));
  }

  private longestUsefulFs(): number {
    return this.edges.reduce((sum, edge) => sum + Math.abs(edge.constantFs) + this.stepFs, 0);
  }
}

export function describeChecks(checks: readonly PathCheck[]): string {
  return checks.map(({ path, check }) => `${check} of ${path}`).join(", ");
}

function checkPaths(paths: readonly ScheduledPath[]): void {
  if (paths.length === 0) throw new RequestError("A clock schedule needs at least one path.");
  const names = new Set<string>();
  for (const { name, minPs, maxPs, waves = 1 } of paths) {
    if (names.has(name)) throw new RequestError(`Two paths are named "${name}".`);
    names.add(name);
    if (!(minPs >= 0 && minPs <= maxPs && Number.isSafeInteger(toFs(maxPs)))) {
      throw new RequestError(`Path "${name}" needs 0 <= minPs <= maxPs; got ${minPs} and ${maxPs}.`);
    }
    if (!Number.isInteger(waves) || waves < 1 || waves > maxWaves) {
      throw new RequestError(`Path "${name}" needs 1 to ${maxWaves} waves; got ${waves}.`);
    }
  }
}
