import { checkSize, fault, stop } from "../builder/builder.js";
import { choose, compute, pick } from "../builder/operations.js";
import { concatOf } from "../ir/wiring.js";
import { Bool, UInt } from "../types/index.js";
import { unsignedBits, type Width } from "../types/scalars.js";
import { exprOf, type Literal, type Readable, Signal, type Source, typeOf, type WIDTH } from "../types/signal.js";
import type { Type } from "../types/type.js";
import type { Add } from "../types/widths.js";

type WidthOf<S> = S extends boolean ? 1 : S extends { readonly [WIDTH]: Width<infer W> } ? W : number;

type TotalWidth<Parts, Sum extends number = 0> = Parts extends readonly []
  ? Sum
  : Parts extends readonly [infer First, ...infer Rest]
    ? TotalWidth<Rest, Add<Sum, WidthOf<First>>>
    : number;

/** Joins signals, the most significant first, as Verilog's `{a, b}` does. `true` and `false` are one bit each. */
export function cat<const Parts extends readonly (Signal | boolean)[]>(...parts: Parts): UInt<TotalWidth<Parts>>;
export function cat(...parts: readonly (Signal | boolean)[]): Signal {
  const bits = parts.map((part) => (typeof part === "boolean" ? Bool.bitsOf(part) : exprOf(part))).reverse();
  const type = UInt(bits.reduce((sum, part) => sum + part.width, 0));
  return type.wrap(compute(() => concatOf(bits)));
}

function typeAmong(values: readonly unknown[]): Type {
  const signal = values.find((value) => value instanceof Signal);
  if (signal !== undefined) return typeOf(signal);
  return stop(
    "type-mismatch",
    "Every choice is a literal, so the type is unknown.",
    "Give one a type, as in UInt(8).of(5).",
  );
}

/** One of two values. Either may be a literal, but not both. */
export function mux<T extends Signal>(condition: Bool, whenTrue: Readable<T>, whenFalse: Source<NoInfer<T>>): T;
export function mux<T extends Signal>(condition: Bool, whenTrue: Literal<NoInfer<T>>, whenFalse: Readable<T>): T;
export function mux(condition: Bool, whenTrue: unknown, whenFalse: unknown): Signal {
  const type = typeAmong([whenTrue, whenFalse]);
  return type.wrap(compute(() => choose(Bool.bitsOf(condition), type.bitsOf(whenTrue), type.bitsOf(whenFalse))));
}

/** The option at an index. Past the last, it gives zero. */
export function select<T extends Signal>(index: UInt, options: readonly Readable<T>[]): T;
export function select(index: UInt, options: readonly unknown[]): Signal {
  checkSize(options.length, "The number of options");
  const type = typeAmong(options);
  const position = unsignedBits(index, "An index");
  if (options.length > 2 ** position.width) {
    fault(
      "width-mismatch",
      `An index of ${position.width} bits cannot reach all ${options.length} options.`,
      "Widen the index.",
    );
  }
  return type.wrap(
    compute(() =>
      pick(
        position,
        options.map((option) => type.bitsOf(option)),
      ),
    ),
  );
}
