import { Bool, cat, mux, select, type SignalOf, Struct, UInt } from "tactus";
import { CONDITION_FPR, fields, FPR_BASE, HI, LINK_REGISTER, LO, type RegisterChoice } from "../isa/forms.js";
import { conditions, exceptionCodes } from "../isa/operations.js";
import { spellingsOf } from "../isa/rows.js";
import { type Instruction, type InstructionFeatures, instructionsWith, links } from "../isa/table.js";
import { ExceptionCode, Word } from "../ports.js";
import { Condition, OperationCode, operationCode, Unit } from "./codes.js";
import { type Cube, joinNeighbours, separate } from "./cubes.js";

/** A general register, LO, HI or a floating-point register. 0 stands for none. */
export const RegisterNumber = UInt(6);

/** An instruction as a core needs it. */
export const Decoded = Struct({
  unit: Unit,
  operation: OperationCode,
  condition: Condition,
  a: RegisterNumber,
  b: RegisterNumber,
  result: RegisterNumber,
  /** `immediate` is the second input, and `b` is 0. */
  useImmediate: Bool,
  /** The result is the address after the delay slot. */
  link: Bool,
  immediate: Word,
  /** Of a load, a store or a branch. */
  offset: UInt(16),
  /** A branch to the address in the word's low 26 bits. */
  absolute: Bool,
  /** A load or store of eight bytes. */
  double: Bool,
  likely: Bool,
  ordered: Bool,
  /** A multiply or divide that writes LO, which is `result`, and HI. It never traps. */
  pair: Bool,
  /** The operation that gives HI. */
  highOperation: OperationCode,
  /** With a fault the instruction is the integer unit's `raise`, and has no result. */
  fault: ExceptionCode,
});
export type Decoded = SignalOf<typeof Decoded>;

type Column<T> = (row: Instruction) => T | undefined;

/** Turns columns of the instruction table into logic on a word. A row whose entry is `undefined` does not care. */
export class TableLogic {
  private readonly terms = new Map<string, Bool>();

  constructor(
    private readonly word: UInt<32>,
    private readonly rows: readonly Instruction[],
  ) {}

  /** Whether the word is exactly one of the rows. */
  isKnown(): Bool {
    return this.anyOf(joinNeighbours(this.rows.flatMap(spellingsOf)));
  }

  /** A column of truth values. For a word that is no instruction it may be either. */
  flag(column: Column<boolean>): Bool {
    const [ones = [], zeros = []] = [true, false].map((value) => this.rows.filter((row) => column(row) === value));
    const [direct, inverse] = [separate(ones, zeros), separate(zeros, ones)];
    return inverse.length < direct.length ? this.anyOf(inverse).not() : this.anyOf(direct);
  }

  /** A column of numbers. */
  number(width: number, column: Column<number>): UInt {
    const bit = (position: number): Bool =>
      this.flag((row) => {
        const value = column(row);
        return value === undefined ? undefined : ((value >> position) & 1) === 1;
      });
    return cat(...Array.from({ length: width }, (_, index) => bit(width - 1 - index)));
  }

  /** A column of registers, as their numbers. A row with no entry gives 0. */
  register(column: Column<RegisterChoice>): UInt<6> {
    const { word } = this;
    const [rs, rt, rd] = [word.slice(25, 21), word.slice(20, 16), word.slice(15, 11)];
    const float = (field: UInt<5>): UInt<6> => field.low(3).extend(6).or(FPR_BASE);
    const choices: Record<RegisterChoice, UInt<6>> = {
      ...{ rs: rs.extend(6), rt: rt.extend(6), rd: rd.extend(6) },
      ...{ ra: RegisterNumber.of(LINK_REGISTER), hi: RegisterNumber.of(HI), lo: RegisterNumber.of(LO) },
      ...{ frs: float(rs), frt: float(rt), frd: float(rd), ft: float(rt), fs: float(rd), fd: float(word.slice(10, 6)) },
      f7: RegisterNumber.of(FPR_BASE + CONDITION_FPR),
    };
    return Object.entries(choices).reduce(
      (found, [choice, number]) => found.or(number.and(this.flag((row) => column(row) === choice).repeat(6))),
      RegisterNumber.zero(),
    );
  }

