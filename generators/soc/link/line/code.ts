import { type Bool, cat, type UInt } from "tactus";
import { anyOf, packFlags } from "tactus/lib";
import { times } from "../../../lib/lists.js";

export const FRAME_BITS = 12;
/** After so many ones a zero is stuffed in. Only a pattern has one more. */
export const LONGEST_RUN = 5;
/** Fills an idle line and separates packets. */
export const SETUP_PATTERN = 0b0000_0111_1110;
/** The same, and takes back the packet that it interrupts. */
export const WITHDRAW_PATTERN = 0b0101_0111_1110;

/** The data bits whose parity is each check bit, from bit 0: the remainders by x^4 + x + 1. */
const CHECKED = [0b0101_1001, 0b1110_1011, 0b1101_0110, 0b1010_1100];

function checkBits(value: UInt<8>): UInt {
  return packFlags(CHECKED.map((mask) => value.and(mask).parity()));
}

/** A byte, then its four check bits. */
export function hammingEncode(value: UInt<8>): UInt {
  return cat(value, checkBits(value));
}

export interface Decoded {
  readonly value: UInt<8>;
  readonly corrected: Bool;
  /** No single wrong bit explains the frame. */
  readonly fatal: Bool;
}

export function hammingDecode(frame: UInt): Decoded {
  const received = frame.high(8);
  const syndrome = checkBits(received).xor(frame.low(4));
  const syndromeOf = (bit: number): number => CHECKED.reduce((sum, mask, at) => sum | (((mask >> bit) & 1) << at), 0);
  const wrong = packFlags(times(8, (bit) => syndrome.eq(syndromeOf(bit))));
  const corrected = wrong.any().or(anyOf(times(4, (bit) => syndrome.eq(1 << bit))));
  return { value: received.xor(wrong), corrected, fatal: syndrome.any().and(corrected.not()) };
}
