import type { Place } from "../builder/assign.js";
import { checkSize, fault, stop } from "../builder/builder.js";
import type { Constant, Expr } from "../ir/nodes.js";
import { constantOf } from "../ir/wiring.js";
import { suggestName } from "../nearest.js";
import { Compound } from "./compound.js";
import { type Bool, equality } from "./scalars.js";
import type { LITERAL, VALUE } from "./signal.js";
import { Type } from "./type.js";

declare const NAME: unique symbol;

/** One of some named members. A member is written as its name: `state.eq("idle")`. */
export class EnumSignal<Name extends string = string, Member extends string = string> extends Compound {
  declare readonly [LITERAL]: Member;
  declare readonly [VALUE]: Member;
  declare readonly [NAME]: Name;

  eq(other: EnumSignal<Name, Member> | Member): Bool {
    return equality("eq", this, other);
  }

  ne(other: EnumSignal<Name, Member> | Member): Bool {
    return equality("ne", this, other);
  }

  /** Whether it is one of these members. */
  isAny(first: Member, ...others: readonly Member[]): Bool {
    return others.reduce((found, member) => found.or(this.eq(member)), this.eq(first));
  }
}

/** The type that `Enum` gives. */
export class EnumType<Name extends string = string, Member extends string = string> extends Type<Enum<Name, Member>> {
  readonly members: readonly Member[];
  private readonly constants: ReadonlyMap<string, Constant>;

  constructor(name: Name, codes: readonly (readonly [Member, bigint])[], width: number) {
    super(`Enum ${name}(${codes.map(([member, code]) => `${member}=${code}`).join(", ")})`, width);
    this.members = codes.map(([member]) => member);
    this.constants = new Map(
      codes.map(([member, code]) => [member, { ...constantOf(width, code), label: `${name}_${member}` }]),
    );
  }

  decode(bits: bigint): Member {
    const member = this.members.find((each) => this.constants.get(each)?.value === bits);
    return member ?? stop("literal-range", `${bits} is not a member of ${this.name}.`, "Check what drives the signal.");
  }

  wrap(bits: Expr, place?: Place): Enum<Name, Member> {
    return new EnumSignal(this, bits, place);
  }

  protected literalBits(value: unknown): Expr | undefined {
    if (typeof value !== "string") return undefined;
    const constant = this.constants.get(value);
    if (constant !== undefined) return constant;
    fault(
      "type-mismatch",
      `${this.name} has no member "${value}".${suggestName(value, this.members)}`,
      "Correct the name.",
    );
    return constantOf(this.width, 0n);
  }
}

/** Options of `Enum`. */
export interface EnumOptions<Member extends string> {
  /** By default the members are numbered from 0. An object gives each member's code. */
  readonly encoding?: "binary" | "one-hot" | Readonly<Record<Member, number | bigint>>;
  /** By default, as few bits as the codes need. */
  readonly width?: number;
}

/** One of some named members. */
export type Enum<Name extends string = string, Member extends string = string> = EnumSignal<Name, Member>;

/** The type of an enum. In Verilog each member is a `localparam`, such as `State_idle`. */
export function Enum<const Name extends string, const Member extends string>(
  name: Name,
  members: readonly Member[],
  { encoding = "binary", width }: EnumOptions<NoInfer<Member>> = {},
): EnumType<Name, Member> {
  checkSize(members.length, "The number of members");
  const codeOf = (member: Member, index: number): bigint =>
    encoding === "binary" ? BigInt(index) : encoding === "one-hot" ? 1n << BigInt(index) : BigInt(encoding[member]);
  const codes = members.map((member, index) => [member, codeOf(member, index)] as const);
  if (new Set(members).size < members.length || new Set(codes.map(([, code]) => code)).size < members.length) {
    stop("duplicate-case", `Two members of the enum ${name} have the same name or code.`, "Give each its own.");
  }
  const needed = codes.reduce((most, [, code]) => Math.max(most, code.toString(2).length), 1);
  if (codes.some(([, code]) => code < 0n) || (width !== undefined && width < needed)) {
    stop(
      "literal-range",
      `A code of the enum ${name} is negative or does not fit its width.`,
      "Change the code or the width.",
    );
  }
  return new EnumType(name, codes, checkSize(width ?? needed, "The width of the enum"));
}
