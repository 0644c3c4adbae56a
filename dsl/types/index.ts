import * as scalars from "./scalars.js";
import type { Signal } from "./signal.js";
import type { Type } from "./type.js";

/** One bit: a condition, a flag or a clock. */
export type Bool = scalars.Bool;
/** The type of one bit. */
export const Bool: Type<Bool> = scalars.boolType;

/** Bits that are not a number. */
export type Bits<W extends number = number> = scalars.Bits<W>;
/** The type of `width` bits that are not a number. */
export function Bits<W extends number>(width: W): Type<Bits<W>> {
  return scalars.vectorType("Bits", width);
}

/** An unsigned number. `UInt` alone has a width that only elaboration knows, and it mixes with every literal width. */
export type UInt<W extends number = number> = scalars.UInt<W>;
/** The type of an unsigned number of `width` bits. */
export function UInt<W extends number>(width: W): Type<UInt<W>> {
  return scalars.vectorType("UInt", width);
}

/** A signed number, in two's complement. */
export type SInt<W extends number = number> = scalars.SInt<W>;
/** The type of a signed number of `width` bits. */
export function SInt<W extends number>(width: W): Type<SInt<W>> {
  return scalars.vectorType("SInt", width);
}

/** The signal of a type: `type Packet = SignalOf<typeof Packet>`. */
export type SignalOf<T> = T extends Type<infer S extends Signal> ? S : never;

export { Enum, type EnumOptions, type EnumType } from "./enum.js";
export {
  type Literal,
  read,
  type Readable,
  type Settable,
  Signal,
  type Source,
  typeOf,
  type Value,
  type Writable,
} from "./signal.js";
export { Struct, structOf } from "./struct.js";
export { type Leaf, Type } from "./type.js";
export { Vec } from "./vec.js";
export type { Add } from "./widths.js";
