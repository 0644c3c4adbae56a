import { type DelayRange, RequestError } from "tactus";
import { at } from "../at.js";
import { BUFFER_TABLE, cellDelay, type Cell, type DelayLibrary, type Table } from "../library/library.js";

/** An input of the netlist, counted from 0, or after those the output of a gate. */
export type Net = number;

/** What an output of the netlist may be tied to instead of a net. */
export const TIED_LOW: Net = -1;
export const TIED_HIGH: Net = -2;

/** The most cells in a balanced netlist. */
export const MOST_CELLS = 500_000;

export interface Gate {
  readonly cell: Cell;
  readonly table: Table;
  readonly inputs: readonly Net[];
}

/** Library cells, each after the cells that drive it. */
export interface Netlist {
  readonly inputCount: number;
  readonly gates: readonly Gate[];
  readonly outputs: readonly Net[];
}

/** A netlist and the delay of each gate where it stands. */
export interface TimedNetlist extends Netlist {
  readonly delays: readonly DelayRange[];
}

export class NetlistBuilder {
  readonly inputCount: number;
  private readonly gates: Gate[] = [];

  constructor(inputCount: number) {
    this.inputCount = inputCount;
  }

  add(gate: Gate): Net {
    if (this.gates.length >= MOST_CELLS) {
      throw new RequestError(
        `Balancing needs more than the limit of ${MOST_CELLS} cells. Ask for fewer waves, or cut the logic.`,
      );
    }
    return this.inputCount + this.gates.push(gate) - 1;
  }

  buffer(cell: Cell, input: Net): Net {
    return this.add({ cell, table: BUFFER_TABLE, inputs: [input] });
  }

  finish(outputs: readonly Net[]): Netlist {
    return { inputCount: this.inputCount, gates: this.gates, outputs };
  }
}

export function isBuffer({ table, inputs }: Gate): boolean {
  return inputs.length === 1 && table === BUFFER_TABLE;
}

/** A pin of a gate, or an output of the netlist, that a net drives. */
export interface Sink {
  /** The net of the gate; absent for an output. */
  readonly reader: Net | undefined;
  /** The index of the pin or of the output. */
  readonly pin: number;
}

export function sinksOf({ inputCount, gates, outputs }: Netlist): Sink[][] {
  const sinks = Array.from({ length: inputCount + gates.length }, (): Sink[] => []);
  gates.forEach(({ inputs }, index) =>
    inputs.forEach((net, pin) => at(sinks, net).push({ reader: inputCount + index, pin })),
  );
  outputs.forEach((net, pin) => sinks[net]?.push({ reader: undefined, pin }));
  return sinks;
}

/**
 * Copies a netlist with buffers between drivers and sinks. For each net in turn, `distribute` adds the buffers behind
 * its copy and gives the net that each of its sinks is to read.
 */
export function withBuffers(
  netlist: Netlist,
  distribute: (builder: NetlistBuilder, copy: Net, sinks: readonly Sink[], net: Net) => readonly Net[],
): Netlist {
  const builder = new NetlistBuilder(netlist.inputCount);
  const pins = netlist.gates.map(({ inputs }) => [...inputs]);
  const outputs = [...netlist.outputs];
  sinksOf(netlist).forEach((sinks, net) => {
    const index = net - netlist.inputCount;
    const copy = index < 0 ? net : builder.add({ ...at(netlist.gates, index), inputs: at(pins, index) });
    const sources = distribute(builder, copy, sinks, net);
    sinks.forEach(({ reader, pin }, position) => {
      (reader === undefined ? outputs : at(pins, reader - netlist.inputCount))[pin] = at(sources, position);
    });
  });
  return builder.finish(outputs);
}

/** Gives each gate its delay for the pins that it drives, with ideal wires. */
export function withDelays(netlist: Netlist, library: DelayLibrary): TimedNetlist {
  const loads = new Uint32Array(netlist.inputCount + netlist.gates.length);
  const addLoad = (net: Net): void => void (net >= 0 && (loads[net] = at(loads, net) + 1));
  netlist.gates.forEach(({ inputs }) => inputs.forEach(addLoad));
  netlist.outputs.forEach(addLoad);
  const delays = netlist.gates.map(({ cell }, index) =>
    cellDelay(library, cell, at(loads, netlist.inputCount + index)),
  );
  return { ...netlist, delays };
}

/** The gates on the longest path to each net, itself included. */
export function levelsOf({ inputCount, gates }: Netlist): number[] {
  const levels = new Array<number>(inputCount).fill(0);
  for (const { inputs } of gates) levels.push(1 + Math.max(...inputs.map((net) => at(levels, net))));
  return levels;
}

/** Cuts a list into runs whose lengths differ by at most one. */
export function splitEvenly<T>(items: readonly T[], groups: number): T[][] {
  const start = (group: number): number => Math.floor((group * items.length) / groups);
  return Array.from({ length: groups }, (_, group) => items.slice(start(group), start(group + 1)));
}
