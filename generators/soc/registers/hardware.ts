import { Bool, mux, named, reg, UInt, when, wire, type Writable } from "tactus";
import { anyOf, reduceTree } from "tactus/lib";
import type { BusTransfer } from "../bus/protocol.js";
import { type Channels, type Field, isReadable, isStored, type Register, type Registers } from "./description.js";

/** A register in hardware: its fields by name, and the cycles in which software uses it. */
export type RegisterSignals<F> = {
  readonly [K in keyof F]: F[K] extends Field<true> ? Writable<Bool> : Writable<UInt>;
} & {
  readonly isRead: Bool;
  readonly isWritten: Bool;
  /** Set it for a register that has `onlyWhile`. */
  readonly isPresent: Writable<Bool>;
  /** False unless it is set. A write to the register waits meanwhile, and the peripherals' bus with it. */
  readonly isBusy: Writable<Bool>;
};

/** Described registers in hardware. Channels become an array. */
export type SignalsOfRegisters<R> = {
  readonly [K in keyof R]: SignalsOfOne<R[K]>;
};

type SignalsOfOne<R> =
  R extends Register<infer F>
    ? RegisterSignals<F>
    : R extends Channels<infer Each>
      ? readonly SignalsOfRegisters<Each>[]
      : never;

/** Builds the storage and decoding of registers. `readData` is what this cycle's request reads, or zero. */
export function buildRegisters<R extends Registers>(
  registers: R,
  request: BusTransfer,
  bytes: number,
): { signals: SignalsOfRegisters<R>; readData: UInt<32>; isBusy: Bool };
export function buildRegisters(
  registers: Registers,
  request: BusTransfer,
  bytes: number,
): { signals: unknown; readData: UInt<32>; isBusy: Bool } {
  const busy: Bool[] = [];
  const readable: UInt<32>[] = [UInt(32).zero()];
  const offset = request.address.and(bytes - 4);

  const buildOne = (name: string, described: Register, shift: number): object => {
    const isPresent = named(`${name}_isPresent`, wire(Bool));
    if (described.onlyWhile === undefined) isPresent.set(true);
    const selected = named(`${name}_selected`, offset.eq(described.offset + shift).and(isPresent));
    const isRead = request.valid.and(request.write.not()).and(selected);
    const isWritten = named(`${name}_isWritten`, request.valid.and(request.write).and(selected));
    const isBusy = named(`${name}_isBusy`, wire(Bool, false));
    busy.push(isBusy.and(selected).and(request.write));
    let word = UInt(32).zero();
    const fields = Object.entries(described.fields).map(([fieldName, each]) => {
      const bits = buildField(`${name}_${fieldName}`, each, request, isWritten);
      if (isReadable(each)) word = word.or(bits.extend(32).shl(each.low));
      return [fieldName, each.isFlag ? bits.bit(0) : bits] as const;
    });
    if (Object.values(described.fields).some(isReadable)) readable.push(mux(selected, word, 0));
    return { ...Object.fromEntries(fields), isRead, isWritten, isPresent, isBusy };
  };
  const buildAll = (all: Registers, prefix: string, shift: number): object =>
    Object.fromEntries(
      Object.entries(all).map(([name, each]) => [
        name,
        "registers" in each
          ? Array.from({ length: each.count }, (_, at) => buildAll(each.registers, `${name}${at}_`, at * each.stride))
          : buildOne(prefix + name, each, shift),
      ]),
    );
  const signals = buildAll(registers, "", 0);
  return { signals, isBusy: anyOf(busy), readData: reduceTree(readable, (one, other) => one.or(other)) };
}

function buildField(name: string, described: Field, request: BusTransfer, isWritten: Bool): Writable<UInt> {
  const { high, low, access, reset } = described;
  const type = UInt(high - low + 1);
  const bits = named(name, isStored(described) ? reg(type, reset) : wire(type));
  if (access === "read") return bits;
  for (let lane = low >> 3; lane <= high >> 3; lane++) {
    const [top, bottom] = [Math.min(high, 8 * lane + 7), Math.max(low, 8 * lane)];
    const [part, data] = [bits.slice(top - low, bottom - low), request.data.slice(top, bottom)];
    const writes = isWritten.and(request.mask.bit(lane));
    if (access === "write") part.set(data);
    else if (access === "pulse") part.set(mux(writes, data, 0));
    else if (access === "read-write") when(writes, () => part.set(data));
    else when(writes, () => part.set(part.and(access === "write-1-clears" ? data.not() : data)));
  }
  return bits;
}

/** Sets the flags whose events occur, even in a cycle in which software clears them. */
export function raiseFlags(flags: Writable<UInt>, events: UInt): void {
  events.bits().forEach((event, at) => when(event, () => flags.bit(at).set(true)));
}

/** High from the cycle after an event until it is cleared. An event wins over a clear in the same cycle. */
export function stickyFlag(event: Bool, clears: Bool): Bool {
  const flag = reg(Bool, false);
  flag.set(event.or(flag.and(clears.not())));
  return flag;
}
