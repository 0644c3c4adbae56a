import {
  Bool,
  cat,
  type Io,
  type Module,
  module,
  mux,
  reg,
  regNext,
  SInt,
  type SignalOf,
  Struct,
  UInt,
  when,
} from "tactus";
import {
  delayBy,
  floatAdd,
  floatCompare,
  floatConvert,
  type FloatFormat,
  floatFromInteger,
  floatMultiply,
  type FloatResult,
  floatToInteger,
  floatWidth,
  iterativeFloatDivider,
  oneHotMux,
  priorityMux,
  type Rounding,
  streamOf,
} from "tactus/lib";
import { exceptionCodes, type Operation, operations as allOperations } from "../isa/operations.js";
import { instructions } from "../isa/table.js";
import { ExceptionCode } from "../ports.js";
import { TableLogic } from "../units/decoder.js";
import { double, floatControlBits, INVALID_WORD, roundingOf, single } from "./formats.js";
import { floatDividerPorts, type FloatPorts, floatPorts, Long } from "./ports.js";

/** Cycles from the inputs of `floatPipeline` to its outputs. */
export const FLOAT_LATENCY = 4;
const CONVERSION_LATENCY = 2;
const QUOTIENT_BITS_PER_CYCLE = 2;

const rows = instructions.filter(({ unit }) => unit === "float");

/** A result with the exceptions that may trap, in the order of their bits in the control register. */
const Answer = Struct({
  value: Long,
  raised: Struct({ underflow: Bool, overflow: Bool, divideByZero: Bool, invalid: Bool }),
});
type Answer = SignalOf<typeof Answer>;

/** An underflow that traps need not be inexact, so every subnormal result counts. */
function rounded({ value, flags }: FloatResult, { exponentBits }: FloatFormat): Answer {
  const magnitude = value.low(value.width - 1);
  const underflow = flags.underflow.or(magnitude.high(exponentBits).eq(0).and(magnitude.any()));
  const { overflow, divideByZero, invalid } = flags;
  return Answer.of({ value: value.extend(64), raised: { underflow, overflow, divideByZero, invalid } });
}

function exact(value: UInt, invalid: Bool): Answer {
  return Answer.of({ value: value.extend(64), raised: Answer.zero().raised.with({ invalid }) });
}

function faultOf({ raised }: Answer, enabled: UInt<4>): UInt<5> {
  const { floatUnderflow, floatOverflow, floatDivideByZero, floatInvalid } = exceptionCodes;
  const codes = [floatUnderflow, floatOverflow, floatDivideByZero, floatInvalid].map((code) => ExceptionCode.of(code));
  return oneHotMux(raised.asBits().asUInt().and(enabled), codes);
}

const modeIn = (control: UInt<6>): Rounding => roundingOf(control.shr(floatControlBits.rounding).low(2));

/** Both formats of one operand or result, each with whether the word has it. */
function formatsOf(table: TableLogic): { format: FloatFormat; chosen: Bool }[] {
  // A conversion from a word is listed under its result.
  const isDouble = table.flag(({ name }) => /\.d(\.w)?$/.test(name));
  return [
    { format: single, chosen: isDouble.not() },
    { format: double, chosen: isDouble },
  ];
}

type FloatOperations = readonly Operation<"float">[];

/** A unit for some of the operations, but not division, which takes one in each cycle and answers `latency` later. */
export function floatPipelineFor(name: string, operations: FloatOperations, latency: number): Module<FloatPorts> {
  return module(name, floatPorts, (io) => describePipeline(io, operations, latency));
}

/** Every floating-point instruction but division. */
export const floatPipeline = floatPipelineFor(
  "float_pipeline",
  allOperations.float.filter((operation) => operation !== "divide"),
  FLOAT_LATENCY,
);

