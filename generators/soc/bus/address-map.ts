import { type Bool, refuse, type UInt } from "tactus";
import { hex } from "../../cpu/isa/disassembler.js";

/** A range of addresses. Its size is a power of two, and its base a multiple of that. */
export interface AddressWindow {
  /** The first address. */
  readonly base: number;
  /** The size. */
  readonly bytes: number;
}

export interface NamedWindow extends AddressWindow {
  readonly name: string;
}

export function rangeText({ base, bytes }: AddressWindow): string {
  return `${hex(base)} to ${hex(base + bytes - 1)}`;
}

export function checkWindow({ name, base, bytes }: NamedWindow): void {
  if (!(bytes >= 4 && bytes <= 2 ** 31 && Number.isInteger(Math.log2(bytes))))
    refuse(`The size of ${name} must be a power of two from 4 to 2^31; got ${bytes}.`);
  if (!(Number.isInteger(base) && base >= 0 && base < 2 ** 32))
    refuse(`The base of ${name} must be an address of 32 bits; got ${base}.`);
  if (base % bytes !== 0) refuse(`The base of ${name}, ${hex(base)}, must be a multiple of its ${bytes} bytes.`);
}

/** The windows in order of address. Two that overlap are refused. */
export function addressMap<W extends NamedWindow>(windows: readonly W[]): W[] {
  const sorted = windows.toSorted((one, other) => one.base - other.base);
  sorted.forEach((each, at) => {
    const before = sorted[at - 1];
    if (before !== undefined && before.base + before.bytes > each.base)
      refuse(`The addresses of ${before.name} (${rangeText(before)}) and ${each.name} (${rangeText(each)}) overlap.`);
  });
  return sorted;
}

export function isWithin(address: UInt<32>, { base, bytes }: AddressWindow): Bool {
  return address.high(32 - Math.log2(bytes)).eq(base / bytes);
}
