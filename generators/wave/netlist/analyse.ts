import type { DelayRange } from "tactus";
import { at } from "../at.js";
import { isBuffer, type TimedNetlist } from "./netlist.js";

/** The static timing and the size of a netlist. `minPs` and `maxPs` are its shortest and longest paths. */
export interface NetlistFigures extends DelayRange {
  readonly spreadPs: number;
  /** When each output may change; nothing for a constant. */
  readonly arrivals: readonly (DelayRange | undefined)[];
  /** The longest that one wave occupies one cell, from its earliest input to its latest output. */
  readonly busiestCellPs: number;
  /** Cells other than buffers. */
  readonly gates: number;
  readonly buffers: number;
  readonly area: number;
}

/** Static timing analysis. It counts paths that no input can exercise, so it errs on the safe side. */
export function analyse({ inputCount, gates, outputs, delays }: TimedNetlist): NetlistFigures {
  const early = new Float64Array(inputCount + gates.length);
  const late = new Float64Array(inputCount + gates.length);
  let [busiestCellPs, buffers, area] = [0, 0, 0];
  gates.forEach((gate, index) => {
    let [first, last] = [Infinity, 0];
    for (const net of gate.inputs) {
      first = Math.min(first, early[net] ?? 0);
      last = Math.max(last, late[net] ?? 0);
    }
    const { minPs, maxPs } = at(delays, index);
    early[inputCount + index] = first + minPs;
    late[inputCount + index] = last + maxPs;
    busiestCellPs = Math.max(busiestCellPs, last + maxPs - first);
    area += gate.cell.area;
    if (isBuffer(gate)) buffers++;
  });
  const arrivals = outputs.map((net) =>
    net < 0 ? undefined : { minPs: tidy(at(early, net)), maxPs: tidy(at(late, net)) },
  );
  const changing = arrivals.filter((arrival) => arrival !== undefined);
  const maxPs = changing.reduce((latest, arrival) => Math.max(latest, arrival.maxPs), 0);
  const minPs = changing.reduce((earliest, arrival) => Math.min(earliest, arrival.minPs), maxPs);
  return {
    minPs,
    maxPs,
    spreadPs: tidy(maxPs - minPs),
    arrivals,
    busiestCellPs: tidy(busiestCellPs),
    gates: gates.length - buffers,
    buffers,
    area: tidy(area),
  };
}

/** Drops the error that sums of floating-point numbers gather. */
function tidy(value: number): number {
  return Math.round(value * 1000) / 1000;
}
