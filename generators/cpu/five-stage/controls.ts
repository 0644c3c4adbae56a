import { Bool, cat, mux, type SignalOf, Struct, UInt } from "tactus";
import type { Condition, Operation } from "../isa/operations.js";
import { hasDelaySlot, type Instruction, links } from "../isa/table.js";
import type { TableLogic } from "../units/decoder.js";
import { AccessShape } from "../units/load-store.js";
import { isShift } from "./hazards.js";

/** What the logic unit can do, by code. `nor` is an inverted `or`. */
export const logicOperations = ["pass", "and", "or", "xor"] as const;

/**
 * What steers the execute stage. Each is a column of the instruction table, so one that no instruction of the core
 * sets is a constant, and synthesis removes what it steers.
 */
export const Controls = Struct({
  ...{ useImmediate: Bool, subtracts: Bool, signed: Bool, sums: Bool, compares: Bool, logic: UInt(2), inverts: Bool },
  ...{ rotates: Bool, wraps: Bool, leftwards: Bool, fillsSign: Bool },
  ...{ testsEqual: Bool, testsNegative: Bool, testsLess: Bool, negatesTest: Bool },
  ...{ jumpsToRegister: Bool, likely: Bool, traps: Bool, checksOverflow: Bool },
  ...{ accesses: Bool, shape: AccessShape, prefetches: Bool, reads: Bool, writes: Bool, returns: Bool },
});
export type Controls = SignalOf<typeof Controls>;

const does = (row: Instruction, ...names: readonly Operation[]): boolean => names.includes(row.operation);
const tests = (row: Instruction, ...names: readonly Condition[]): boolean => names.includes(row.condition ?? "always");
const accesses = (row: Instruction): boolean => row.unit === "memory";
const isTest = (row: Instruction): boolean => hasDelaySlot(row) || does(row, "trap");
const orders = (row: Instruction): boolean => tests(row, "less", "notLess", "below", "notBelow");
const sums = (row: Instruction): boolean => does(row, "add", "addChecked", "subtract", "subtractChecked");

function logicOf(row: Instruction): number | undefined {
  if (sums(row) || accesses(row) || (row.form.result === undefined && !does(row, "mtc0"))) return undefined;
  return Math.max(
    0,
    logicOperations.findIndex((name) => name === (does(row, "nor") ? "or" : row.operation)),
  );
}

/** The controls of the word that `table` reads. */
export function controlsOf(table: TableLogic): Controls {
  const where = (cares: (row: Instruction) => boolean, column: (row: Instruction) => boolean): Bool =>
    table.flag((row) => (cares(row) ? column(row) : undefined));
  const ofAccess = (pattern: RegExp): Bool => where(accesses, ({ operation }) => pattern.test(operation));
  const computes = (row: Instruction): boolean =>
    !accesses(row) && (row.form.result !== undefined || does(row, "mtc0"));
  return Controls.of({
    useImmediate: table.flag(
      (row) =>
        row.form.immediate !== undefined || accesses(row) || isShift(row) || links(row) || row.unit === "multiply",
    ),
    subtracts: table.flag((row) => orders(row) || does(row, "subtract", "subtractChecked")),
    signed: where(
      (row) => orders(row) || does(row, "addChecked", "subtractChecked"),
      (row) => !tests(row, "below", "notBelow"),
    ),
    sums: where(computes, sums),
    compares: where(computes, (row) => does(row, "compare")),
    logic: table.number(2, logicOf),
    inverts: where(computes, (row) => does(row, "nor")),
    rotates: table.flag((row) => isShift(row) || accesses(row)),
    wraps: table.flag((row) => does(row, "rotateLeft", "rotateRight")),
    leftwards: where(isShift, (row) => does(row, "shiftLeft", "rotateLeft")),
    fillsSign: where(computes, (row) => does(row, "shiftSigned")),
    testsEqual: where(isTest, (row) => tests(row, "equal", "unequal", "positive", "notPositive")),
    testsNegative: where(isTest, (row) => tests(row, "negative", "notNegative", "positive", "notPositive")),
    testsLess: where((row) => does(row, "trap"), orders),
    negatesTest: where(isTest, (row) =>
      tests(row, "always", "unequal", "notLess", "notBelow", "notNegative", "positive"),
    ),
    jumpsToRegister: where(hasDelaySlot, (row) => does(row, "jumpRegister")),
    likely: where(hasDelaySlot, (row) => row.likely === true),
    traps: table.flag((row) => does(row, "trap")),
    checksOverflow: table.flag((row) => does(row, "addChecked", "subtractChecked")),
    accesses: table.flag(accesses),
    shape: {
      ...{ byte: ofAccess(/Byte/), half: ofAccess(/Half/), left: ofAccess(/Left/), right: ofAccess(/Right/) },
      signed: where(
        (row) => accesses(row) && /^load(Byte|Half|Left|Right)/.test(row.operation),
        (row) => does(row, "loadByte", "loadHalf"),
      ),
      stores: ofAccess(/^store/),
    },
    prefetches: where(accesses, (row) => row.needs === "prefetch"),
    reads: table.flag((row) => does(row, "mfc0")),
    writes: table.flag((row) => does(row, "mtc0")),
    returns: table.flag((row) => does(row, "eret")),
  });
}

/** The constant input: that of the word, the link, or 0. Each bit is one LUT of four inputs. */
export function immediateOf(table: TableLogic, word: UInt<32>, offset: UInt<16>, link: UInt<32>): UInt<32> {
  const is = (...kinds: readonly string[]): Bool =>
    table.flag((row) => kinds.includes(links(row) ? "link" : accesses(row) ? "offset" : (row.form.immediate ?? "")));
  const isLink = is("link");
  const low = mux(isLink, link.low(16), mux(is("signed", "unsigned", "offset"), offset, 0));
  const negative = is("signed", "offset").and(offset.bit(15));
  return cat(mux(isLink, link.high(16), mux(is("upper"), word.low(16), negative.repeat(16))), low).low(32);
}