function describePipeline(
  { word, control, value, fault, ...io }: Io<FloatPorts>,
  included: FloatOperations,
  total: number,
): void {
  const table = new TableLogic(
    word,
    rows.filter(({ operation }) => included.some((each) => each === operation)),
  );
  const does = (...operations: readonly Operation<"float">[]): Bool =>
    table.flag((row) => operations.some((operation) => operation === row.operation));
  const rounding = mux(does("roundToWord"), roundingOf(word.low(2)), modeIn(control));

  // Short operations join a common row of registers as soon as they are done.
  const byLatency = new Map<number, { chosen: Bool; answer: Answer }[]>();
  for (const { format, chosen } of formatsOf(table)) {
    const offer = (latency: number, operations: FloatOperations, make: () => Answer): void => {
      if (!operations.some((operation) => included.includes(operation))) return;
      byLatency.set(latency, [
        ...(byLatency.get(latency) ?? []),
        { chosen: delayBy(chosen.and(does(...operations)), latency), answer: make() },
      ]);
    };
    const width = floatWidth(format);
    const [a, b] = [io.a.low(width), io.b.low(width)];

    offer(0, ["compare", "absolute", "negate"], () => {
      const compares = does("compare");
      const order = floatCompare(a, mux(compares, b, a), { format, signalling: compares.and(word.bit(3)) });
      const holds = cat(order.less, order.equal, order.unordered).and(word.low(3)).any();
      const sign = does("negate").and(a.bit(width - 1).not());
      return exact(mux(compares, holds.asUInt().extend(width), cat(sign, a.low(width - 1))), order.invalid);
    });

    const short = { format, rounding, stages: Math.min(CONVERSION_LATENCY, total) };
    const to = format === single ? double : single;
    offer(short.stages, ["toOtherFormat"], () => rounded(floatConvert(a, { ...short, to }), to));
    offer(short.stages, ["fromWord"], () =>
      exact(floatFromInteger(io.a.low(32).asSInt(), short).value, Bool.of(false)),
    );
    offer(short.stages, ["toWord", "roundToWord"], () => {
      const toWord = floatToInteger(a, SInt(32), short);
      const { invalid } = toWord.flags;
      return exact(mux(invalid, INVALID_WORD, toWord.value.asUInt()), invalid);
    });

    const long = { format, rounding, stages: total };
    offer(total, ["add", "subtract"], () => rounded(floatAdd(a, b, { ...long, subtract: does("subtract") }), format));
    offer(total, ["multiply"], () => rounded(floatMultiply(a, b, long), format));
  }

  let [answer, age] = [Answer.zero(), 0];
  for (const [latency, offers] of byLatency) {
    const earlier = delayBy<Answer>(answer, latency - age);
    answer = priorityMux<Answer>(
      offers.map(({ chosen }) => chosen),
      offers.map((each) => each.answer),
      earlier,
    );
    age = latency;
  }
  const last = delayBy<Answer>(answer, total - age);
  value.set(last.value);
  fault.set(faultOf(last, delayBy(control.low(4), total)));
}

/** `div.s` and `div.d`, two bits of the quotient in each cycle. */
export const floatDivider = module("float_divider", floatDividerPorts, ({ start, ...io }) => {
  const held = reg(Struct({ a: Long, b: Long, control: UInt(6) }));
  when(start, () => held.set({ a: io.a, b: io.b, control: io.control }));
  const table = new TableLogic(
    io.word,
    rows.filter(({ operation }) => operation === "divide"),
  );
  const busy = reg(Bool, false);
  const answer = reg(Answer);
  for (const { format, chosen } of formatsOf(table)) {
    const width = floatWidth(format);
    const Request = Struct({ dividend: UInt(width), divisor: UInt(width) });
    const request = streamOf(
      regNext(start.and(chosen), false),
      Request.of({ dividend: held.a.low(width), divisor: held.b.low(width) }),
    );
    const options = { format, rounding: modeIn(held.control), bitsPerCycle: QUOTIENT_BITS_PER_CYCLE, cancel: start };
    const quotient = iterativeFloatDivider(request, options);
    quotient.ready.set(true);
    when(quotient.valid, () => {
      answer.set(rounded(quotient.data, format));
      busy.set(false);
    });
  }
  when(start, () => busy.set(true));
  io.busy.set(busy);
  io.value.set(answer.value);
  io.fault.set(faultOf(answer, held.control.low(4)));
});
