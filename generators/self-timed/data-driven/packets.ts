import { Bool, Enum, type SignalOf, Struct, UInt } from "tactus";
import { opcodes } from "./instructions.js";

export const OpcodeType = Enum("Opcode", opcodes);
export const Word = UInt(16);

export const tagFields = { generation: UInt(8), colour: UInt(3) };
export const valueFields = { value: Word, carry: Bool };
const destinationFields = { opcode: OpcodeType, copies: Bool, isRight: Bool, node: UInt(7) };

/** The 42 bits that enter and leave the data-driven processor. */
export const DataflowPacket = Struct({ value: Word, zero: Bool, carry: Bool, ...destinationFields, ...tagFields });

/** A packet that goes round. Its zero flag is worked out only when it leaves. */
export const ringFields = { ...valueFields, ...destinationFields, ...tagFields };
export const RingPacket = Struct(ringFields);
export type RingPacket = SignalOf<typeof RingPacket>;

export const ProgramWord = Struct(destinationFields);
export const ConstantWord = Struct({ value: Word, opcode: OpcodeType });

/** What a packet keeps from matching to the program store. One that is not live only gives its place back. */
export const Context = Struct({ isLive: Bool, isStray: Bool, copies: Bool, node: UInt(7), ...tagFields });

/** A packet with its constant, if it has one. */
export const Fetched = Struct({ packet: RingPacket, hasConstant: Bool, constant: Word });
export type Fetched = SignalOf<typeof Fetched>;

/** An instruction with both operands. The carry is that of the left one. A duplicate met an operand of its own side. */
export const Fired = Struct({
  context: Context,
  opcode: OpcodeType,
  left: Word,
  right: Word,
  carry: Bool,
  isDuplicate: Bool,
});
export type Fired = SignalOf<typeof Fired>;

export const Result = Struct({ context: Context, ...valueFields });
export type Result = SignalOf<typeof Result>;

/** A result before the data memory. */
export const Access = Struct({ result: Result, loads: Bool, stores: Bool, address: UInt(10) });
export type Access = SignalOf<typeof Access>;
