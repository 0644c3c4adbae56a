import type { Place } from "../builder/assign.js";
import { checkSize, fault, stop } from "../builder/builder.js";
import { compute } from "../builder/operations.js";
import type { Expr } from "../ir/nodes.js";
import { concatOf } from "../ir/wiring.js";
import { suggestName } from "../nearest.js";
import { Compound, partsOf } from "./compound.js";
import { type Bool, equality } from "./scalars.js";
import {
  type LITERAL,
  type PARTS,
  type Readable,
  type Signal,
  type Source,
  TYPE,
  typeOf,
  type VALUE,
  type Value,
  type Writable,
} from "./signal.js";
import { type Leaf, Type } from "./type.js";

type Fields<F> = { readonly [K in keyof F]: Signal };
type StructLiteral<F extends Fields<F>> = { readonly [K in keyof F]: Source<F[K]> };

/** Named fields, each a property. */
export type Struct<F extends Fields<F>> = StructSignal<F> & Readonly<F>;

export class StructSignal<F extends Fields<F>> extends Compound {
  declare readonly [LITERAL]: StructLiteral<F>;
  declare readonly [VALUE]: { [K in keyof F]: Value<F[K]> };
  declare readonly [PARTS]: { readonly [K in keyof F]: Writable<F[K]> };

  eq(other: StructLiteral<F>): Bool {
    return equality("eq", this, other);
  }

  ne(other: StructLiteral<F>): Bool {
    return equality("ne", this, other);
  }

  /** A copy in which some fields are replaced. */
  with(changes: Partial<StructLiteral<F>>): Struct<F>;
  with(changes: object): Signal {
    return this[TYPE].wrap(compute(() => this[TYPE].bitsOf({ ...this, ...changes })));
  }
}

class StructType extends Type {
  constructor(private readonly fields: ReadonlyMap<string, Type>) {
    const width = [...fields.values()].reduce((sum, type) => sum + type.width, 0);
    const name = `Struct({ ${[...fields].map(([field, type]) => `${field}: ${type.name}`).join(", ")} })`;
    super(name, checkSize(width, "The width of the struct"));
  }

  decode(bits: bigint): Record<string, unknown> {
    let low = 0n;
    const entries = [...this.fields].map(([field, type]) => {
      const value = type.decode(BigInt.asUintN(type.width, bits >> low));
      low += BigInt(type.width);
      return [field, value] as const;
    });
    return Object.fromEntries(entries);
  }

  override leaves(): readonly Leaf[] {
    return [...this.fields].flatMap(([field, type]) =>
      type.leaves().map(({ suffix, width }) => ({ suffix: `_${field}${suffix}`, width })),
    );
  }

  wrap(bits: Expr, place?: Place): Signal {
    const struct = new StructSignal(this, bits, place);
    const parts = partsOf(struct, [...this.fields.values()]);
    return Object.assign(struct, Object.fromEntries([...this.fields.keys()].map((field, at) => [field, parts[at]])));
  }

  protected literalBits(value: unknown): Expr | undefined {
    if (typeof value !== "object" || value === null || Array.isArray(value)) return undefined;
    const given = new Map<string, unknown>(Object.entries(value));
    for (const field of given.keys()) {
      if (this.fields.has(field)) continue;
      fault(
        "type-mismatch",
        `The struct has no field "${field}".${suggestName(field, this.fields.keys())}`,
        "Correct the name.",
      );
    }
    const parts = [...this.fields].map(([field, type]) => {
      if (given.get(field) !== undefined) return type.bitsOf(given.get(field));
      fault(
        "type-mismatch",
        `The field "${field}" is not given.`,
        "Give every field, or start from another struct's with().",
      );
      return type.bitsOf(type.zero());
    });
    return concatOf(parts);
  }
}

/** The type of a struct. Its first field is the least significant, and each field is a signal of its own in Verilog. */
export function Struct<F extends Fields<F>>(fields: { readonly [K in keyof F]: Type<F[K]> }): Type<Struct<F>>;
export function Struct(fields: Readonly<Record<string, Type>>): Type {
  const taken = Object.keys(fields).find((field) => field in StructSignal.prototype);
  if (taken !== undefined)
    stop("illegal-name", `A field cannot be called "${taken}", as structs have that method.`, "Rename it.");
  return new StructType(new Map(Object.entries(fields)));
}

/** A struct of these signals, with no type declared beforehand: `structOf({ tag, sum: a.add(b) })`. */
export function structOf<F extends Fields<F>>(fields: { readonly [K in keyof F]: Readable<F[K]> }): Struct<F>;
export function structOf(fields: Readonly<Record<string, Readable<Signal>>>): Signal {
  const type: Type = Struct(Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, typeOf(field)])));
  return type.of(fields);
}
