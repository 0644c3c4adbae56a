import { Bool, cat, mux, select, type SignalOf, Struct, UInt } from "tactus";
import type { MemoryOperation } from "./codes.js";

// Memory is big-endian: `offset`, the low two bits of an address, counts bytes from the top of the word.

/** Whether an operation writes memory. */
export function isStore(operation: MemoryOperation): Bool {
  return operation.asBits().bit(3);
}

/** A memory operation as flags. With none of the first four it moves a word. */
export const AccessShape = Struct({ byte: Bool, half: Bool, left: Bool, right: Bool, signed: Bool, stores: Bool });
export type AccessShape = SignalOf<typeof AccessShape>;

/** The flags of an operation. */
export function shapeOf(operation: MemoryOperation): AccessShape {
  return AccessShape.of({
    byte: operation.isAny("loadByte", "loadByteUnsigned", "storeByte"),
    half: operation.isAny("loadHalf", "loadHalfUnsigned", "storeHalf"),
    left: operation.isAny("loadLeft", "storeLeft"),
    right: operation.isAny("loadRight", "storeRight"),
    signed: operation.isAny("loadByte", "loadHalf"),
    stores: isStore(operation),
  });
}

const isWord = ({ byte, half, left, right }: AccessShape): Bool => byte.or(half).or(left).or(right).not();

/** Whether an access of this shape must raise an alignment exception. */
export function isMisaligned(shape: AccessShape, offset: UInt<2>): Bool {
  return isWord(shape)
    .and(offset.any())
    .or(shape.half.and(offset.bit(0)));
}

/** The same for an operation. */
export function misaligned(operation: MemoryOperation, offset: UInt<2>): Bool {
  return isMisaligned(shapeOf(operation), offset);
}

function byOffset(offset: UInt<2>, ...masks: number[]): UInt<4> {
  return select(
    offset,
    masks.map((mask) => UInt(4).of(mask)),
  );
}

/** The bytes of the word that a load or store touches. Bit 3 is the byte at the lowest address. */
export function bytesOf({ byte, half, left, right }: AccessShape, offset: UInt<2>): UInt<4> {
  const wide = mux(right, byOffset(offset, 8, 12, 14, 15), mux(left, byOffset(offset, 15, 7, 3, 1), 15));
  return mux(byte, byOffset(offset, 8, 4, 2, 1), mux(half, byOffset(offset, 12, 12, 3, 3), wide));
}

/** Rotates a word by whole bytes. */
export function rotateBytesRight(word: UInt<32>, count: UInt<2>): UInt<32> {
  const byHalves = mux(count.bit(1), cat(word.low(16), word.high(16)), word);
  return mux(count.bit(0), cat(byHalves.low(8), byHalves.high(24)), byHalves);
}

/** How far the register's bytes are rotated to the right in memory. */
export function storeRotation(shape: AccessShape, offset: UInt<2>): UInt<2> {
  const endsAtOffset = shape.byte.or(shape.right);
  // A sum of two bits, in gates, which are faster here than a carry chain.
  const carried = offset.bit(1).xor(shape.half).xor(offset.bit(0).and(endsAtOffset));
  return mux(isWord(shape), 0, cat(carried, offset.bit(0).xor(endsAtOffset)).low(2));
}

/** `fresh` in the bytes whose bit of `mask` is set, and `old` in the others. */
export function mergeBytes(mask: UInt, fresh: UInt, old: UInt): UInt {
  const bits = cat(
    ...mask
      .bits()
      .map((bit) => bit.repeat(8))
      .reverse(),
  );
  return fresh.and(bits).or(old.and(bits.not()));
}

/** A register's value in its place in the word, and the bytes to write. The other bytes of `data` mean nothing. */
export function placeStore(
  operation: MemoryOperation,
  offset: UInt<2>,
  value: UInt<32>,
): { data: UInt<32>; mask: UInt<4> } {
  const shape = shapeOf(operation);
  return { data: rotateBytesRight(value, storeRotation(shape, offset)), mask: bytesOf(shape, offset) };
}

/** What a load does with its word, which is known before the word comes. */
export const LoadPlan = Struct({ rotation: UInt(2), bytes: UInt(4), signed: Bool, offset: UInt(2) });
export type LoadPlan = SignalOf<typeof LoadPlan>;

/** The plan of a load of this shape. */
export function planLoad(shape: AccessShape, offset: UInt<2>): LoadPlan {
  const { byte, half, left, right, signed } = shape;
  const wide = mux(right, byOffset(offset, 1, 3, 7, 15), mux(left, byOffset(offset, 15, 14, 12, 8), 15));
  const stored = storeRotation(shape, offset);
  const rotation = cat(stored.parity(), stored.bit(0)).low(2);
  return LoadPlan.of({ rotation, bytes: mux(byte, 1, mux(half, 3, wide)), signed, offset });
}

/** The loaded bytes in their place, extended by their sign or else by the bytes of `rest`. */
export function applyLoad(plan: LoadPlan, word: UInt<32>, rest: UInt<32>): UInt<32> {
  const signs = [31, 23, 15, 7].map((top) => word.bit(top));
  const extension = rest.or(plan.signed.and(select(plan.offset, signs)).repeat(32));
  return mergeBytes(plan.bytes, rotateBytesRight(word, plan.rotation), extension);
}

/** The result of a load from a word of memory. `old` is the register's value, part of which `lwl` and `lwr` keep. */
export function extractLoad(operation: MemoryOperation, offset: UInt<2>, word: UInt<32>, old: UInt<32>): UInt<32> {
  const shape = shapeOf(operation);
  return applyLoad(planLoad(shape, offset), word, mux(shape.left.or(shape.right), old, 0));
}
