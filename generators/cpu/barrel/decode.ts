import { Bool, cat, mux, type SignalOf, Struct, structOf, UInt } from "tactus";
import { anyOf, oneHotMux, packFlags } from "tactus/lib";
import { HI, LINK_REGISTER, LO, type RegisterChoice } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { hasDelaySlot, type Instruction, type InstructionFeatures, instructionsWith, links } from "../isa/table.js";
import { ExceptionCode, Word } from "../ports.js";
import { OperationCode, operationCode } from "../units/codes.js";
import { RegisterNumber, TableLogic } from "../units/decoder.js";
import { Controls, controlsOf } from "./execute.js";
import type { Line } from "./stages.js";

/** What the steps after the integer unit need of an instruction. */
export const Job = Struct({
  ...{ operation: OperationCode, result: RegisterNumber, fault: ExceptionCode },
  ...{ accesses: Bool, callsSystem: Bool, multiplies: Bool, pair: Bool, branches: Bool, likely: Bool, traps: Bool },
});
export type Job = SignalOf<typeof Job>;

/** An instruction at step 6. */
export const Decoded = Struct({
  ...{ job: Job, controls: Controls, a: RegisterNumber, b: UInt(5), index: UInt(26) },
  immediate: Struct({ signed: Bool, unsigned: Bool, upper: Bool, shift: Bool, link: Bool }),
  ...{ absolute: Bool, toRegister: Bool },
});
export type Decoded = SignalOf<typeof Decoded>;

/** Decodes in steps 4 and 5: first the columns of the table, then what depends on several of them. */
export function decodeInSteps(
  line: Line,
  features: InstructionFeatures,
  { word, inSlot, misaligned }: { readonly word: UInt<32>; readonly inSlot: Bool; readonly misaligned: Bool },
): Decoded {
  const rows = instructionsWith(features);
  const table = new TableLogic(word, rows);
  const choices = {
    a: ["rs", "rt", "rd", "hi", "lo"],
    b: ["rs", "rt"],
    result: ["rt", "rd", "ra", "hi", "lo"],
  } as const;
  const chosen = (role: keyof typeof choices): UInt =>
    packFlags(choices[role].map((choice) => table.flag((row) => row.form[role] === choice)));
  const kindOf = (row: Instruction): string | undefined =>
    links(row) ? "link" : row.form.operands.includes("offset") ? "signed" : row.form.immediate;
  const takes = (kind: string): Bool =>
    table.flag((row) => (row.unit === "integer" && !kindOf(row) ? undefined : kindOf(row) === kind));
  const ofUnit = (unit: Instruction["unit"]): Bool => table.flag((row) => row.unit === unit);
  const ofBranches = (holds: (row: Instruction) => boolean): Bool =>
    table.flag((row) => (hasDelaySlot(row) ? holds(row) : undefined));
  // Each group of rows is recognised apart, since all at once would be the longest path.
  const groups = [...new Set(rows.map(({ mask }) => mask))].map((mask) => rows.filter((row) => row.mask === mask));

  const columns = line.after(4, {
    ...{
      word,
      inSlot,
      misaligned,
      controls: controlsOf(table),
      a: chosen("a"),
      b: chosen("b"),
      result: chosen("result"),
    },
    known: packFlags(groups.map((group) => new TableLogic(word, group).isKnown())),
    operation: table.number(OperationCode.width, (row) =>
      row.unit === "integer" ? undefined : operationCode(row.unit, row.operation),
    ),
    ...{ accesses: ofUnit("memory"), callsSystem: ofUnit("system"), multiplies: ofUnit("multiply") },
    pair: table.flag((row) => (row.unit === "multiply" ? row.high !== undefined : undefined)),
    ...{ branches: table.flag(hasDelaySlot), likely: table.flag((row) => row.likely === true) },
    absolute: ofBranches((row) => row.form.operands.includes("target")),
    toRegister: ofBranches((row) => row.operation === "jumpRegister"),
    immediate: structOf({
      ...{ signed: takes("signed"), unsigned: takes("unsigned"), upper: takes("upper") },
      ...{ shift: takes("shift"), link: takes("link") },
    }),
    returns: table.flag((row) => row.name === "eret"),
    callsRegister: table.flag((row) => row.name === "jalr"),
    raises: table.flag((row) => row.raises !== undefined),
    breaks: table.flag((row) => (row.raises === undefined ? undefined : row.raises === "breakpoint")),
    ...{ toZero: word.slice(15, 11).eq(0), overTarget: word.slice(15, 11).eq(word.slice(25, 21)) },
  });

  const field = (low: number): UInt<6> => columns.word.shr(low).low(5).extend(6);
  const numbers: Partial<Record<RegisterChoice, UInt<6>>> = {
    ...{ rs: field(21), rt: field(16), rd: field(11) },
    ...{ ra: RegisterNumber.of(LINK_REGISTER), hi: RegisterNumber.of(HI), lo: RegisterNumber.of(LO) },
  };
  const register = (role: keyof typeof choices): UInt<6> =>
    oneHotMux<UInt<6>>(
      columns[role],
      choices[role].map((choice) => numbers[choice] ?? RegisterNumber.zero()),
    );
  const isReserved = anyOf([
    columns.known.eq(0),
    columns.callsRegister.and(columns.overTarget),
    columns.inSlot.and(columns.branches.or(columns.returns)),
  ]);
  const raised = mux(columns.breaks, ExceptionCode.of(exceptionCodes.breakpoint), exceptionCodes.systemCall);
  const own = mux(isReserved, exceptionCodes.reservedInstruction, mux(columns.raises, raised, 0));
  const { operation, accesses, callsSystem, multiplies, branches, likely, controls, immediate } = columns;
  const pair = multiplies.and(columns.pair).and(columns.toZero);
  const job = Job.of({
    ...{ operation, accesses, callsSystem, multiplies, pair, branches, likely, traps: controls.traps },
    ...{ result: register("result"), fault: mux(columns.misaligned, exceptionCodes.misalignedLoad, own) },
  });
  const { absolute, toRegister } = columns;
  const [a, b, index] = [register("a"), register("b").low(5), columns.word.low(26)];
  return line.carry(Decoded.of({ job, controls, a, b, index, immediate, absolute, toRegister }), 5);
}

/** The constant in an instruction, as the integer unit takes it. A link is not one. */
export function immediateOf({ immediate, index }: Decoded): UInt<32> {
  const low = index.low(16);
  return oneHotMux<UInt<32>>(
    [immediate.signed, immediate.unsigned, immediate.upper, immediate.shift],
    [low.asSInt().extend(32).asUInt(), low.extend(32), Word.of(cat(low, UInt(16).zero())), low.slice(10, 6).extend(32)],
  );
}
