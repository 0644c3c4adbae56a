import { Bool, cat, reg, select, typeOf, UInt, when, wire, type Writable } from "tactus";
import { lowestIndex, lowestOne, packFlags } from "tactus/lib";
import type { BusRequest } from "../../cpu/ports.js";
import { times } from "../../lib/lists.js";
import { BusAnswer, BusTransfer } from "./protocol.js";

/** A master of the peripherals' bus, which the bus completes. */
export interface Client {
  readonly request: BusTransfer;
  readonly ready: Writable<Bool>;
  readonly answer: Writable<BusAnswer>;
}

/** What a master gets for its requests. Each one taken, read or write, is answered. */
export interface Service {
  readonly ready: Bool;
  readonly answered: Bool;
  readonly failed: Bool;
  readonly data: UInt;
}

const clientOf = (request: BusTransfer): Client => ({ request, ready: wire(Bool), answer: wire(BusAnswer) });

/** Leads requests of any width onto the 32-bit bus: one transfer for each word that has a bit in the mask. */
export function narrowed(wide: BusRequest): { client: Client; service: Service } {
  const words = wide.data.width / 32;
  if (words === 1) {
    const client = clientOf(BusTransfer.fromBits(wide.asBits()));
    const { valid, failed, data } = client.answer;
    return { client, service: { ready: client.ready, answered: valid, failed, data } };
  }

  const held = reg(typeOf(wide), typeOf(wide).zero());
  const [left, waiting] = [reg(UInt(words), 0), reg(Bool, false)];
  const maskOf = (request: BusRequest, word: number): UInt => request.mask.slice(4 * word + 3, 4 * word);
  const { found, index } = lowestIndex(left);
  const transfers = times(words, (word) =>
    BusTransfer.of({
      ...{ valid: found.and(waiting.not()), write: held.write, mask: maskOf(held, word) },
      address: held.address.and(2 ** 32 - 4 * words).or(4 * word),
      data: held.data.slice(32 * word + 31, 32 * word),
    }),
  );
  const client = clientOf(select(index, transfers));
  const { answer } = client;
  const parts = times(words, () => reg(UInt(32), 0));
  const ends = held.valid.and(found.not());
  when(client.request.valid.and(client.ready), () => waiting.set(true));
  when(answer.valid, () => {
    waiting.set(false);
    left.set(left.and(lowestOne(left).not()));
    parts.forEach((part, word) => when(index.eq(word), () => part.set(answer.data)));
  });
  when(ends, () => held.valid.set(false));
  when(wide.valid.and(held.valid.not()), () => {
    held.set(wide);
    left.set(packFlags(times(words, (word) => maskOf(wide, word).any())));
  });
  const service = { ready: held.valid.not(), answered: ends, failed: Bool.of(false), data: cat(...parts.toReversed()) };
  return { client, service };
}