  private anyOf(cubes: readonly Cube[]): Bool {
    return cubes.reduce((found, cube) => found.or(this.term(cube)), Bool.of(false));
  }

  private term({ match, mask }: Cube): Bool {
    const key = `${match} ${mask}`;
    const term = this.terms.get(key) ?? (mask === 0 ? Bool.of(true) : this.word.and(mask).eq(match));
    this.terms.set(key, term);
    return term;
  }
}

/** The fields of an instruction, which mean nothing where `fault` is "reserved instruction". This is the faster logic. */
export function decodeFields(word: UInt<32>, features: InstructionFeatures): Decoded {
  const table = new TableLogic(word, instructionsWith(features));
  const [rs, rd, low] = [word.slice(25, 21), word.slice(15, 11), word.low(16)];
  const register = (role: "a" | "b" | "result"): UInt<6> => table.register((row) => row.form[role]);
  const immediateKinds = ["signed", "unsigned", "upper", "shift"];
  const immediateKind = table.number(2, ({ form }) =>
    form.immediate === undefined || form.immediate === "link" ? undefined : immediateKinds.indexOf(form.immediate),
  );
  const immediates = [
    low.asSInt().extend(32).asUInt(),
    low.extend(32),
    low.extend(32).shl(16),
    word.slice(10, 6).extend(32),
  ];
  const operation = table.number(OperationCode.width, (row) => operationCode(row.unit, row.operation));
  const pair = features.mips2Compat ? table.flag((row) => row.high !== undefined).and(rd.eq(0)) : Bool.of(false);
  // Restarted after an exception in its delay slot, such a call would jump to its own link.
  const linksOverTarget = table.flag((row) => row.name === "jalr").and(rd.eq(rs));
  const raised = table.number(ExceptionCode.width, (row) => (row.raises ? exceptionCodes[row.raises] : 0));
  return Decoded.of({
    unit: Unit.fromBits(table.number(Unit.width, (row) => Unit.members.indexOf(row.unit))),
    operation,
    condition: Condition.fromBits(
      table.number(Condition.width, (row) => conditions.indexOf(row.condition ?? "always")),
    ),
    a: register("a"),
    b: register("b"),
    result: mux(pair, LO, register("result")),
    useImmediate: table.flag(({ form }) => form.immediate !== undefined && form.immediate !== "link"),
    link: table.flag(links),
    immediate: select(immediateKind, immediates),
    offset: mux(
      table.flag((row) => row.unit === "memory" && !row.form.operands.includes("base")),
      0,
      mux(
        table.flag((row) => row.needs === "prefetch"),
        word.low(fields.nearOffset.width).asSInt().extend(16).asUInt(),
        low,
      ),
    ),
    absolute: table.flag((row) => row.form.operands.includes("target")),
    double: table.flag((row) => row.double === true),
    likely: table.flag((row) => row.likely === true),
    ordered: table.flag((row) => row.ordered === true),
    pair,
    highOperation: operation.or(2),
    fault: mux(table.isKnown().and(linksOverTarget.not()), raised, exceptionCodes.reservedInstruction),
  });
}

/** Decodes a word. One that is no instruction of the core becomes a `raise` of "reserved instruction". */
export function decode(word: UInt<32>, features: InstructionFeatures): Decoded {
  const decoded = decodeFields(word, features);
  const raise = decoded.with({
    ...{ unit: "integer", operation: operationCode("integer", "raise"), a: 0, b: 0, result: 0 },
    ...{ link: false, likely: false, ordered: false, pair: false },
  });
  return mux(decoded.fault.any(), raise, decoded);
}
