import { Bool, cat, indexWidth, type Input, input, type Output, output, select, Struct, type Type, UInt } from "tactus";
import { type BusPorts, busPorts, contextType, DEVICE_BASE, type SnoopPorts, snoopPorts } from "../ports.js";
import { type DataRequest, dataRequest } from "./ports.js";

/** What a cache, or a bus with no cache, shows to a core. A request is answered in the next cycle. */
export type AccessPorts = {
  request: Input<DataRequest>;
  /** The request has had no effect. Ask again once the context's bit of `busy` is low. */
  retry: Output<Bool>;
  /** The aligned block that was read; the word at the lowest address is the least significant. */
  data: Output<UInt>;
  busy: Output<UInt>;
  /** Contexts that will not repeat their retried requests, those of this cycle included. */
  flushed: Input<UInt>;
  bus: BusPorts;
  /** Another master writes memory: what is kept of that line is dropped, even if dirty. */
  snoop: SnoopPorts;
};

/** Stores are as wide as loads. A port that takes none has requests of one word. */
export function accessPorts(contexts: number, portWords: number, busWords: number, writable: boolean): AccessPorts {
  return {
    request: input(dataRequest(writable ? portWords : 1, contexts)),
    retry: output(Bool),
    data: output(UInt(32 * portWords)),
    busy: output(UInt(contexts)),
    flushed: input(UInt(contexts)),
    bus: busPorts(busWords),
    snoop: snoopPorts(),
  };
}

/** What a cache knows of a line besides its address. */
export type LineState = Struct<{ valid: Bool; dirty: Bool; locked: Bool; owner: UInt }>;

export function lineState(contexts: number): Type<LineState> {
  return Struct({ valid: Bool, dirty: Bool, locked: Bool, owner: contextType(contexts) });
}

export function isDevice(address: UInt<32>): Bool {
  return address.and(DEVICE_BASE).eq(DEVICE_BASE);
}

/** Whether a request is a load of no bytes. */
export function isPrefetch({ write, mask }: DataRequest): Bool {
  return write.not().and(mask.eq(0));
}

/** Which of `parts` equal parts of an aligned block of `bytes` an address lies in. */
export function partIndex(address: UInt<32>, bytes: number, parts: number): UInt {
  return parts === 1 ? UInt(1).zero() : address.low(Math.log2(bytes)).high(indexWidth(parts));
}

/** A value cut into equal parts, least significant first. */
export function partsOf(value: UInt, parts: number): UInt[] {
  const width = value.width / parts;
  return Array.from({ length: parts }, (_, part) => value.slice(width * (part + 1) - 1, width * part));
}

/** The block of `words` words that holds an address, out of a wider aligned one. */
export function blockAt(address: UInt<32>, wide: UInt, words: number): UInt {
  const parts = wide.width / 32 / words;
  return select(partIndex(address, wide.width / 8, parts), partsOf(wide, parts));
}

/** A byte mask at its place in a wider aligned block of `words` words. */
export function maskAt(address: UInt<32>, mask: UInt, words: number): UInt {
  const part = partIndex(address, 4 * words, (4 * words) / mask.width);
  return mask.extend<number>(4 * words).shl(cat(part, UInt(indexWidth(mask.width)).zero()));
}
