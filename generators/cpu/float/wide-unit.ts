import { Bool, cat, type Module, module, mux, regNext, type UInt } from "tactus";
import { delayBy, oneHotMux } from "tactus/lib";
import { exceptionCodes, type Operation } from "../isa/operations.js";
import { type Instruction, type InstructionFeatures, instructionsWith } from "../isa/table.js";
import { ExceptionCode } from "../ports.js";
import { TableLogic } from "../units/decoder.js";
import {
  addLanes,
  broadcast,
  doubled,
  laneHalves,
  type Lanes,
  lessLanes,
  productRows,
  shiftLanes,
  signCorrection,
  sumRows,
} from "./lanes.js";
import { Long, type WidePorts, widePorts } from "./ports.js";
import { broadcasts } from "./table.js";

/** Cycles from the inputs of `wideUnit` to its outputs. */
export const WIDE_LATENCY = 2;

/** The unit's view of an instruction word. */
class Decoder extends TableLogic {
  /** Whether the word has one of these operations. */
  does(...operations: readonly Operation<"wide">[]): Bool {
    return this.flag((row) => operations.some((operation) => operation === row.operation));
  }
}

interface Choice {
  readonly chosen: Bool;
  readonly value: UInt;
}

const chosenOf = (choices: readonly Choice[]): UInt =>
  oneHotMux(
    choices.map(({ chosen }) => chosen),
    choices.map(({ value }) => value),
  );

/** The unit for moves to and from floating-point registers, and for the 64-bit and SIMD instructions that a core has. */
export function wideUnit(features: InstructionFeatures): Module<WidePorts> {
  const rows = instructionsWith(features).filter(({ unit }) => unit === "wide");
  return module("wide_unit", widePorts, ({ word, a, b, value, fault }) => {
    const table = new Decoder(word, rows);
    const moves: Choice[] = [
      { chosen: table.does("move"), value: a },
      { chosen: table.does("moveLow"), value: a.low(32).extend(64) },
      { chosen: table.does("highToLow"), value: a.shr(32) },
      { chosen: table.does("lowToHigh"), value: a.shl(32) },
    ];
    if (features.int64 !== true && features.simd !== true) {
      value.set(delayBy(chosenOf(moves), WIDE_LATENCY));
      return fault.set(0);
    }
    const lanes = lanesOf(word, table, features);
    const [x, y] = operandsOf(word, a, b, table, lanes);
    const { choices, overflows } = arithmetic(x, y, table, lanes, features);
    const quick = delayBy(chosenOf([...moves, ...choices]), WIDE_LATENCY);
    const multiplies = delayBy(table.does("product", "productHigh", "productHighUnsigned"), WIDE_LATENCY);
    value.set(mux(multiplies, product(x, y, table, lanes), quick));
    fault.set(mux(delayBy(overflows, WIDE_LATENCY), ExceptionCode.of(exceptionCodes.overflow), 0));
  });
}

function lanesOf(word: UInt<32>, table: Decoder, { int64, simd }: InstructionFeatures): Lanes {
  const isPacked = table.flag(({ needs }) => (needs === undefined ? undefined : needs === "simd"));
  const packed = [8, 16, 32].map((bits, index) => ({ bits, chosen: isPacked.and(word.slice(7, 6).eq(index + 1)) }));
  return [...(simd === true ? packed : []), ...(int64 === true ? [{ bits: 64, chosen: isPacked.not() }] : [])];
}

function operandsOf(word: UInt<32>, a: UInt, b: UInt, table: Decoder, lanes: Lanes): [UInt, UInt] {
  const spreads = (role: "a" | "b"): Bool => table.flag((row) => broadcasts(row) && row.form[role] === "frt");
  const has = (field: "shift" | "signed"): Bool => table.flag(({ form }) => form.operands.includes(field));
  const addsHalf = table.flag((row: Instruction) =>
    row.form.operands.includes("shift") ? row.name.endsWith("32") : undefined,
  );
  const constant = mux(
    has("shift"),
    cat(addsHalf, word.slice(10, 6)).extend(64),
    word.low(16).asSInt().extend(64).asUInt(),
  );
  const second = mux(spreads("b"), broadcast(b, lanes), b);
  return [mux(spreads("a"), broadcast(a, lanes), a), mux<UInt>(has("shift").or(has("signed")), constant, second)];
}

function arithmetic(
  x: UInt,
  y: UInt,
  table: Decoder,
  lanes: Lanes,
  { simd }: InstructionFeatures,
): { choices: Choice[]; overflows: Bool } {
  const subtracts = table.does("subtract", "subtractChecked", "less", "below");
  const sum = addLanes(x, y, lanes, subtracts);
  const shifted = shiftLanes(x, y, lanes, {
    left: table.does("shiftLeft", "rotateLeft"),
    rotates: table.does("rotateLeft", "rotateRight"),
    signed: table.does("shiftSigned"),
  });
  const choices: Choice[] = [
    { chosen: table.does("and"), value: x.and(y) },
    { chosen: table.does("xor"), value: x.xor(y) },
    { chosen: table.does("or", "nor"), value: x.or(y).xor(table.does("nor").repeat(64)) },
    { chosen: table.does("add", "addChecked", "subtract", "subtractChecked"), value: sum },
    { chosen: table.does("less", "below"), value: lessLanes(x, y, sum, lanes, table.does("less")) },
    { chosen: table.does("shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight"), value: shifted },
  ];
  if (simd === true) {
    const packed = lanes.filter(({ bits }) => bits < Long.width);
    choices.push({
      chosen: table.does("packLow", "packHigh"),
      value: laneHalves(cat(x, y), packed, table.does("packHigh")),
    });
  }
  const alike = x.bit(63).eq(y.bit(63).xor(subtracts));
  return {
    choices,
    overflows: table
      .does("addChecked", "subtractChecked")
      .and(alike)
      .and(sum.bit(63).ne(x.bit(63))),
  };
}

/** Rows in the first cycle, and their sum in the second. Only 64-bit products have a high half. */
function product(x: UInt, y: UInt, table: Decoder, lanes: Lanes): UInt {
  const rows = productRows(x, y, lanes).map((row) => regNext(row));
  const later = doubled(lanes).map(({ bits, chosen }) => ({ bits, chosen: regNext(chosen) }));
  const whole = sumRows(rows);
  const low = laneHalves(whole, later, Bool.of(false));
  const long = lanes.filter(({ bits }) => bits === Long.width);
  if (long.length === 0) return regNext(low);
  const correction = regNext(mux(table.does("productHigh"), signCorrection(x, y, long), 0));
  const half = regNext(mux(regNext(table.does("product")), low, whole.high(64)));
  return half.sub(regNext(correction));
}
