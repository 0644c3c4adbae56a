import { Bool, cat, instance, mux, reg, type Signal, type SInt, structOf, UInt, when } from "tactus";
import { delayBy, divider, pipelinedDivider } from "tactus/lib";
import { floatDivider, floatPipelineFor } from "../float/float-unit.js";
import { WIDE_LATENCY, wideUnit } from "../float/wide-unit.js";
import { exceptionCodes } from "../isa/operations.js";
import { type Instruction, instructionsWith } from "../isa/table.js";
import { ExceptionCode, Word } from "../ports.js";
import { asInteger } from "../units/codes.js";
import { TableLogic } from "../units/decoder.js";
import { integerUnit, shift } from "../units/integer.js";
import { delayOf, type SlotConfig, type UnitName } from "./config.js";
import { formatsOf, type Result, type Work } from "./formats.js";

const SUMS = ["add", "subtract", "compare"] as const;
const SIGNS = ["absolute", "negate"] as const;
const CONVERSIONS = ["toOtherFormat", "fromWord", "toWord", "roundToWord"] as const;
/** The delay of the floating-point adder's side path. */
export const MOVE_DELAY = WIDE_LATENCY;

/** The unit that runs an instruction. Branches and the system's instructions need none. */
export function unitFor({ unit, operation }: Instruction): UnitName | undefined {
  if (unit === "multiply" || unit === "memory") return unit;
  if (unit === "wide") return "floatAdd";
  if (unit === "float") {
    if (operation === "multiply" || operation === "divide") return "floatMultiply";
    return CONVERSIONS.some((each) => each === operation) ? "convert" : "floatAdd";
  }
  if (unit !== "integer" || /branch|jumpRegister|raise/.test(operation)) return undefined;
  return /^shift|^rotate/.test(operation) ? "shift" : "integer";
}

export function goesAside({ unit, operation }: Instruction): boolean {
  return unit === "wide" || (unit === "float" && /divide|absolute|negate/.test(operation));
}

/** What comes out of a unit. Only the floating-point divider has a result whose time is not known at its start. */
export interface Outputs {
  readonly timed: readonly Result[];
  readonly quotient?: Result;
  /** The side path cannot take an instruction. */
  readonly asideBusy?: Bool;
}

interface Answer {
  readonly value: UInt;
  readonly fault: UInt<5>;
}

/** A functional unit, other than that for memory. It never stalls. `control` is the floating-point control register. */
export function functionalUnit(config: SlotConfig, name: UnitName, work: Work, control: UInt<6>): Outputs {
  const { Result, Value } = formatsOf(config);
  const { job, valid } = work;
  const delay = delayOf(config, name);
  const resultOf = (starts: Bool, cycles: number, { value, fault }: Answer): Result =>
    Result.of({
      ...{ valid: delayBy(starts, cycles, { initial: false }), value: value.extend(Value.width), fault },
      ...{ slot: delayBy(job.slot, cycles), tag: delayBy(job.tag, cycles) },
    });
  const [a, b] = [Word.of(work.a.low(32)), Word.of(work.b.low(32))];
  const operation = asInteger(job.operation);
  if (name === "integer") {
    const { result, holds, overflow } = integerUnit(operation, job.condition, a, b, false);
    const trap = mux(operation.eq("trap").and(holds), ExceptionCode.of(exceptionCodes.trap), 0);
    const answer = structOf({ value: result, fault: mux(overflow, exceptionCodes.overflow, trap) });
    return { timed: [resultOf(valid, delay, delayBy(answer, delay))] };
  }
  if (name === "shift") {
    const value = delayBy(shift(operation, a, b.low(5), true), delay);
    return { timed: [resultOf(valid, delay, { value, fault: ExceptionCode.zero() })] };
  }
  if (name === "multiply") return { timed: [resultOf(valid, delay, multiplyOrDivide(work, a, b, delay))] };

  const inputs = { word: job.word, a: work.a, b: work.b };
  const operations = name === "floatAdd" ? SUMS : name === "convert" ? CONVERSIONS : (["multiply"] as const);
  const moduleName = name === "floatAdd" ? "float_adder" : name === "convert" ? "float_converter" : "float_multiplier";
  const pipeline = instance(floatPipelineFor(moduleName, operations, delay), { ...inputs, control });
  const main = resultOf(valid.and(job.aside.not()), delay, pipeline);
  const start = valid.and(job.aside);
  if (name === "convert") return { timed: [main] };
  if (name === "floatAdd") {
    const signs = instance(floatPipelineFor("float_signs", SIGNS, MOVE_DELAY), { ...inputs, control });
    const moves = instance(wideUnit(config), inputs);
    const table = new TableLogic(job.word, instructionsWith(config).filter(goesAside));
    const isSign = delayBy(
      table.flag((row) => row.unit === "float"),
      MOVE_DELAY,
    );
    const answer = { value: mux(isSign, signs.value, moves.value), fault: mux(isSign, signs.fault, 0) };
    return { timed: [main, resultOf(start, MOVE_DELAY, answer)] };
  }
  const { value, fault, busy } = instance(floatDivider, { ...inputs, control, start });
  const dividing = reg(Bool, false);
  const divided = dividing.and(busy.not());
  when(start.or(divided), () => dividing.set(start));
  const held = <T extends Signal>(given: T): T => delayBy<T>(given, 1, { enable: start });
  const quotient = Result.of({ valid: divided, slot: held(job.slot), tag: held(job.tag), value, fault });
  return { timed: [main], quotient, asideBusy: dividing };
}

function multiplyOrDivide({ job }: Work, a: UInt<32>, b: UInt<32>, delay: number): Answer {
  const [isUnsigned, wantsHigh, divides] = [job.operation.bit(0), job.operation.bit(1), job.operation.bit(2)];
  const widen = (value: UInt<32>): SInt => cat(value.bit(31).and(isUnsigned.not()), value).asSInt();
  const [x, y] = [widen(a), widen(b)];
  const product = x.mul(y).asUInt();
  const { quotient, remainder } = delay === 0 ? divider(x, y) : pipelinedDivider(x, y, { stages: delay });
  const byZero = divides.and(job.pair.not()).and(b.eq(0));
  const later = delayBy(
    structOf({ divides, wantsHigh, byZero, product: mux(wantsHigh, product.slice(63, 32), product.low(32)) }),
    delay,
  );
  return {
    value: mux(later.divides, mux(later.wantsHigh, remainder, quotient).asUInt().low(32), later.product),
    fault: mux(later.byZero, ExceptionCode.of(exceptionCodes.divideByZero), 0),
  };
}
