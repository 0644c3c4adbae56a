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
  wire,
} from "tactus";
import { anyOf } from "tactus/lib";

/** Yosys builds a shallower memory from flip-flops, and the multiplexers of its read ports then cost more than RAM. */
const LEAST_DEPTH = 32;

/** The time and memory that Yosys takes to map a RAM grow steeply with its read ports. */
const MOST_READ_PORTS = 6;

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

/** Gives the memory to read from, and makes another copy of it whenever the last has its fill of read ports. */
function copies<T extends Signal>(make: () => Memory<T>): () => Memory<T> {
  let [copy, ports] = [make(), 0];
  return () => {
    if (ports === MOST_READ_PORTS) [copy, ports] = [make(), 0];
    ports++;
    return copy;
  };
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
  const shares = writes.map(({ enable, address }, port) => {
    const overruled = anyOf(writes.slice(port + 1).map((later) => later.enable.and(later.address.eq(address))));
    const written = wire(Port);
    const next = copies(() => {
      const share = memory(Port, 2 ** indexWidth(depth), { initial: [0] });
      share.write(address, written, { enable: enable.and(overruled.not()) });
      return share;
    });
    return { address, written, next };
  });
  const combined = (some: typeof shares, address: UInt, first: number): UInt =>
    some.reduce((sum, { next }) => sum.xor(next().read(address)), Port.of(first));
  shares.forEach(({ address, written }, port) => written.set(combined(shares.toSpliced(port, 1), address, port)));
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
  const banks = writes.map((write) => copies(() => writtenBy(type, Math.max(depth, LEAST_DEPTH), [write], storage)));
  const readAll = (address: UInt, timing?: ReadTiming): T[] =>
    banks.map((next) => {
      const bank = next();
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
