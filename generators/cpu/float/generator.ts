import {
  cat,
  generator,
  module,
  option,
  type OptionValues,
  RequestError,
  SInt,
  type SignalOf,
  Struct,
  structOf,
  UInt,
} from "tactus";
import {
  connect,
  floatAdd,
  floatCompare,
  floatConvert,
  floatDivide,
  FloatFlags,
  type FloatFormat,
  floatFormats,
  floatFromInteger,
  floatMultiply,
  type FloatOptions,
  type FloatResult,
  floatToInteger,
  floatWidth,
  iterativeFloatDivider,
  mapStream,
  pipelineStream,
  Rounding,
  streamIn,
  streamOut,
} from "tactus/lib";
import { withTestbench } from "tactus/sim";
import { Dice } from "../random/dice.js";
import { ieee, type IeeeResult } from "../reference/ieee.js";
import { edgeValues, operandPair, patternedBits } from "./operands.js";

const formatNames = ["half", "bfloat16", "single", "double"] as const;

const options = {
  /** `compare` gives less, equal, greater and unordered in bits 0 to 3. */
  operation: option
    .choice(["add", "subtract", "multiply", "divide", "compare", "convert", "from-integer", "to-integer"])
    .default("add"),
  /** The floating-point format. */
  format: option.choice(formatNames).default("single"),
  /** Replaces that of the format. */
  exponentBits: option.integer({ min: 2, max: 15 }),
  /** Replaces that of the format. */
  fractionBits: option.integer({ min: 2, max: 112 }),
  /** The format of the result of `convert`. */
  to: option.choice(formatNames).default("double"),
  /** The width of the integer of a conversion. */
  integerBits: option.integer({ min: 1, max: 128 }).default(32),
  /** Whether that integer has a sign. */
  signed: option.boolean().default(true),
  /** With `mips`, a NaN whose top fraction bit is set signals. */
  nans: option.choice(["standard", "mips"]).default("standard"),
  /** Cycles from operands to result. */
  stages: option.integer({ min: 1, max: 256 }).default(4),
  /** Makes `divide` iterative, with so many quotient bits in a cycle. It then has no stages. */
  bitsPerCycle: option.integer({ min: 1, max: 116 }),
  /** Operands that the testbench tries. */
  vectors: option.integer({ min: 1, max: 20_000 }).default(400),
};

type Settings = OptionValues<typeof options>;

/** An operation as hardware, and as the whole-number model that its testbench believes. */
interface Recipe {
  readonly resultBits: number;
  readonly hardware: (a: UInt, b: UInt, options: FloatOptions) => FloatResult<UInt | SInt>;
  readonly model: (format: FloatFormat, a: bigint, b: bigint, mode: number) => IeeeResult;
}

function compared(a: UInt, b: UInt, given: FloatOptions): FloatResult {
  const { less, equal, greater, unordered, invalid } = floatCompare(a, b, given);
  return structOf({ value: cat(unordered, greater, equal, less), flags: FloatFlags.zero().with({ invalid }) });
}

function recipeOf({ operation, nans, integerBits, signed, ...settings }: Settings, resultBits: number): Recipe {
  const to = { ...floatFormats[settings.to], nans };
  const Integer = signed ? SInt(integerBits) : UInt(integerBits);
  const least = signed ? -(2n ** BigInt(integerBits - 1)) : 0n;
  const recipes: Record<Settings["operation"], Recipe> = {
    add: { resultBits, hardware: floatAdd, model: ieee.add },
    subtract: {
      resultBits,
      hardware: (a, b, given) => floatAdd(a, b, { ...given, subtract: true }),
      model: ieee.subtract,
    },
    multiply: { resultBits, hardware: floatMultiply, model: ieee.multiply },
    divide: { resultBits, hardware: floatDivide, model: ieee.divide },
    compare: { resultBits: 4, hardware: compared, model: ieee.compare },
    convert: {
      resultBits: floatWidth(to),
      hardware: (a, _, given) => floatConvert(a, { ...given, to }),
      model: (format, a, _, mode) => ieee.convert(format, to, a, mode),
    },
    "from-integer": {
      resultBits,
      hardware: (a, _, given) => floatFromInteger(Integer.fromBits(a), given),
      model: (format, a, _, mode) => ieee.fromInteger(format, signed ? BigInt.asIntN(integerBits, a) : a, mode),
    },
    "to-integer": {
      resultBits: integerBits,
      hardware: (a, _, given) => floatToInteger<UInt | SInt>(a, Integer, given),
      model: (format, a, _, mode) => ieee.toInteger(format, a, mode, least, least + 2n ** BigInt(integerBits) - 1n),
    },
  };
  return recipes[operation];
}

/** One IEEE 754 operation between two streams, with every rounding mode, subnormal numbers and the five flags. */
export const floatUnit = generator("float-unit", options, (settings) => {
  const { operation, bitsPerCycle, nans } = settings;
  const { exponentBits = floatFormats[settings.format].exponentBits } = settings;
  const { fractionBits = floatFormats[settings.format].fractionBits } = settings;
  const format = { exponentBits, fractionBits, nans };
  if (bitsPerCycle !== undefined && (operation !== "divide" || bitsPerCycle > fractionBits + 4)) {
    throw new RequestError(`bitsPerCycle needs operation=divide, and is at most ${fractionBits + 4} in this format.`);
  }
  const { resultBits, hardware, model } = recipeOf(settings, floatWidth(format));
  const Operand = UInt(operation === "from-integer" ? settings.integerBits : floatWidth(format));
  const Request = Struct({ a: Operand, b: Operand, rounding: Rounding });
  const Result = Struct({ value: UInt(resultBits), flags: FloatFlags });
  const resultOf = ({ value, flags }: FloatResult<UInt | SInt>): SignalOf<typeof Result> =>
    Result.of({ value: value.asUInt(), flags });

  const design = module("float_unit", { in: streamIn(Request), out: streamOut(Result) }, (io) => {
    if (bitsPerCycle !== undefined) {
      const requests = mapStream(io.in, ({ a, b, rounding }) => structOf({ dividend: a, divisor: b, rounding }));
      const quotient = iterativeFloatDivider(requests, { format, bitsPerCycle });
      return connect(quotient, io.out);
    }
    const results = pipelineStream(io.in, settings.stages, ({ a, b, rounding }, pipeline) => {
      const result = hardware(a, b, { format, rounding, ...pipeline });
      return resultOf(result);
    });
    connect(results, io.out);
  });

  return withTestbench(design, (tb, io) => {
    const [dice, edges] = [new Dice(1), edgeValues(format)];
    const operands = (): [bigint, bigint] => {
      if (operation === "from-integer") return [patternedBits(dice, Operand.width), 0n];
      return dice.oneIn(3) ? [dice.pick(edges), dice.pick(edges)] : operandPair(dice, format);
    };
    const requests = Array.from({ length: settings.vectors }, () => {
      const [a, b] = operands();
      return { a, b, rounding: dice.pick(Rounding.members) };
    });
    const results = requests.map(({ a, b, rounding }) => {
      const { bits, flags } = model(format, a, b, Rounding.members.indexOf(rounding));
      return { value: BigInt.asUintN(resultBits, bits), flags: FloatFlags.decode(BigInt(flags)) };
    });
    tb.source(io.in, requests);
    tb.sink(io.out, results);
  });
});
