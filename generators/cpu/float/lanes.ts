import { Bool, cat, mux, required, type UInt } from "tactus";
import { anyOf, oneHotMux, reduceTree } from "tactus/lib";

/** The ways in which a word of whole bytes may be cut into equal lanes. Exactly one is chosen at any time. */
export type Lanes = readonly { readonly bits: number; readonly chosen: Bool }[];

const piecesOf = (word: UInt, bits: number): UInt[] =>
  Array.from({ length: word.width / bits }, (_, index) => word.slice((index + 1) * bits - 1, index * bits));
const joined = (pieces: readonly UInt[]): UInt => cat(...[...pieces].reverse());
const at = <T>(items: readonly T[], index: number): T => required(items[index], "byte of a word");

/** What `make` gives for the lane width in force. */
export function byLaneWidth(lanes: Lanes, make: (bits: number) => UInt): UInt {
  if (lanes.length === 1) return make(at(lanes, 0).bits);
  return oneHotMux(
    lanes.map(({ chosen }) => chosen),
    lanes.map(({ bits }) => make(bits)),
  );
}

/** Changes each lane into one of the same width. Each lane width gets its own logic, so this is for wiring. */
export function mapLanes(word: UInt, lanes: Lanes, change: (lane: UInt) => UInt): UInt {
  return byLaneWidth(lanes, (bits) => joined(piecesOf(word, bits).map(change)));
}

/** The lowest lane, in every lane. */
export function broadcast(word: UInt, lanes: Lanes): UInt {
  return byLaneWidth(lanes, (bits) => word.low(bits).repeat(word.width / bits));
}

/** All ones in each lane that is negative. */
export function laneSigns(word: UInt, lanes: Lanes): UInt {
  return mapLanes(word, lanes, (lane) => lane.bit(lane.width - 1).repeat(lane.width));
}

/** The low or the high half of each lane, gathered in half as many bits. */
export function laneHalves(word: UInt, lanes: Lanes, high: Bool): UInt {
  return byLaneWidth(lanes, (bits) =>
    joined(piecesOf(word, bits).map((lane) => mux(high, lane.high(bits / 2), lane.low(bits / 2)))),
  );
}

/** Whether two bytes of a word are in one lane. */
function together(lanes: Lanes, first: number, second: number): Bool {
  const sharing = lanes.filter(({ bits }) => Math.floor((first * 8) / bits) === Math.floor((second * 8) / bits));
  return sharing.length === lanes.length ? Bool.of(true) : anyOf(sharing.map(({ chosen }) => chosen));
}

/** Sums or differences that wrap in each lane, from one carry chain. */
export function addLanes(a: UInt, b: UInt, lanes: Lanes, subtract: Bool): UInt {
  // Below each byte goes a pair of bits that either passes the carry on, or replaces it.
  const spread = (word: UInt, link: (passes: Bool) => Bool): UInt =>
    joined(piecesOf(word, 8).map((byte, index) => cat(byte, link(together(lanes, index - 1, index)))));
  const left = spread(a, (passes) => passes.or(subtract));
  const right = spread(b.xor(subtract.repeat(b.width)), (passes) => passes.not().and(subtract));
  return joined(piecesOf(left.add(right), 9).map((piece) => piece.high(8)));
}

/** 1 in each lane where `a` is less than `b`, given their `difference`. */
export function lessLanes(a: UInt, b: UInt, difference: UInt, lanes: Lanes, signed: Bool): UInt {
  const unlike = a.xor(b);
  const verdicts = unlike.and(mux(signed, a, b)).or(unlike.not().and(difference));
  return mapLanes(verdicts, lanes, (lane) => lane.high(1).extend(lane.width));
}

/** What a shifter does. */
export type ShiftKind = Readonly<Record<"left" | "rotates" | "signed", Bool>>;

/** Shifts or rotates each lane by the same lane of `counts`, modulo its width, in one shifter. */
export function shiftLanes(word: UInt, counts: UInt, lanes: Lanes, { left, rotates, signed }: ShiftKind): UInt {
  // A left shift is a right shift in a mirror.
  const mirrored = (value: UInt): UInt => mux(left, value.reverse(), value);
  const forEachByte = mapLanes(counts, lanes, (lane) =>
    lane
      .low(8)
      .and(lane.width - 1)
      .repeat(lane.width / 8),
  );
  const amounts = piecesOf(forEachByte, 8).map((own, index, all) => mux(left, at(all, all.length - 1 - index), own));
  const fills = piecesOf(laneSigns(word, lanes).and(signed.repeat(word.width)), 8);
  let bytes = piecesOf(mirrored(word), 8);
  for (let level = 0; 2 ** level < Math.max(...lanes.map(({ bits }) => bits)); level++) {
    const [places, before] = [2 ** level, bytes];
    bytes = before.map((byte, index) => {
      const reach = Math.ceil(places / 8);
      const wrapped = byLaneWidth(lanes, (bits) => {
        const size = bits / 8;
        return at(before, index - (index % size) + ((index + reach) % size));
      });
      const above = mux(rotates.or(together(lanes, index, index + reach)), wrapped, at(fills, index));
      const moved = places < 8 ? cat(above.low(places), byte.high(8 - places)) : above;
      return mux(at(amounts, index).bit(level), moved, byte);
    });
  }
  return mirrored(joined(bytes));
}

/** The rows of a multiplier, one for each byte of `b`, without what would cross lanes. `sumRows` adds them up. */
export function productRows(a: UInt, b: UInt, lanes: Lanes): UInt[] {
  return piecesOf(b, 8).map((digit, row) =>
    joined(piecesOf(a, 8).map((byte, index) => byte.and(together(lanes, index, row).repeat(8)))).mul(digit),
  );
}

/** The whole unsigned products, each twice as wide as its lane. `laneHalves` with `doubled` lanes takes them apart. */
export function sumRows(rows: readonly UInt[]): UInt {
  const placed = rows.map((row, index) => row.extend(16 * rows.length).shl(8 * index));
  return reduceTree(placed, (low, high) => low.add(high));
}

/** Lanes of twice the width. */
export function doubled(lanes: Lanes): Lanes {
  return lanes.map(({ bits, chosen }) => ({ bits: 2 * bits, chosen }));
}

/** What to take from the high halves of unsigned products to get those of signed ones. */
export function signCorrection(a: UInt, b: UInt, lanes: Lanes): UInt {
  return addLanes(a.and(laneSigns(b, lanes)), b.and(laneSigns(a, lanes)), lanes, Bool.of(false));
}
