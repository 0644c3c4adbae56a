import { fields, fieldValue } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import type { Instruction } from "../isa/table.js";
import { Fault } from "./thread.js";

/** Big-endian memory as the reference sees it, a word at a time. Addresses are physical and aligned. */
export interface ReferenceMemory {
  fetch(address: number): number;
  load(context: number, address: number): number;
  /** Replaces the bits of the word that are set in `mask`. */
  store(context: number, address: number, data: number, mask: number): void;
}

interface Load {
  readonly bytes: number;
  /** `skipped` counts the bits of the word that lie before the address. */
  readonly extract: (word: number, skipped: number, old: number) => number;
}

const byte: Load = { bytes: 1, extract: (word, skipped) => (word << skipped) >> 24 };
const half: Load = { bytes: 2, extract: (word, skipped) => (word << skipped) >> 16 };
const whole: Load = { bytes: 4, extract: (word) => word };

export const loads: Readonly<Record<string, Load>> = {
  ...{ lb: byte, iolb: byte, lh: half, iolh: half, lw: whole, iolw: whole, ll: whole },
  lbu: { bytes: 1, extract: (word, skipped) => (word << skipped) >>> 24 },
  lhu: { bytes: 2, extract: (word, skipped) => (word << skipped) >>> 16 },
  lwl: { bytes: 1, extract: (word, skipped, old) => (word << skipped) | (old & ~(-1 << skipped)) },
  lwr: { bytes: 1, extract: (word, skipped, old) => (word >>> (24 - skipped)) | (old & ~(-1 >>> (24 - skipped))) },
};

interface Store {
  readonly bytes: number;
  /** Moves a register's bits to their place in the word. */
  readonly place: (value: number, skipped: number) => number;
}

export const stores: Readonly<Record<string, Store>> = {
  sb: { bytes: 1, place: (value, skipped) => (value << 24) >>> skipped },
  sh: { bytes: 2, place: (value, skipped) => (value << 16) >>> skipped },
  sw: { bytes: 4, place: (value) => value },
  sc: { bytes: 4, place: (value) => value },
  swl: { bytes: 1, place: (value, skipped) => value >>> skipped },
  swr: { bytes: 1, place: (value, skipped) => value << (24 - skipped) },
};

/** What a load or store adds to its base register. */
export function offsetOf({ form }: Instruction, word: number): number {
  const field = form.operands.find((name) => name === "offset" || name === "nearOffset");
  return field === undefined ? 0 : fieldValue(word, fields[field]);
}

export function checkAlignment(address: number, bytes: number, isStore: boolean): void {
  if (address % bytes === 0) return;
  throw new Fault(isStore ? exceptionCodes.misalignedStore : exceptionCodes.misalignedLoad, address);
}

/** RAM from address 0. Above it reads give zero, and stores go to `onDeviceStore`. */
export class FlatMemory implements ReferenceMemory {
  readonly words: Uint32Array;

  constructor(
    image: Uint32Array,
    bytes: number,
    private readonly onDeviceStore?: (address: number, data: number) => void,
  ) {
    this.words = new Uint32Array(bytes / 4);
    this.words.set(image);
  }

  fetch(address: number): number {
    return this.words[address >>> 2] ?? 0;
  }

  load(_context: number, address: number): number {
    return this.fetch(address);
  }

  store(_context: number, address: number, data: number, mask: number): void {
    if (address >>> 2 >= this.words.length) this.onDeviceStore?.(address, (data & mask) >>> 0);
    else this.words[address >>> 2] = (this.fetch(address) & ~mask) | (data & mask);
  }
}
