import { type Bool, cat, instance, type Module, module, mux, SInt, structOf, UInt } from "tactus";
import {
  delayBy,
  floatAdd,
  floatCompare,
  floatConvert,
  type FloatFormat,
  floatFromInteger,
  floatMultiply,
  floatToInteger,
  floatWidth,
  iterativeFloatDivider,
  streamOf,
} from "tactus/lib";
import { double, INVALID_WORD, roundingOf, single } from "../../float/formats.js";
import { dividerPorts, type LaneParts, type LanePorts, lanePorts, meets } from "./lanes.js";

/** A lane multiplies or widens in its first stages, and adds or narrows in the rest. */
const [FIRST, REST] = [2, 3];

function arithmetic(name: string, format: FloatFormat): Module<LanePorts> {
  const width = floatWidth(format);
  return module(`float_vector_${name}`, lanePorts(width), ({ control, s, t, d, result }) => {
    const { operation } = control;
    const product = floatMultiply(s, t, { format, rounding: roundingOf(control.rounding), stages: FIRST });
    const { less, equal, greater } = floatCompare(s, t, { format });
    const sign = s
      .bit(width - 1)
      .and(operation.ne("absolute"))
      .xor(operation.eq("negate"));
    const comparison = meets(control.condition, less.asUInt(), equal.asUInt(), greater.asUInt(), UInt(1).ones()).extend(
      width,
    );
    const plain = delayBy(mux(operation.eq("compare"), comparison, cat(sign, s.low(width - 1))), FIRST);
    const addend = delayBy(mux(operation.isAny("add", "subtract"), t, d), FIRST);

    const middle = delayBy(control, FIRST);
    const multiplies = middle.operation.isAny("multiply", "multiplyAdd", "multiplySubtract");
    const first = mux(multiplies, product.value, plain);
    const subtract = middle.operation.isAny("subtract", "multiplySubtract");
    const sum = floatAdd(first, addend, { format, rounding: roundingOf(middle.rounding), subtract, stages: REST });
    const adds = delayBy(subtract.or(middle.operation.isAny("add", "multiplyAdd")), REST);
    result.set(mux(adds, sum.value, delayBy(first, REST)));
  });
}

/** Every conversion goes through a double, which holds any single or word exactly. */
const converter = module("float_vector_converter", lanePorts(64), ({ control, s, result }) => {
  const fromSingle = floatConvert(s.low(32), { format: single, to: double, stages: FIRST });
  const fromWord = floatFromInteger(s.low(32).asSInt(), { format: double, stages: FIRST });
  const { operation, division, rounding } = delayBy(control, FIRST);
  const isDouble = division.eq("whole");
  const wide = mux(operation.eq("fromWord"), fromWord.value, mux(isDouble, delayBy(s, FIRST), fromSingle.value));
  const options = { format: double, rounding: roundingOf(rounding), stages: REST };
  const toSingle = floatConvert(wide, { ...options, to: single });
  const toWord = floatToInteger(wide, SInt(32), options);
  const word = mux(toWord.flags.invalid, INVALID_WORD, toWord.value.asUInt());
  const staysWide = delayBy(mux(isDouble, operation.eq("fromWord"), operation.eq("toOtherFormat")), REST);
  const narrow = mux<UInt>(delayBy(operation.eq("toWord"), REST), word, toSingle.value);
  result.set(mux(staysWide, delayBy(wide, REST), narrow.extend(64)));
});

const [ofSingles, ofDoubles] = [arithmetic("single", single), arithmetic("double", double)];

const lane = module("float_vector_lane", lanePorts(64), ({ control, s, t, d, result }) => {
  const whole = instance(ofDoubles, { control, s, t, d });
  const lower = instance(ofSingles, { control, s: s.low(32), t: t.low(32), d: d.low(32) });
  const upperT = mux(control.broadcast, t.low(32), t.high(32));
  const upper = instance(ofSingles, { control, s: s.high(32), t: upperT, d: d.high(32) });
  const converted = instance(converter, { control, s, t, d });
  const converts = delayBy(control.operation.isAny("toOtherFormat", "fromWord", "toWord"), FIRST + REST);
  const division = delayBy(control.division, FIRST + REST);
  const singles = cat(mux(division.eq("halves"), upper.result, 0), lower.result);
  result.set(mux(converts, converted.result, mux(division.eq("whole"), whole.result, singles)));
});

const divider = module("float_vector_divider", dividerPorts(64), ({ control, s, t, ...io }) => {
  const divide = (format: FloatFormat, isChosen: Bool): { valid: Bool; value: UInt } => {
    const [dividend, divisor] = [s.low(floatWidth(format)), t.low(floatWidth(format))];
    const operands = structOf({ dividend, divisor, rounding: roundingOf(control.rounding) });
    const quotient = iterativeFloatDivider(streamOf(io.start.and(isChosen), operands), { format, bitsPerCycle: 2 });
    quotient.ready.set(io.take);
    return { valid: quotient.valid, value: quotient.data.value.extend(64) };
  };
  const isDouble = control.division.eq("whole");
  const whole = divide(double, isDouble);
  const lower = divide(single, isDouble.not());
  io.done.set(whole.valid.or(lower.valid));
  io.result.set(mux(whole.valid, whole.value, lower.value));
});

/** The arithmetic of the floating-point unit. Its lane takes five cycles. */
export const floatParts: LaneParts = { lane, divider };
