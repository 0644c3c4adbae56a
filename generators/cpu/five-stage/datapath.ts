import { Bool, cat, mux, select, UInt } from "tactus";
import { packFlags, rotateRight } from "tactus/lib";
import { storeRotation } from "../units/load-store.js";
import type { Controls } from "./controls.js";

interface Inputs {
  readonly a: UInt<32>;
  readonly b: UInt<32>;
  readonly immediate: UInt<32>;
  /** 0 unless the instruction is a shift. */
  readonly count: UInt<5>;
}

interface Outputs {
  /** For a load or store, `b` as it goes to the bus. */
  readonly result: UInt<32>;
  readonly sum: UInt<32>;
  readonly branchHolds: Bool;
  readonly trapHolds: Bool;
  readonly overflow: Bool;
}

/** The bits that a shift takes from the rotator: from `count` upwards, or as many fewer at the top. */
function shiftMask({ rotates, wraps, leftwards }: Controls, count: UInt<5>): UInt {
  const reaches = (amount: UInt, index: number): Bool =>
    mux(leftwards, amount.le(index), amount.le(2 ** amount.width - 1 - index));
  const inByte = Array.from({ length: 8 }, (_, bit) => reaches(count.low(3), bit));
  return packFlags(
    [0, 1, 2, 3].flatMap((byte) => {
      const isEdge = mux(leftwards, count.high(2).eq(byte), count.high(2).eq(3 - byte));
      const touched = rotates.and(wraps.or(reaches(count.high(2), byte)));
      const whole = wraps.or(isEdge.not());
      return inByte.map((bit) => touched.and(whole.or(bit)));
    }),
  );
}

/** One adder for sums, compares and addresses, and one rotator for shifts and stores. */
export function datapath(controls: Controls, { a, b, immediate, count }: Inputs): Outputs {
  const { subtracts, signed, leftwards, shape } = controls;
  const addend = mux(controls.useImmediate, immediate, b).xor(subtracts.repeat(32));
  // The extra low bit carries the 1 of a subtraction in, and the extra high bit is the sign of the true result.
  const total = cat(signed.and(a.bit(31)), a, Bool.of(true)).add(
    cat(mux(signed, addend.bit(31), subtracts), addend, subtracts),
  );
  const [sum, less] = [total.slice(32, 1).low(32), total.bit(33)];

  // Negated in gates, since a carry chain of five bits is the slower.
  const amount = packFlags(
    count.bits().map((bit, at) => (at === 0 ? bit : bit.xor(leftwards.and(count.low(at).any())))),
  );
  const lanes = mux(controls.accesses.and(shape.stores), storeRotation(shape, sum.low(2)), 0);
  const rotated = rotateRight(b, amount.or(cat(lanes, UInt(3).zero()))).low(32);

  const logic = select(controls.logic, [addend, a.and(addend), a.or(addend), a.xor(addend)]);
  const fill = controls.inverts.or(controls.fillsSign.and(b.bit(31)));
  const plain = mux(controls.compares, less.asUInt().extend(32), mux(controls.sums, sum, logic.xor(fill.repeat(32))));
  const mask = shiftMask(controls, count);

  const equal = controls.testsEqual.and(a.eq(addend));
  return {
    result: rotated.and(mask).or(plain.and(mask.not())),
    sum,
    branchHolds: equal.or(controls.testsNegative.and(a.bit(31))).xor(controls.negatesTest),
    trapHolds: equal.or(controls.testsLess.and(less)).xor(controls.negatesTest),
    overflow: less.ne(sum.bit(31)),
  };
}
