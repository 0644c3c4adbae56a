import type { DelayRange } from "tactus";
import { at } from "../at.js";
import type { Cell } from "../library/library.js";
import { analyse } from "../netlist/analyse.js";
import { sinksOf, type Netlist, type TimedNetlist } from "../netlist/netlist.js";

/** One size that a gate could have, with its delay where it stands. */
interface Size {
  readonly cell: Cell;
  readonly delay: DelayRange;
}

/** For each gate, its possible sizes from the fastest to the slowest. */
export type SizeOptions = readonly (readonly Size[])[];

/** How far from the longest or shortest a path still counts, in mean gate delays, sweep by sweep. */
const SOFTNESS = [0.5, 0.5, 0.3, 0.3, 0.2, 0.2, 0.1, 0.1, 0.05, 0.05, 0.02, 0.02];

/**
 * Resizes gates to narrow the spread, which matching each level to its slowest gate leaves too wide: the slowest gates
 * of different levels are seldom on one path. Many paths tie for the longest and the shortest, so that no one change
 * would gain; the sweeps therefore lower a soft maximum over all paths, made harder each time.
 */
export function refineSizes(start: TimedNetlist, options: SizeOptions): TimedNetlist {
  if (options.every((sizes) => sizes.length === 1)) return start;
  const { inputCount, gates } = start;
  const readers = sinksOf(start).map((sinks) => sinks.map(({ reader }) => reader));
  const chosen = gates.map(({ cell }, index) => ({ cell, delay: at(start.delays, index) }));
  const meanPs = start.delays.reduce((sum, { maxPs }) => sum + maxPs, 0) / gates.length;
  let best = { netlist: start, spreadPs: analyse(start).spreadPs };
  for (const softness of SOFTNESS) {
    const scale = 1 / (softness * meanPs);
    const long = new PathSum(start, readers, (gate) => at(chosen, gate).delay.maxPs * scale);
    const short = new PathSum(start, readers, (gate) => -at(chosen, gate).delay.minPs * scale);
    gates.forEach((_, gate) => {
      const [longShare, shortShare] = [long.shareThrough(inputCount + gate), short.shareThrough(inputCount + gate)];
      const now = at(chosen, gate).delay;
      let gain = { long: 0, short: 0 };
      for (const size of at(options, gate)) {
        const change = {
          long: Math.log1p(longShare * Math.expm1((size.delay.maxPs - now.maxPs) * scale)),
          short: Math.log1p(shortShare * Math.expm1((now.minPs - size.delay.minPs) * scale)),
        };
        const total = change.long + change.short;
        if (Number.isFinite(total) && total < gain.long + gain.short) [gain, chosen[gate]] = [change, size];
      }
      long.pass(inputCount + gate, gain.long);
      short.pass(inputCount + gate, gain.short);
    });
    const netlist = withSizes(start, chosen);
    const { spreadPs } = analyse(netlist);
    if (spreadPs < best.spreadPs) best = { netlist, spreadPs };
  }
  return recoverArea(best.netlist, options);
}

/** Gives each gate its smallest size that leaves every path between the shortest and the longest. */
function recoverArea(netlist: TimedNetlist, options: SizeOptions): TimedNetlist {
  const { inputCount, gates, delays } = netlist;
  const { minPs, maxPs } = analyse(netlist);
  const sinks = sinksOf(netlist);
  const allowed: DelayRange[] = [];
  for (let net = sinks.length - 1; net >= inputCount; net--) {
    const needs = at(sinks, net).map(({ reader }) => {
      if (reader === undefined) return { minPs, maxPs };
      const [later, delay] = [at(allowed, reader), at(delays, reader - inputCount)];
      return { minPs: later.minPs - delay.minPs, maxPs: later.maxPs - delay.maxPs };
    });
    allowed[net] = needs.reduce((a, b) => ({ minPs: Math.max(a.minPs, b.minPs), maxPs: Math.min(a.maxPs, b.maxPs) }), {
      minPs: -Infinity,
      maxPs: Infinity,
    });
  }
  const arrivals = Array.from({ length: inputCount }, () => ({ minPs: 0, maxPs: 0 }));
  const chosen = gates.map(({ cell, inputs }, gate) => {
    const early = Math.min(...inputs.map((net) => at(arrivals, net).minPs));
    const late = Math.max(...inputs.map((net) => at(arrivals, net).maxPs));
    const need = at(allowed, inputCount + gate);
    const size = at(options, gate)
      .filter(({ delay }) => early + delay.minPs >= need.minPs && late + delay.maxPs <= need.maxPs)
      .reduce((best, each) => (each.cell.area < best.cell.area ? each : best), { cell, delay: at(delays, gate) });
    arrivals.push({ minPs: early + size.delay.minPs, maxPs: late + size.delay.maxPs });
    return size;
  });
  return withSizes(netlist, chosen);
}

export function withSizes(netlist: Netlist, sizes: readonly Size[]): TimedNetlist {
  const gates = netlist.gates.map((gate, index) => ({ ...gate, cell: at(sizes, index).cell }));
  return { ...netlist, gates, delays: sizes.map(({ delay }) => delay) };
}

/** The logarithm of the sum, over all paths, of e to the path's weight, kept up to date during one forward sweep. */
class PathSum {
  private readonly netlist: TimedNetlist;
  private readonly weightOf: (net: number) => number;
  /** Over the paths from the inputs to each net, and from each net to the outputs. */
  private readonly before: Float64Array;
  private readonly after: Float64Array;
  private total = -Infinity;

  constructor(netlist: TimedNetlist, readers: readonly (number | undefined)[][], gateWeight: (gate: number) => number) {
    this.netlist = netlist;
    this.weightOf = (net) => gateWeight(net - netlist.inputCount);
    this.before = new Float64Array(readers.length);
    this.after = new Float64Array(readers.length);
    for (let net = readers.length - 1; net >= 0; net--) {
      const onwards = at(readers, net).map((next) =>
        next === undefined ? 0 : this.weightOf(next) + at(this.after, next),
      );
      this.after[net] = onwards.reduce(addLogarithms, -Infinity);
      if (net < netlist.inputCount) this.total = addLogarithms(this.total, at(this.after, net));
    }
  }

  /** The part of the sum that passes through a gate. */
  shareThrough(net: number): number {
    return Math.min(1, Math.exp(this.upTo(net) + at(this.after, net) - this.total));
  }

  /** Moves the sweep past a gate whose new size has changed the total. */
  pass(net: number, change: number): void {
    this.before[net] = this.upTo(net);
    this.total += change;
  }

  private upTo(net: number): number {
    const { inputs } = at(this.netlist.gates, net - this.netlist.inputCount);
    return inputs.reduce((sum, input) => addLogarithms(sum, at(this.before, input)), -Infinity) + this.weightOf(net);
  }
}

function addLogarithms(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}
