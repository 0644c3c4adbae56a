import { DesignError, RequestError } from "../../dsl/errors.js";
import { ClockGraph, type ClockedPaths } from "./clock-graph.js";
import { LinearProgram, loadSolver, type Solver, type Term } from "./linear-program.js";
import type { ClockOffsets } from "./schedule.js";

/** How one register's clock is made from the source. */
export interface ClockTap {
  /** Buffers of the one shared chain that the clock passes. */
  readonly buffers: number;
  /** Half periods of offset. An odd number is the inverted clock, and whole periods only renumber the edges. */
  readonly halfPeriods: number;
}

/** Clock offsets that are made of whole buffers and inversion. */
export interface ClockDistribution {
  readonly periodPs: number;
  readonly taps: Readonly<Record<string, ClockTap>>;
  /** The offsets that the taps give, at each corner. */
  readonly corners: Readonly<Record<string, ClockOffsets>>;
}

/** Options of `distributeClock`. */
export interface DistributionOptions {
  /** One clock buffer's delay at each corner, such as `{ best: 19.1, worst: 36.1 }`. */
  readonly bufferPs: Readonly<Record<string, number>>;
  /** How far the period is raised after each failure. The default is 10. */
  readonly periodStepPs?: number;
  /** The search gives up above this period. The default is twice the shortest with free offsets. */
  readonly longestPeriodPs?: number;
}

const MOST_BUFFERS = 256;
const MOST_PERIODS_TRIED = 2000;

/**
 * Builds clock offsets from buffers and clock inversion so that every window holds at every corner, as in Huang's
 * thesis. A chain's delay varies between corners and half a period does not, so large offsets come from inversion.
 * At the first period that works, it takes the fewest buffers.
 */
export async function distributeClock(design: ClockedPaths, options: DistributionOptions): Promise<ClockDistribution> {
  const corners = Object.entries(options.bufferPs);
  if (corners.length === 0 || corners.some(([, delayPs]) => !(delayPs > 0 && Number.isFinite(delayPs)))) {
    throw new RequestError("bufferPs needs at least one corner, each with a delay above 0.");
  }
  const graph = new ClockGraph({ paths: design.paths, registers: design.registers });
  const shortestPs = Math.ceil(graph.shortestPeriod().periodFs / 1000);
  const { periodStepPs = 10, longestPeriodPs = 2 * shortestPs } = options;
  if (!(periodStepPs > 0 && (longestPeriodPs - shortestPs) / periodStepPs <= MOST_PERIODS_TRIED)) {
    throw new RequestError(`At most ${MOST_PERIODS_TRIED} periods are tried: raise periodStepPs from ${periodStepPs}.`);
  }
  const solver = await loadSolver();
  for (let periodPs = shortestPs; periodPs <= longestPeriodPs; periodPs += periodStepPs) {
    const taps = cheapestTaps(solver, graph, periodPs, Object.values(options.bufferPs));
    if (taps === undefined) continue;
    const offsetsAt = (bufferPs: number): ClockOffsets =>
      Object.fromEntries(taps.map(([name, tap]) => [name, tap.buffers * bufferPs + (tap.halfPeriods * periodPs) / 2]));
    return {
      periodPs,
      taps: Object.fromEntries(taps),
      corners: Object.fromEntries(corners.map(([corner, bufferPs]) => [corner, offsetsAt(bufferPs)])),
    };
  }
  throw new DesignError(`No period from ${shortestPs} to ${longestPeriodPs} ps has taps that hold at every corner.`);
}

function cheapestTaps(
  solver: Solver,
  graph: ClockGraph,
  periodPs: number,
  cornersPs: readonly number[],
): [string, ClockTap][] | undefined {
  const program = new LinearProgram();
  const mostHalves = 2 * graph.edges.reduce((sum, edge) => sum + Math.abs(edge.periods), 0);
  const variables = new Map(
    graph.registers.map((register) => [
      register,
      { buffers: program.variable(0, MOST_BUFFERS, 1, true), halves: program.variable(0, mostHalves, 0.01, true) },
    ]),
  );
  for (const edge of graph.edges) {
    const boundPs = edge.periods * periodPs + edge.constantFs / 1000;
    const [from, to] = [variables.get(edge.from), variables.get(edge.to)];
    if (from === undefined || to === undefined || from === to) {
      if (boundPs < 0) return undefined;
      continue;
    }
    for (const bufferPs of cornersPs) {
      const offset = ({ buffers, halves }: typeof from, sign: number): Term[] => [
        [buffers, sign * bufferPs],
        [halves, (sign * periodPs) / 2],
      ];
      program.atLeast(-boundPs, [...offset(from, 1), ...offset(to, -1)]);
    }
  }
  const solution = solver(program);
  if (solution === undefined) return undefined;
  const whole = (variable: number): number => Math.abs(Math.round(solution[variable] ?? 0));
  return [...variables].map(([name, { buffers, halves }]) => [
    name,
    { buffers: whole(buffers), halfPeriods: whole(halves) },
  ]);
}
