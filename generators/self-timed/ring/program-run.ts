import { RequestError } from "tactus";
import { type RingLink, type RingRun, routeBetween, simulateRing } from "tactus/constraints";
import type { DataflowProgram } from "../data-driven/compile.js";
import type { PacketValue } from "../data-driven/instructions.js";
import { RingMachine } from "../data-driven/machine.js";
import { sizesOf } from "../data-driven/processor.js";

/** The processor that `timeDataflow` stands in for. */
export interface DataflowTiming {
  /** Those of the report of a `data-driven` processor that is the top module, modelled or routed. */
  readonly links: readonly RingLink[];
  /** As the processor was built with. By default the program's own figure. */
  readonly admitted?: number | undefined;
  /** The run is cut off after this many laps; by default ten million. */
  readonly maxLaps?: number | undefined;
}

/** Times a program on the data-driven processor, and follows its ring's occupancy, with no Verilog simulator. */
export function timeDataflow(
  program: DataflowProgram,
  inputs: readonly PacketValue[],
  { links, admitted, maxLaps }: DataflowTiming,
): RingRun<PacketValue> {
  const route = (from: string, to: string): RingLink[] => {
    const found = routeBetween(links, from, to);
    if (found.length > 0) return found;
    throw new RequestError(`These are not the links of a data-driven processor: none lead from ${from} to ${to}.`);
  };
  const machine = new RingMachine(program);
  return simulateRing(route("merge", "merge"), {
    inputs,
    lap: (packet) => machine.lap(packet),
    leaves: ({ opcode }) => opcode === "output" || opcode === "absorb",
    admitted: sizesOf(program, { admitted }).admitted,
    refill: [...route("branch", "entry"), ...route("entry", "merge")],
    copiesAt: "copy",
    maxLaps,
  });
}
