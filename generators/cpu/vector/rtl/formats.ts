import { Bool, Enum, indexWidth, type SignalOf, Struct, UInt } from "tactus";
import { FaultLog } from "../../memory/ports.js";
import { ExceptionCode } from "../../ports.js";
import { onceForEach } from "../../rmt/parts/once-for-each.js";
import { actions, BLOCK, divisions, laneOperations, targets } from "../meanings.js";
import type { VectorSettings } from "../options.js";
import { hostFormats, type HostShape } from "../ports.js";

/** One of the two units. */
export interface UnitShape extends HostShape, Omit<VectorSettings, "integerLanes" | "floatLanes"> {
  readonly isFloat: boolean;
  readonly lanes: number;
}

/** Builds a part once for each unit. */
export const perUnit: <T>(build: (shape: UnitShape) => T) => (shape: UnitShape) => T = onceForEach;

export const Action = Enum("VectorAction", actions);
export const LaneOperation = Enum("LaneOperation", laneOperations);
export const Division = Enum("Division", divisions);
export type Division = SignalOf<typeof Division>;
export const Target = Enum("Target", targets);

/** What the lanes are told. */
export const LaneControl = Struct({
  ...{ operation: LaneOperation, division: Division, unsigned: Bool, broadcast: Bool },
  ...{ condition: UInt(3), rounding: UInt(2) },
});
export type LaneControl = SignalOf<typeof LaneControl>;

const Register = UInt(5);

/** A decoded instruction or compound entry, with the thread's own register numbers. `options` is bits 10:6. */
export const Command = Struct({
  ...{ action: Action, control: LaneControl, target: Target, options: UInt(5) },
  ...{ d: Register, s: Register, t: Register, sIsScalar: Bool, tIsScalar: Bool },
});
export type Command = SignalOf<typeof Command>;

/** An entry of the compound buffer. */
export const ChainEntry = Struct({ command: Command, goesOn: Bool });
export type ChainEntry = SignalOf<typeof ChainEntry>;

/** The place of an element in the pool, and in its register. */
export const Address = UInt(9);
export const Index = UInt(6);
/** The place of a scalar register, or of a compound entry, among all those of the unit. */
export const Slot = UInt(5);

/** The second word of a pair that is loaded, for the element after the first one's. */
export const Follower = Struct({ valid: Bool, value: UInt(32) });

/** A register as each file knows it. */
const Place = Struct({ vector: Address, scalar: Slot });

/** The sizes and types that follow from a unit's shape. A seat serves the reservation that starts at its block. */
export const unitFormats = perUnit((shape) => {
  const { isFloat, lanes, pool } = shape;
  const [seats, longest] = [pool / BLOCK.elements, pool / 8];
  const [Element, Lanes, Row] = [UInt<number>(isFloat ? 64 : 32), UInt(lanes), UInt(indexWidth(pool / lanes))];
  const laneBits = Math.log2(lanes);
  return {
    ...hostFormats(shape),
    ...{ seats, longest, laneBits, Element, Lanes, Row, Seats: UInt(seats) },
    name: isFloat ? "float_vector" : "integer_vector",
    /** Cycles in the lanes, between the read and the write of the registers. */
    stages: isFloat ? 5 : 2,
    /** Two neighbouring words can go in one beat: the data port is wide enough, and they lie in different lanes. */
    movesPairs: shape.dataWords === 2 && lanes > 1,
    rowOf: (address: UInt): UInt => address.shr(laneBits).low(Row.width),
    laneOf: (address: UInt): UInt => address.and(lanes - 1).low(indexWidth(lanes)),
    /** A command as it starts. With `checks` it only looks for a zero divisor. */
    Job: Struct({
      ...{ command: Command, d: Place, s: Place, t: Place, scalarAfterD: Slot, checks: Bool },
      ...{ last: Index, lastOfRegister: Index, unmasked: UInt(longest) },
    }),
    ElementWrite: Struct({ valid: Bool, address: Address, value: Element }),
    ScalarWrite: Struct({ valid: Bool, slot: Slot, value: Element }),
    /** What an instruction that ran before its commit comes to. */
    Outcome: Struct({ valid: Bool, value: Element, fault: ExceptionCode, log: FaultLog }),
  };
});

/** Whether the lanes' dividers do an operation. */
export function divides({ operation }: LaneControl): Bool {
  return operation.isAny("divide", "remainder");
}

/** Whether a command moves elements from one place in a register to another. */
export function movesElements({ action }: Command): Bool {
  return action.isAny("readElement", "writeElement", "slide", "turn", "pack", "unpack");
}
