import { Bool, cat, mux, reg, regNext, required, Struct, UInt } from "tactus";
import { delayBy, packFlags } from "tactus/lib";

const LINE_BITS = 5;

/** What the thread at step 11 does. */
interface Access {
  readonly address: UInt<32>;
  readonly links: Bool;
  readonly stores: Bool;
  readonly isConditional: Bool;
  /** Its last turn ended its reservation. */
  readonly forgets: Bool;
}

interface Reservation {
  readonly held: Bool;
  /** A store to the line is on its way, and may yet be refused. */
  readonly contested: Bool;
}

/**
 * The reservations of `ll`, which go round with their threads. Each notes the stores to its line, and ends when such a
 * store is `accepted`, `cycles` later. This gives the reservation of the thread at step 11.
 */
export function reservations(threads: number, cycles: number, access: Access, accepted: Bool): Reservation {
  const line = access.address.high(32 - LINE_BITS);
  const Entry = Struct({ line: UInt(line.width), threats: UInt(cycles) });
  const ring = Array.from({ length: threads }, () => ({ entry: reg(Entry), held: reg(Bool, false) }));
  const underWay = packFlags(
    Array.from({ length: cycles }, (_, age) => delayBy(regNext(access.stores, false), age, { initial: false })),
  );
  const kills = underWay.bit(cycles - 1).and(accepted);
  ring.forEach(({ entry, held }, place) => {
    const next = required(ring[(place + 1) % threads], "place");
    const survives = held.and(kills.and(entry.threats.bit(cycles - 1)).not());
    const threats = cat(entry.threats, place === 0 ? access.isConditional : entry.line.eq(line)).low(cycles);
    const renews = place === 0 ? access.links : Bool.of(false);
    next.entry.set(mux(renews, Entry.of({ line, threats: 0 }), { line: entry.line, threats }));
    next.held.set(renews.or(place === 0 ? survives.and(access.forgets.not()) : survives));
  });
  const { entry, held } = required(ring[0], "place");
  return { held: held.and(access.forgets.not()), contested: entry.threats.and(underWay).any() };
}
