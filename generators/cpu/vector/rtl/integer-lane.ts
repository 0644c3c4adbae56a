import { Bool, cat, module, mux, reg, regNext, type SInt, structOf, UInt, Vec, when } from "tactus";
import { iterativeDivider, oneHotMux, streamOf } from "tactus/lib";
import {
  addLanes,
  broadcast,
  doubled,
  laneHalves,
  type Lanes,
  lessLanes,
  mapLanes,
  productRows,
  shiftLanes,
  signCorrection,
  sumRows,
} from "../../float/lanes.js";
import type { Division } from "./formats.js";
import { dividerPorts, type LaneParts, lanePorts, meets } from "./lanes.js";

/** The parts of an integer element. */
export function partsOf(division: Division): Lanes {
  const code = division.asBits();
  return [
    { bits: 32, chosen: code.eq(0) },
    { bits: 16, chosen: code.eq(1) },
    { bits: 8, chosen: code.bit(1) },
  ];
}

const lane = module("integer_vector_lane", lanePorts(32), ({ control, s, d, ...io }) => {
  const is = control.operation.isAny.bind(control.operation);
  const parts = partsOf(control.division);
  const signed = control.unsigned.not();
  const t = mux(control.broadcast, broadcast(io.t, parts), io.t);
  const sum = addLanes(s, t, parts, is("subtract", "compare"));
  const less = lessLanes(s, t, sum, parts, signed);
  const equal = mapLanes(sum, parts, (part) => part.eq(0).asUInt().extend(part.width));
  const ones = mapLanes(s, parts, (part) => UInt(part.width).of(1));
  const shifted = shiftLanes(t, s, parts, {
    ...{ left: is("shiftLeft", "rotateLeft"), rotates: is("rotateLeft", "rotateRight"), signed: is("shiftSigned") },
  });
  // All but a product is ready in the first cycle. The second adds it to the product, or takes it away.
  const terms: [Bool, UInt][] = [
    [is("move"), s],
    [is("and"), s.and(t)],
    [is("xor"), s.xor(t)],
    [is("or", "nor"), s.or(t).xor(is("nor").repeat(32))],
    [is("add", "subtract"), sum],
    [is("compare"), meets(control.condition, less, equal, ones.xor(less.or(equal)), ones)],
    [is("shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight"), shifted],
    [is("multiplyAdd", "multiplySubtract"), d],
    [is("multiplyHigh").and(signed), signCorrection(s, t, parts)],
  ];
  const term = regNext(
    oneHotMux(
      terms.map(([applies]) => applies),
      terms.map(([, value]) => value),
    ),
  );
  const factor = mux(is("multiply", "multiplyHigh", "multiplyAdd", "multiplySubtract"), s, 0);
  const rows = regNext(Vec(UInt<number>(40), 4).of(productRows(factor, t, parts)));

  const { operation, division } = regNext(control);
  const laterParts = partsOf(division);
  const product = laneHalves(sumRows(rows.toArray()), doubled(laterParts), operation.eq("multiplyHigh"));
  io.result.set(regNext(addLanes(product, term, laterParts, operation.isAny("multiplyHigh", "multiplySubtract"))));
});

const divider = module("integer_vector_divider", dividerPorts(32), ({ control, ...io }) => {
  const widened = (word: UInt): SInt => cat(word.bit(31).and(control.unsigned.not()), word).asSInt();
  const operands = streamOf(io.start, structOf({ dividend: widened(io.s), divisor: widened(io.t) }));
  const division = iterativeDivider(operands, { bitsPerCycle: 2 });
  const wantsRest = reg(Bool);
  when(io.start, () => wantsRest.set(control.operation.eq("remainder")));
  division.ready.set(io.take);
  io.done.set(division.valid);
  io.result.set(mux(wantsRest, division.data.remainder, division.data.quotient).asUInt().low(32));
});

/** The arithmetic of the integer unit. Its lane takes two cycles. */
export const integerParts: LaneParts = { lane, divider };
