import { Bool, type Input, input, type Module, type Output, output, select, UInt } from "tactus";
import { LaneControl } from "./formats.js";

type Operands = { control: Input<LaneControl>; s: Input<UInt>; t: Input<UInt> };

/** A lane takes an element of each source in every cycle, and gives the result a fixed number of cycles later. */
export type LanePorts = Operands & { d: Input<UInt>; result: Output<UInt> };
/** A divider takes its operands with `start`, and holds its result from `done` until `take`. */
export type DividerPorts = Operands & {
  start: Input<Bool>;
  take: Input<Bool>;
  done: Output<Bool>;
  result: Output<UInt>;
};

/** The arithmetic of one kind of unit. */
export interface LaneParts {
  readonly lane: Module<LanePorts>;
  readonly divider: Module<DividerPorts>;
}

function operands(width: number): Operands & { result: Output<UInt> } {
  return { control: input(LaneControl), s: input(UInt(width)), t: input(UInt(width)), result: output(UInt(width)) };
}

/** The ports of a lane for elements of this width. */
export function lanePorts(width: number): LanePorts {
  return { ...operands(width), d: input(UInt(width)) };
}

/** The ports of a divider for elements of this width. */
export function dividerPorts(width: number): DividerPorts {
  return { ...operands(width), start: input(Bool), take: input(Bool), done: output(Bool) };
}

/**
 * Where two numbers meet a compare's condition, given where each relation holds. None holds of unordered numbers.
 * `all` has a bit for each pair of numbers.
 */
export function meets(condition: UInt<3>, less: UInt, equal: UInt, greater: UInt, all: UInt): UInt {
  const none = UInt(all.width).zero();
  return select(condition, [none, equal, greater.or(equal), greater, all, all.xor(equal), less, less.or(equal)]);
}
