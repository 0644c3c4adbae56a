import { Enum, type SignalOf, UInt } from "tactus";
import { conditions, type Operation, operations, type Unit as UnitName } from "../isa/operations.js";

/** The kind of functional unit that runs an instruction. */
export const Unit = Enum("Unit", [
  "integer",
  "multiply",
  "memory",
  "system",
  "float",
  "wide",
  "vector",
] satisfies UnitName[]);
export type Unit = SignalOf<typeof Unit>;

/** The test of a compare, a branch or a trap. */
export const Condition = Enum("Condition", conditions);
export type Condition = SignalOf<typeof Condition>;

/** What the integer unit can do. */
export const IntegerOperation = Enum("Integer", operations.integer);
export type IntegerOperation = SignalOf<typeof IntegerOperation>;

/** Bit 0 of a code means unsigned, bit 1 the high word or the remainder, and bit 2 a division. */
export const MultiplyOperation = Enum("Multiply", operations.multiply);
export type MultiplyOperation = SignalOf<typeof MultiplyOperation>;

/** Bit 3 of a code means a store. */
export const MemoryOperation = Enum("Memory", operations.memory);
export type MemoryOperation = SignalOf<typeof MemoryOperation>;

/** The instructions that reach system registers, threads and shared registers. */
export const SystemOperation = Enum("System", operations.system);
export type SystemOperation = SignalOf<typeof SystemOperation>;

/** An operation of any unit. Its low bits are that unit's own code. */
export const OperationCode = UInt(6);

/** The code of an operation within its unit. */
export function operationCode(unit: UnitName, operation: Operation): number {
  const names: readonly Operation[] = operations[unit];
  return names.indexOf(operation);
}

/** Reads a decoded operation as one of the integer unit. */
export const asInteger = (code: UInt): IntegerOperation => IntegerOperation.fromBits(code.low(IntegerOperation.width));
/** Reads a decoded operation as a multiply or divide. */
export const asMultiply = (code: UInt): MultiplyOperation =>
  MultiplyOperation.fromBits(code.low(MultiplyOperation.width));
/** Reads a decoded operation as a load or store. */
export const asMemory = (code: UInt): MemoryOperation => MemoryOperation.fromBits(code.low(MemoryOperation.width));
/** Reads a decoded operation as one of the system unit. */
export const asSystem = (code: UInt): SystemOperation => SystemOperation.fromBits(code.low(SystemOperation.width));
