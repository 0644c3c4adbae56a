import { Bool, cat, mux, select, type Signal, type SignalOf, Struct, structOf, UInt } from "tactus";
import { adder, type AdderArchitecture, oneHotMux } from "tactus/lib";
import { type Instruction, links } from "../isa/table.js";
import { Word } from "../ports.js";
import type { TableLogic } from "../units/decoder.js";

/** What the integer unit does, with nothing left to decode. */
export const Controls = Struct({
  ...{ useImmediate: Bool, ignoresA: Bool, subtracts: Bool, signed: Bool, logic: UInt(2), arithmetic: Bool },
  gives: Struct({ sum: Bool, logic: Bool, left: Bool, right: Bool, less: Bool }),
  /** A condition holds if one of the chosen tests does, or with `inverts` if none does. */
  tests: Struct({ equal: Bool, less: Bool, negative: Bool, inverts: Bool }),
  ...{ traps: Bool, checks: Bool },
});
export type Controls = SignalOf<typeof Controls>;

export const Operands = Struct({ controls: Controls, a: Word, b: Word, immediate: Word });
export type Operands = SignalOf<typeof Operands>;
/** `raises` is an overflow or a trap. */
export type Executed = Struct<{ result: UInt<32>; holds: Bool; raises: Bool }>;

const LOGIC: readonly string[] = ["and", "or", "xor", "nor"];

/** The controls for a word. Other units get `a` plus the immediate as the result. */
export function controlsOf(table: TableLogic): Controls {
  const is = (row: Instruction, pattern: RegExp): boolean => row.unit === "integer" && pattern.test(row.operation);
  const isTest = (row: Instruction): boolean => is(row, /trap|branch|jumpRegister/);
  const test = (pattern: RegExp): Bool =>
    table.flag((row) => (isTest(row) ? pattern.test(row.condition ?? "always") : undefined));
  const gives = (holds: (row: Instruction) => boolean): Bool =>
    table.flag((row) => (row.unit === "integer" && row.form.result === undefined ? undefined : holds(row)));
  const adds = (row: Instruction): boolean => row.unit !== "integer" || links(row) || is(row, /^add/);
  return Controls.of({
    useImmediate: table.flag((row) => row.unit !== "integer" || links(row) || row.form.immediate !== undefined),
    ignoresA: table.flag(links),
    subtracts: table.flag((row) => (adds(row) ? false : is(row, /subtract|compare|trap/) || undefined)),
    signed: table.flag((row) => (is(row, /Checked|compare|trap/) ? !/below/i.test(row.condition ?? "") : undefined)),
    logic: table.number(2, (row) =>
      isTest(row) ? LOGIC.indexOf("xor") : is(row, /^(and|x?or|nor)$/) ? LOGIC.indexOf(row.operation) : undefined,
    ),
    arithmetic: table.flag((row) => (is(row, /shift/) ? row.operation === "shiftSigned" : undefined)),
    gives: {
      sum: gives((row) => adds(row) || is(row, /subtract/)),
      logic: gives((row) => is(row, /^(and|x?or|nor)$/)),
      left: gives((row) => is(row, /shiftLeft/)),
      right: gives((row) => is(row, /shiftRight|shiftSigned/)),
      less: gives((row) => is(row, /compare/)),
    },
    tests: {
      ...{ equal: test(/equal|positive/i), less: test(/less|below/i), negative: test(/negative|positive/i) },
      inverts: test(/always|unequal|not(Less|Below|Negative)|^positive/),
    },
    traps: table.flag((row) => is(row, /trap/)),
    checks: table.flag((row) => is(row, /Checked/)),
  });
}

/**
 * The integer unit in three steps: prepare, add and choose. The shared one decodes as it goes and has no place for
 * registers, and so is too slow here. `cut` passes what the first or second step has made on to the next.
 */
export function execute(
  { controls, a, b, immediate }: Operands,
  architecture: AdderArchitecture,
  cut: <T extends Signal>(value: T, step: 0 | 1) => T,
): Executed {
  const y = mux(controls.useImmediate, immediate, b);
  const widen = (value: UInt<32>): UInt<33> => cat(value.bit(31).and(controls.signed), value);
  const fill = controls.arithmetic.and(a.bit(31));
  const first = cut(
    structOf({
      ...{ controls, fill, count: y.low(3), negative: a.bit(31) },
      x: mux(controls.ignoresA, 0, widen(a)),
      y: widen(y).xor(controls.subtracts.repeat(33)),
      logic: select(controls.logic, [a.and(y), a.or(y), a.xor(y), a.or(y).not()]),
      shifted: shiftIn(fill, mux(controls.gives.left, a.reverse(), a), cat(y.slice(4, 3), UInt(3).zero())),
    }),
    0,
  );

  const { gives } = first.controls;
  // The extra low bit carries the 1 of a subtraction in, so that one carry chain does both.
  const total = adder(cat(first.x, true), cat(first.y, first.controls.subtracts), { architecture }).sum.high(33);
  const second = cut(
    structOf({
      ...{ controls: first.controls, negative: first.negative, total, equal: first.logic.eq(0) },
      logic: mux(gives.logic, first.logic, 0),
      shifted: shiftIn(first.fill, first.shifted, first.count),
    }),
    1,
  );

  const { tests, traps, checks, gives: chosen } = second.controls;
  const less = second.total.bit(32);
  const anyTest = tests.equal.and(second.equal).or(tests.less.and(less)).or(tests.negative.and(second.negative));
  const holds = anyTest.xor(tests.inverts);
  const result = oneHotMux<UInt<32>>(
    [chosen.sum, chosen.left, chosen.right, chosen.less],
    [second.total.low(32), second.shifted.reverse(), second.shifted, less.asUInt().extend(32)],
  );
  const overflows = checks.and(less.ne(second.total.bit(31)));
  return structOf({ result: result.or(second.logic), holds, raises: overflows.or(traps.and(holds)) });
}

function shiftIn(fill: Bool, value: UInt<32>, count: UInt): UInt<32> {
  return cat(fill, value).asSInt().shr(count).asUInt().low(32);
}
