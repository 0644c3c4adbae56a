import type { DelayRange } from "tactus";
import { at } from "../at.js";
import { bufferOf, cellDelay, type Cell, type DelayLibrary } from "../library/library.js";
import { sinksOf, withBuffers, type Netlist } from "../netlist/netlist.js";

/** Every path is to take from `minPs` to `maxPs`. */
export type Goal = DelayRange;

/** One sink of a net, and where it taps the net's chain of buffers. */
export interface Connection {
  readonly from: Chain;
  /** Absent for an output. */
  readonly to: Chain | undefined;
  /** The buffers between the driver and this sink. */
  tap: number;
  /** 1 for a sink that must stay off a driver on the longest path, and otherwise 0. */
  leastTap: number;
  /** From the driver's inputs to this sink, with the loads as they now are. */
  minPs: number;
  maxPs: number;
}

/** A driver and the one chain of buffers that all its sinks share. Its times are those at the driver's inputs. */
export interface Chain {
  /** Absent for an input of the netlist, which is an ideal source. */
  readonly cell: Cell | undefined;
  readonly inputs: Connection[];
  readonly sinks: Connection[];
  early: number;
  late: number;
  /** The earliest and the latest arrival with which every path from here meets the goal. */
  needEarly: number;
  needLate: number;
}

export const SLOP_PS = 1e-4;
const NO_DELAY: DelayRange = { minPs: 0, maxPs: 0 };

/** A netlist with a shared chain behind every net. The balancing methods decide only where each sink taps it. */
export class Chains {
  /** Each after the chains that it reads. */
  readonly all: readonly Chain[];
  /** A buffer that drives only the next. */
  readonly step: DelayRange;
  private readonly netlist: Netlist;
  private readonly library: DelayLibrary;
  private readonly buffer: Cell;

  constructor(netlist: Netlist, library: DelayLibrary) {
    this.netlist = netlist;
    this.library = library;
    this.buffer = bufferOf(library);
    this.step = cellDelay(library, this.buffer, 1);
    const sinks = sinksOf(netlist);
    this.all = sinks.map((_, net) => {
      const cell = netlist.gates[net - netlist.inputCount]?.cell;
      return { cell, inputs: [], sinks: [], early: 0, late: 0, needEarly: 0, needLate: 0 };
    });
    this.all.forEach((from, net) => {
      for (const { reader } of at(sinks, net)) {
        const to = reader === undefined ? undefined : at(this.all, reader);
        const connection = { from, to, tap: 0, leastTap: 0, minPs: 0, maxPs: 0 };
        from.sinks.push(connection);
        to?.inputs.push(connection);
      }
      this.retime(from);
    });
  }

  /** Works out the delay to each sink after taps have moved, for each tap loads the cell before it. */
  retime({ cell, sinks }: Chain): void {
    const inOrder = sinks.length > 1 ? sinks.toSorted((a, b) => a.tap - b.tap) : sinks;
    const driverDelay = (loads: number): DelayRange => (cell ? cellDelay(this.library, cell, loads) : NO_DELAY);
    let { minPs, maxPs } = inOrder[0]?.tap === 0 ? NO_DELAY : driverDelay(1);
    let reached = 0;
    for (let first = 0, end = 0; first < inOrder.length; first = end) {
      const { tap } = at(inOrder, first);
      while (inOrder[end]?.tap === tap) end++;
      const loads = end - first + (end < inOrder.length ? 1 : 0);
      const last = tap === 0 ? driverDelay(loads) : cellDelay(this.library, this.buffer, loads);
      const between = Math.max(0, tap - reached - 1);
      minPs += between * this.step.minPs + last.minPs;
      maxPs += between * this.step.maxPs + last.maxPs;
      reached = tap;
      for (const sink of inOrder.slice(first, end)) [sink.minPs, sink.maxPs] = [minPs, maxPs];
    }
  }

  /** Updates a chain's arrival times from the chains before it. */
  arrive(chain: Chain): void {
    if (chain.inputs.length === 0) return;
    [chain.early, chain.late] = [Infinity, 0];
    for (const { from, minPs, maxPs } of chain.inputs) {
      chain.early = Math.min(chain.early, from.early + minPs);
      chain.late = Math.max(chain.late, from.late + maxPs);
    }
  }

