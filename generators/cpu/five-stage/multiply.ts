import { Bool, cat, Enum, instance, mux, reg, UInt, when } from "tactus";
import { instructionsWith } from "../isa/table.js";
import { Word } from "../ports.js";
import { asMultiply, operationCode } from "../units/codes.js";
import type { TableLogic } from "../units/decoder.js";
import { multiplyDivide } from "../units/multiply-divide.js";
import type { FiveStageConfig } from "./config.js";

interface MultiplyInputs {
  /** A multiply or divide is in the decode stage, and has its operands. */
  readonly wanted: Bool;
  readonly pair: Bool;
  /** Of the word in the decode stage. */
  readonly table: TableLogic;
  /** The pipeline moves on in this cycle. */
  readonly advances: Bool;
  readonly flush: Bool;
  /** The operands, as the execute stage has them a cycle later. */
  readonly a: UInt<32>;
  readonly b: UInt<32>;
}

/** How the decode stage passes a multiply or divide on: once for each of its results. */
export interface MultiplyControl {
  /** A result goes to the execute stage. */
  readonly delivers: Bool;
  /** It is LO, and HI follows. */
  readonly isFirst: Bool;
  readonly isSecond: Bool;
  readonly value: UInt<32>;
  readonly dividesByZero: Bool;
}

const Phase = Enum("Phase", ["idle", "starting", "running", "second"]);

/** Holds a multiply or divide in the decode stage while its unit works. */
export function multiplyControl(config: FiveStageConfig, inputs: MultiplyInputs): MultiplyControl {
  const { table, a, b } = inputs;
  const { multiplier: kind } = config;
  if (!instructionsWith(config).some(({ unit }) => unit === "multiply")) {
    const never = Bool.of(false);
    return { delivers: never, isFirst: never, isSecond: never, value: Word.zero(), dividesByZero: never };
  }
  const operation = table.number(3, (row) =>
    row.unit === "multiply" ? operationCode(row.unit, row.operation) : undefined,
  );
  const phase = reg(Phase, "idle");
  const [isUnsigned, wantsHigh, divides] = [operation.bit(0), operation.bit(1), operation.bit(2)];
  const start = phase.eq("starting");
  const unit = instance(multiplyDivide({ multiplies: kind === "iterative" }), {
    start,
    operation: asMultiply(operation),
    a,
    b,
  });
  const zeroDivisor = reg(Bool);
  when(start, () => zeroDivisor.set(b.eq(0)));
  const usesUnit = kind === "iterative" ? Bool.of(true) : divides;
  const product = reg(UInt(64));
  const widen = (value: UInt<32>): UInt<33> => cat(value.bit(31).and(isUnsigned.not()), value);
  when(start, () => product.set(kind === "parallel" ? widen(a).asSInt().mul(widen(b).asSInt()).low(64).asUInt() : 0));

  const isSecond = phase.eq("second");
  const delivers = isSecond.or(phase.eq("running").and(usesUnit.and(unit.busy).not()));
  const isFirst = inputs.pair.and(isSecond.not());
  when(inputs.flush, () => phase.set("idle"))
    .elseWhen(start, () => phase.set("running"))
    .elseWhen(inputs.advances, () =>
      when(delivers, () => phase.set(mux(isFirst, Phase.of("second"), "idle"))).elseWhen(
        phase.eq("idle").and(inputs.wanted),
        () => phase.set("starting"),
      ),
    );
  const both = mux(usesUnit, cat(unit.high, unit.low), product);
  const value = Word.of(mux(wantsHigh.or(isSecond), both.high(32), both.low(32)));
  const dividesByZero = delivers.and(divides).and(zeroDivisor).and(inputs.pair.not());
  return { delivers, isFirst, isSecond, value, dividesByZero };
}
