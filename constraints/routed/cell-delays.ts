import type { DelayRange } from "../../dsl/time.js";
import type { Cell, Pin } from "./netlist.js";
import type { SdfCell } from "./sdf.js";

/** The delays of a netlist, routed or estimated from its placement. */
export interface NetlistDelays {
  wire(from: Pin, to: Pin): DelayRange;
  cell(cell: Cell): SdfCell;
}

export function exactly(ps: number): DelayRange {
  return { minPs: ps, maxPs: ps };
}
