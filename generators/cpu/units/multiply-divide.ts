import {
  Bool,
  cat,
  type Input,
  input,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  type Signal,
  UInt,
  when,
} from "tactus";
import { delayBy } from "tactus/lib";
import { Word } from "../ports.js";
import { MultiplyOperation } from "./codes.js";

/** The ports of `multiplyDivide`. */
export type MultiplyDividePorts = {
  /** Takes the inputs, and abandons any operation that is running. */
  start: Input<Bool>;
  operation: Input<MultiplyOperation>;
  a: Input<UInt<32>>;
  b: Input<UInt<32>>;
  /** From the cycle after `start` until the results stand. */
  busy: Output<Bool>;
  /** In the first cycle in which they do. */
  done: Output<Bool>;
  /** The low word of the product, or the quotient. It stands until the next `start`, as does `high`. */
  low: Output<UInt<32>>;
  /** The high word of the product, or the remainder. */
  high: Output<UInt<32>>;
};

const ports: MultiplyDividePorts = {
  ...{ start: input(Bool), operation: input(MultiplyOperation), a: input(Word), b: input(Word) },
  ...{ busy: output(Bool), done: output(Bool), low: output(Word), high: output(Word) },
};

/**
 * Multiplies or divides a bit in each cycle, with one adder. It is busy for 34 cycles. Division by zero gives all ones
 * and leaves the dividend as the remainder. `fastClock` puts registers around the adders, and takes three times as long.
 */
export function multiplyDivide({
  multiplies = true,
  fastClock = false,
}: { readonly multiplies?: boolean; readonly fastClock?: boolean } = {}): Module<MultiplyDividePorts> {
  return module(multiplies ? "multiply_divide" : "divider", ports, (io) => {
    const [low, high, operand] = [reg(Word), reg(Word), reg(Word)];
    const [dividing, signed, negateLow, negateHigh] = [reg(Bool), reg(Bool), reg(Bool), reg(Bool)];
    const [busy, done] = [reg(Bool, false), reg(Bool, false)];
    // 33 takes the dividend's magnitude, 32 to 1 are the steps, and 0 gives the results their signs.
    const left = reg(UInt(6));
    const cut = <T extends Signal>(value: T): T => delayBy<T>(value, Number(fastClock));
    const steps = fastClock ? busy.and(everyThirdCycle(io.start)) : busy;
    const divides = multiplies ? dividing : Bool.of(true);
    const operandNegative = signed.and(operand.bit(31));

    // A divisor keeps its sign and is added if negative. The top bit of a signed multiplier has negative weight.
    const isLastStep = fastClock ? delayBy(left.eq(2), 1, { enable: steps }) : left.eq(1);
    const subtracts = mux(divides, operandNegative.not(), signed.and(isLastStep));
    const partial = cut(mux(divides, cat(high, low.bit(31)), cat(signed.and(high.bit(31)), high)));
    const addend = cat(operandNegative, operand)
      .and(divides.or(low.bit(0)).repeat(33))
      .xor(subtracts.repeat(33));
    const sum = cut(
      cat(partial, Bool.of(true))
        .add(cut(cat(addend, subtracts)))
        .high(33),
    );
    const fits = sum.bit(32).not();
    const negateIf = (negate: Bool, value: UInt<32>): UInt<32> =>
      cut(cut(value.xor(negate.repeat(32))).add(negate.asUInt().extend(32)));

    done.set(steps.and(left.eq(0)).and(io.start.not()));
    when(io.start, () => {
      const code = io.operation.asBits();
      const negativeDividend = code.bit(2).and(code.bit(0).not()).and(io.a.bit(31));
      low.set(io.a);
      high.set(0);
      operand.set(io.b);
      dividing.set(code.bit(2));
      signed.set(code.bit(0).not());
      negateLow.set(negativeDividend);
      negateHigh.set(negativeDividend);
      left.set(33);
      busy.set(true);
    }).elseWhen(steps, () => {
      left.set(left.sub(1));
      when(cut(left.eq(33).or(left.eq(0))), () => {
        low.set(negateIf(negateLow, low));
        high.set(negateIf(negateHigh, high));
        negateLow.set(divides.and(negateHigh.xor(operandNegative)).and(cut(operand.any())));
        busy.set(left.bit(0));
      }).otherwise(() => {
        high.set(mux(divides, mux(fits, sum, partial).low(32), sum.high(32)));
        low.set(mux(divides, cat(low.low(31), fits), cat(sum.bit(0), low.high(31))));
      });
    });
    io.busy.set(busy);
    io.done.set(done);
    io.low.set(low);
    io.high.set(high);
  });
}

function everyThirdCycle(start: Bool): Bool {
  const phase = reg(UInt(3));
  phase.set(mux(start, 1, cat(phase.low(2), phase.bit(2))));
  return phase.bit(2);
}
