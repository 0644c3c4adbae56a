import { Bool, cat, mux, select, UInt } from "tactus";
import { conditions } from "../isa/operations.js";
import type { Condition, IntegerOperation } from "./codes.js";

/** What the integer unit gives. */
export interface IntegerResult {
  /** Meaningless for a branch or a trap. */
  readonly result: UInt<32>;
  /** Whether the condition holds between the inputs. */
  readonly holds: Bool;
  /** Only ever set by `addChecked` and `subtractChecked`. */
  readonly overflow: Bool;
}

/**
 * Whether a condition holds. `below` is the unsigned `a < b`; without it, only the tests of branches work.
 * "odd" and "even", which the floating-point branches use, are built only with `testsLowBit`.
 */
export function conditionHolds(
  condition: Condition,
  a: UInt<32>,
  b: UInt<32>,
  below: Bool = Bool.of(false),
  testsLowBit: boolean = false,
): Bool {
  const [equal, negative] = [a.eq(b), a.bit(31)];
  const less = below.xor(negative).xor(b.bit(31));
  const positive = negative.not().and(a.any());
  const tests = {
    ...{ always: Bool.of(true), equal, unequal: equal.not(), less, notLess: less.not(), below, notBelow: below.not() },
    ...{ negative, notNegative: negative.not(), positive, notPositive: positive.not() },
    ...{ odd: a.bit(0), even: a.bit(0).not() },
  };
  return select(
    condition.asBits().asUInt(),
    conditions.slice(0, testsLowBit ? undefined : conditions.indexOf("odd")).map((name) => tests[name]),
  );
}

/** Shifts and rotates, all through one funnel that moves right. */
export function shift(operation: IntegerOperation, value: UInt<32>, count: UInt<5>, rotates: boolean): UInt<32> {
  const leftwards = operation.isAny("shiftLeft", "rotateLeft");
  const sign = operation.eq("shiftSigned").and(value.bit(31));
  const fill = mux(operation.isAny("rotateLeft", "rotateRight").and(rotates), value, sign.repeat(32));
  const funnel = mux(leftwards, cat(value, fill.high(31)), cat(fill.low(31), value));
  return funnel.shr(count.xor(leftwards.repeat(5))).low(32);
}

/** The integer unit: arithmetic, logic, shifts and the tests of branches and traps, in no clock cycle. */
export function integerUnit(
  operation: IntegerOperation,
  condition: Condition,
  a: UInt<32>,
  b: UInt<32>,
  rotates: boolean = true,
  testsLowBit: boolean = false,
): IntegerResult {
  const subtracts = operation.isAny("add", "addChecked").not();
  const addend = b.xor(subtracts.repeat(32));
  // The extra low bit carries the 1 of a subtraction in, so that one carry chain does both.
  const total = cat(a, Bool.of(true)).addWide(cat(addend, subtracts));
  const sum = total.slice(32, 1);
  const below = total.bit(33).not();
  const wrapped = a
    .bit(31)
    .eq(addend.bit(31))
    .and(sum.bit(31).ne(a.bit(31)));
  const code = operation.asBits().asUInt();
  const logic = select(code.low(2), [a.and(b), a.or(b), a.xor(b), a.or(b).not()]);
  const isLess = below.xor(condition.eq("less").and(a.bit(31).xor(b.bit(31))));
  const other = mux(operation.eq("compare"), isLess.asUInt().extend(32), shift(operation, a, b.low(5), rotates));
  return {
    result: mux(code.bit(3), other, mux(code.bit(2), logic, sum)),
    holds: conditionHolds(condition, a, b, below, testsLowBit),
    overflow: wrapped.and(operation.isAny("addChecked", "subtractChecked")),
  };
}
