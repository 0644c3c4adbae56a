import type { Place } from "../builder/assign.js";
import { stop } from "../builder/builder.js";
import { write } from "../builder/write.js";
import type { Expr } from "../ir/nodes.js";
import { siteOfCall } from "../source/origin.js";
import type { Bits } from "./scalars.js";
import type { Type } from "./type.js";

// Symbols keep the language's own members apart from the fields of a struct.
export const BITS = Symbol("bits");
export const PLACE = Symbol("place");
export const TYPE = Symbol("type");
export const PLAIN = Symbol("plain");
export declare const LITERAL: unique symbol;
export declare const VALUE: unique symbol;
export declare const PARTS: unique symbol;
export declare const WIDTH: unique symbol;

/** Anything that carries bits in a design. */
export abstract class Signal {
  readonly [BITS]: Expr;
  /** Where `set` writes. It differs from the bits once a part has a name of its own or a dynamic index. */
  readonly [PLACE]: Place;
  declare readonly [LITERAL]: unknown;
  declare readonly [VALUE]: unknown;
  /** The members that give writable parts of a writable signal. */
  declare readonly [PARTS]: unknown;

  constructor(bits: Expr, place: Place = bits) {
    this[BITS] = bits;
    this[PLACE] = place;
  }

  abstract get [TYPE](): Type;

  /** The raw bits. A struct's first field and a vector's element 0 are the least significant. */
  abstract asBits(): Bits;

  get [PLAIN](): Signal {
    return this;
  }

  // Only `Writable` shows these two, so that setting an input is an error in the editor.
  static {
    function set(this: Signal, value: unknown): void {
      write(this[PLACE], this[TYPE].bitsOf(value), siteOfCall(set), false);
    }
    function setDefault(this: Signal, value: unknown): void {
      write(this[PLACE], this[TYPE].bitsOf(value), siteOfCall(setDefault), true);
    }
    Object.defineProperties(this.prototype, { set: { value: set }, setDefault: { value: setDefault } });
  }
}

/** What can be written in place of a signal of this type: a number, a Boolean, a member's name, an object or an array. */
export type Literal<T extends Signal> = T[typeof LITERAL];

/** A signal of this type, or a literal for one. */
export type Source<T extends Signal> = T | Literal<T>;

/** What a simulation reads from a signal of this type: a bigint, a Boolean, a member's name, an object or an array. */
export type Value<T extends Signal> = T[typeof VALUE];

/** The calls that drive a signal. */
export interface Settable<T extends Signal> {
  /** Drives the signal under the conditions around the call. Where several apply, the last wins. */
  set(value: Source<T>): void;
  /** Drives the signal with a value that later calls of `set` are meant to replace. */
  setDefault(value: Source<T>): void;
  readonly [PLAIN]: T;
}

/** A wire, a register, an output, an instance's input, or a part of one. */
export type Writable<T extends Signal> = T[typeof PARTS] & Settable<T> & T;

/** The type for a generic function's parameter: given a `Writable<UInt<8>>`, it infers `T` as `UInt<8>`. */
export type Readable<T extends Signal> = T | Settable<T>;

/** The same signal, typed as one that can only be read. */
export function read<T extends Signal>(signal: Readable<T>): T;
export function read(signal: unknown): Signal {
  if (signal instanceof Signal) return signal;
  return stop(
    "type-mismatch",
    `A signal is needed here, not ${describeValue(signal)}.`,
    "Make a constant with `of`, as in UInt(8).of(5).",
  );
}

/** The type of a signal, for making others like it. */
export function typeOf<T extends Signal>(signal: Readable<T>): Type<T>;
export function typeOf(signal: Readable<Signal>): Type {
  return read(signal)[TYPE];
}

/** The bits behind a signal, in the intermediate representation. */
export function exprOf(signal: Readable<Signal>): Expr {
  return read(signal)[BITS];
}

/** Shows the `set` that every signal has. The caller knows that the signal is made of nets that it may drive. */
export function writable<T extends Signal>(signal: T): Writable<T>;
export function writable(signal: Signal): Signal {
  return signal;
}

export function describeValue(value: unknown): string {
  if (value instanceof Signal) return value[TYPE].name;
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "string") return JSON.stringify(value.slice(0, 60));
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
