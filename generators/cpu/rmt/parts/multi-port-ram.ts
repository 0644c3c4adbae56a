import {
  type Bool,
  currentTarget,
  indexWidth,
  type Memory,
  memory,
  regNext,
  select,
  type Signal,
  type Type,
  UInt,
} from "tactus";
import { anyOf } from "tactus/lib";

/** Yosys builds a shallower memory from flip-flops, and the multiplexers of its read ports then cost more than RAM. */
const LEAST_DEPTH = 32;

/** One write of a cycle. */
export interface RamWrite<T extends Signal> {
  readonly enable: Bool;
  readonly address: UInt;
  readonly value: T;
}

/** Whether the target has RAM that can be read with no clock. */
function hasLutRam(): boolean {
  return currentTarget() !== "ice40";
}

function writtenBy<T extends Signal>(
  type: Type<T>,
  depth: number,
  writes: readonly RamWrite<T>[],
  storage?: "block",
): Memory<T> {
  const bank = memory(type, depth, { pastEnd: "undefined", storage });
  for (const { enable, address, value } of writes) bank.write(address.extend(bank.addressWidth), value, { enable });
  return bank;
}

/**
 * Tells which port last wrote an address. A deep table is itself a RAM for each port, whose words XOR to that port's
 * number whatever they held at first.
 */
function lastWriter<T extends Signal>(depth: number, writes: readonly RamWrite<T>[]): (address: UInt) => UInt {
  const Port = UInt(indexWidth(writes.length));
  if (depth < LEAST_DEPTH || !hasLutRam()) {
    const table = writtenBy(
      Port,
      depth,
      writes.map((write, port) => ({ ...write, value: Port.of(port) })),
    );
    return (address) => table.read(address);
  }
  const shares = writes.map(() => memory(Port, 2 ** indexWidth(depth), { initial: [0] }));
  const combined = (some: readonly Memory<UInt>[], address: UInt, first: number): UInt =>
    some.reduce((sum, share) => sum.xor(share.read(address)), Port.of(first));
  writes.forEach(({ enable, address }, port) => {
    const overruled = anyOf(writes.slice(port + 1).map((later) => later.enable.and(later.address.eq(address))));
    const share = combined(shares.toSpliced(port, 1), address, port);
    shares[port]?.write(address, share, { enable: enable.and(overruled.not()) });
  });
  return (address) => combined(shares, address, 0);
}

type ReadTiming = "clocked" | "immediate";

/**
 * A RAM with several write ports, built from RAMs with one and a table of which holds each word. The later port wins.
 * It gives a function that adds a read port. That is clocked by default, and a word read at the edge of its write is then
 * undefined.
 */
export function multiPortRam<T extends Signal>(
  type: Type<T>,
  depth: number,
  writes: readonly RamWrite<T>[],
  storage?: "block",
): (address: UInt, timing?: ReadTiming) => T {
  const banks = writes.map((write) => writtenBy(type, Math.max(depth, LEAST_DEPTH), [write], storage));
  const readAll = (address: UInt, timing?: ReadTiming): T[] =>
    banks.map((bank) => {
      const place = address.extend(bank.addressWidth);
      return timing === "immediate" ? bank.read(place) : bank.readSync(place, { duringWrite: "undefined" });
    });
  if (writes.length === 1) return (address, timing) => select(UInt(1).zero(), readAll(address, timing));
  const writerOf = lastWriter(depth, writes);
  return (address, timing) =>
    select(timing === "immediate" ? writerOf(address) : regNext(writerOf(address)), readAll(address, timing));
}

/** The same with only immediate reads. It is flip-flops where banks would save nothing. */
export function unclockedRam<T extends Signal>(
  type: Type<T>,
  depth: number,
  writes: readonly RamWrite<T>[],
): (address: UInt) => T {
  if (writes.length === 1 || depth <= writes.length || !hasLutRam()) {
    const words = writtenBy(type, depth, writes);
    return (address) => words.read(address);
  }
  const readAt = multiPortRam(type, depth, writes);
  return (address) => readAt(address, "immediate");
}
