import { Bool, cat, mux, type SInt, Struct, UInt } from "tactus";
import { countWidth, lowMask } from "../bits/masks.js";

// A sticky bit is a lowest bit that is also set if anything was lost below it.

/** Shifts right, into a sticky bit. */
export function shiftRightSticky(value: UInt, places: UInt): UInt {
  const lost = value.and(lowMask(places, value.width)).any();
  return value.shr(places).or(lost.asUInt().extend(value.width));
}

/** The top `width` bits, ending in a sticky bit, or the whole value with zeros below it. */
export function topBitsSticky(value: UInt, width: number): UInt {
  if (value.width <= width) return value.extend(width).shl(width - value.width);
  return cat(value.high(width - 1), value.low(value.width - width + 1).any());
}

/**
 * A left shift that removes leading zeros, part of the way done. `places` gathers its size, from the top bit down.
 * `room` is the most that it may be, and `free` says that it is already sure to stay below that.
 */
export type LeftShift = Struct<{ significand: UInt; places: UInt; room: UInt; free: Bool }>;

/** Starts a shift by up to `reach` places. Given an exponent, it stops where that would fall below 1. */
export function startLeftShift(significand: UInt, reach: number, exponent?: SInt): LeftShift {
  const Places = UInt(countWidth(reach));
  const type = Struct({ significand: UInt(significand.width), places: Places, room: Places, free: Bool });
  if (exponent === undefined) return type.of({ significand, places: 0, room: 0, free: true });
  const room = mux(exponent.lt(1), 0, exponent.sub(1).asUInt());
  return type.of({ significand, places: 0, room: room.resize(Places.width), free: room.shr(Places.width).any() });
}

/** Decides the bits of the shift's size from `high` down to `low`. */
export function continueLeftShift(shift: LeftShift, high = shift.places.width - 1, low = 0): LeftShift {
  let { significand, places, free } = shift;
  for (let level = high; level >= low; level--) {
    const allowed = free.or(shift.room.bit(level));
    const occupied = significand.high(2 ** level).any();
    const moves = allowed.and(occupied.not());
    significand = mux(moves, significand.shl(2 ** level), significand);
    places = places.or(moves.asUInt().extend(places.width).shl(level));
    free = free.or(allowed.and(occupied));
  }
  return shift.with({ significand, places, free });
}

/** An exponent, less the places by which its significand has moved. */
export function lowered(exponent: SInt, { places }: LeftShift): SInt {
  return exponent.sub(places.extend(exponent.width).asSInt());
}