  /** Updates a chain's needs from the chains after it. */
  demand(chain: Chain, goal: Goal): void {
    [chain.needEarly, chain.needLate] = [-Infinity, Infinity];
    for (const { to, minPs, maxPs } of chain.sinks) {
      chain.needEarly = Math.max(chain.needEarly, (to?.needEarly ?? goal.minPs) - minPs);
      chain.needLate = Math.min(chain.needLate, (to?.needLate ?? goal.maxPs) - maxPs);
    }
  }

  /** Updates every arrival time, and gives the shortest and the longest path. */
  arriveAll(): DelayRange {
    let [minPs, maxPs] = [Infinity, 0];
    for (const chain of this.all) {
      this.arrive(chain);
      for (const sink of chain.sinks) {
        if (sink.to !== undefined) continue;
        minPs = Math.min(minPs, chain.early + sink.minPs);
        maxPs = Math.max(maxPs, chain.late + sink.maxPs);
      }
    }
    return { minPs: Math.min(minPs, maxPs), maxPs };
  }

  demandAll(goal: Goal): void {
    for (const chain of this.all.toReversed()) this.demand(chain, goal);
  }

  /** Moves sinks towards the driver until none arrives after its deadline, or nothing is left to move. */
  meetDeadlines(chain: Chain, deadlineOf: (sink: Connection) => number): void {
    const excess = (sink: Connection): number => chain.late + sink.maxPs - deadlineOf(sink);
    for (let moved = true; moved;) {
      this.retime(chain);
      const tardy = chain.sinks.filter((sink) => sink.tap > sink.leastTap && excess(sink) > SLOP_PS);
      for (const sink of tardy)
        sink.tap -= Math.min(sink.tap - sink.leastTap, Math.max(1, Math.floor(excess(sink) / this.step.maxPs)));
      moved = tardy.length > 0;
    }
  }

  /** A bound on how long one wave occupies one cell. The arrival times must be up to date. */
  busiestCellPs(): number {
    let busiestPs = 0;
    for (const { cell, early, late, sinks } of this.all) {
      const loadsAt = new Map<number, number>();
      for (const { tap } of sinks) loadsAt.set(tap, (loadsAt.get(tap) ?? 1) + 1);
      if (cell)
        busiestPs = Math.max(busiestPs, late - early + cellDelay(this.library, cell, loadsAt.get(0) ?? 1).maxPs);
      for (const { tap, minPs, maxPs } of sinks) {
        const ownPs = cellDelay(this.library, this.buffer, loadsAt.get(tap) ?? 1).minPs;
        if (tap > 0) busiestPs = Math.max(busiestPs, late + maxPs - (early + minPs) + ownPs);
      }
    }
    return busiestPs;
  }

  get bufferCount(): number {
    return this.all.reduce((sum, chain) => sum + lengthOf(chain), 0);
  }

  save(): number[][] {
    return this.all.map(tapsOf);
  }

  restore(taps: readonly (readonly number[])[]): void {
    this.all.forEach((chain, net) => this.setTaps(chain, at(taps, net)));
  }

  setTaps(chain: Chain, taps: readonly number[]): void {
    chain.sinks.forEach((sink, index) => (sink.tap = at(taps, index)));
    this.retime(chain);
  }

  toNetlist(): Netlist {
    return withBuffers(this.netlist, (builder, copy, _sinks, net) => {
      const chain = at(this.all, net);
      const stages = [copy];
      for (let left = lengthOf(chain); left > 0; left--)
        stages.push(builder.buffer(this.buffer, at(stages, stages.length - 1)));
      return chain.sinks.map(({ tap }) => at(stages, tap));
    });
  }
}

export function lengthOf({ sinks }: Chain): number {
  return sinks.reduce((longest, { tap }) => Math.max(longest, tap), 0);
}

export function tapsOf({ sinks }: Chain): number[] {
  return sinks.map(({ tap }) => tap);
}
