import { type Bool, indexWidth, memory, select, type Signal, type Type, UInt } from "tactus";

/** Yosys builds a shallower memory from flip-flops, and the multiplexers of its read ports then cost more than RAM. */
const LEAST_DEPTH = 32;

type ReadTiming = "clocked" | "immediate";

/** One write of a cycle. */
export interface RamWrite<T extends Signal> {
  readonly enable: Bool;
  readonly address: UInt;
  readonly value: T;
}

/**
 * A RAM with several write ports, built from RAMs with one and a table of which holds each word. The later port wins.
 * It gives a function that adds a read port. That is clocked by default, and a word read at the edge of its write is then
 * undefined.
 */
export function multiPortRam<T extends Signal>(
  type: Type<T>,
  depth: number,
  writes: readonly RamWrite<T>[],
): (address: UInt, timing?: ReadTiming) => T {
  const banks = writes.map(({ enable, address, value }) => {
    const bank = memory(type, Math.max(depth, LEAST_DEPTH), { pastEnd: "undefined" });
    bank.write(address.extend(bank.addressWidth), value, { enable });
    return bank;
  });
  const readAll = (address: UInt, timing?: ReadTiming): T[] =>
    banks.map((bank) => {
      const place = address.extend(bank.addressWidth);
      return timing === "immediate" ? bank.read(place) : bank.readSync(place, { duringWrite: "undefined" });
    });
  if (writes.length === 1) return (address, timing) => select(UInt(1).zero(), readAll(address, timing));
  const liveBank = memory(UInt(indexWidth(writes.length)), depth, { pastEnd: "undefined" });
  writes.forEach(({ enable, address }, port) => liveBank.write(address, port, { enable }));
  return (address, timing) =>
    select(timing === "immediate" ? liveBank.read(address) : liveBank.readSync(address), readAll(address, timing));
}
