import { required } from "../../dsl/errors.js";
import { type FlatSignal, nameOf } from "../../dsl/ir/flat.js";
import type { Link, Race } from "../../dsl/ir/races.js";

/** One occurrence of a delay buffer. */
export interface Chain {
  readonly name: string;
  readonly signal: FlatSignal;
  /** As the designer wrote it. */
  readonly cells: number | "auto";
}

/** A self-timed stage: registers that a gate clocks, and the controller around that gate. */
export interface Stage {
  readonly name: string;
  readonly clock: FlatSignal;
  readonly gates: readonly FlatSignal[];
}

/**
 * Everything about a design's timing that does not depend on its delays. Each signal in it is a real driver: a gate, a
 * delay buffer, a register or a top-level port.
 */
export interface TimingPlan {
  readonly races: readonly Race<FlatSignal>[];
  readonly links: readonly Link<FlatSignal>[];
  readonly stages: readonly Stage[];
  readonly chains: readonly Chain[];
}

/** The number of cells in each delay buffer, by its dotted name. */
export type ChainLengths = ReadonlyMap<string, number>;

/** Looks a delay buffer up in some lengths, as the Verilog printer does. */
export function cellsOf(lengths: ChainLengths): (delay: FlatSignal) => number {
  return ({ scope, node }) => {
    const written = node.kind === "net" && node.role.kind === "delay" ? node.role.cells : "auto";
    const name = nameOf({ scope, node });
    return required(lengths.get(name) ?? (written === "auto" ? undefined : written), `length of ${name}`);
  };
}
