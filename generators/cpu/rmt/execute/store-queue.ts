import { Bool, input, module, mux, output, read, reg, select, Struct, UInt, Vec, when } from "tactus";
import { anyOf, lowestOne } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { Attributes } from "../../memory/ports.js";
import { Word } from "../../ports.js";
import { perConfig, reservedOf } from "../config.js";
import { formatsOf } from "../formats.js";
import { atLeast, indexOf, maskOf, onlyIf, overlaps, tally, union, without } from "../parts/masks.js";
import { highest, Order } from "../parts/precedence.js";
import { captured, Operand } from "../parts/station.js";

/** A `double` covers the word at `address`, which takes the high half of the data, and the next. */
const Place = Struct({ address: Word, mask: UInt(4), double: Bool, attributes: Attributes });

/** Stores between their execution and the cache. Those that have committed leave by priority, each thread's in order. */
export const storeQueue = perConfig((config) => {
  const { threads, storeEntries: entries, storeForwarding } = config;
  const { Thread, Threads, Tag, Value, Above, Buses } = formatsOf(config);
  const Entries = UInt(entries);
  const ports = {
    ...{ above: input(Above), favoured: input(Threads), flush: input(Threads), buses: input(Buses) },
    /** The access in hand: a load to look up, or with `inserts` a store to add. */
    ...{
      thread: input(Thread),
      place: input(Place),
      inserts: input(Bool),
      tag: input(Tag),
      data: input(Operand(Value.width)),
    },
    /** An earlier store of the thread overlaps the access; if it `covers` it, `forwarded` is the word to load from. */
    ...{ overlapped: output(Bool), covers: output(Bool), forwarded: output(Value) },
    committing: input(Vec(Struct({ valid: Bool, tag: Tag }), config.commitWidth)),
    blocked: input(Threads),
    next: output(Struct({ valid: Bool, thread: Thread, place: Place, data: Value })),
    /** `next` goes to the cache, which in the following cycle may ask for a `retry`. */
    ...{ sends: input(Bool), retry: input(Bool) },
    ...{ pending: output(Threads), hasRoom: output(Threads) },
    /** Threads with a store here that has committed. */
    draining: output(Threads),
  };
  return module("rmt_store_queue", ports, (io) => {
    const held = reg(
      Vec(Entries, threads),
      times(threads, () => 0),
    );
    const committed = reg(Entries, 0);
    const sent = reg(Entries, 0);
    const age = new Order(entries);
    const busy = union(held.toArray());
    const arrival = onlyIf(io.inserts, lowestOne(busy.not()));
    age.sendBack([arrival]);
    const threadsOf = (set: UInt): UInt => maskOf(threads, (thread) => overlaps(set, held.at(thread)));

    const stores = times(entries, (entry) => {
      const place = reg(Place);
      const tag = reg(Tag);
      const data = reg(Operand(Value.width));
      if (storeForwarding) data.set(captured(read<Operand>(data), io.buses));
      when(arrival.bit(entry), () => {
        place.set(io.place);
        tag.set(io.tag);
        data.set(io.data);
      });
      return { place, tag, data };
    });
    const where = (test: (store: (typeof stores)[number]) => Bool): UInt =>
      maskOf(entries, (entry) => test(nth(stores, entry)));
    const dataOf = (set: UInt): UInt =>
      select(
        indexOf(set),
        stores.map(({ data }) => data.value),
      );

    const wanted = io.place.mask;
    const doubles = Value.width > 32 ? where(({ place }) => place.double) : Entries.zero();
    const inSameDouble = where(({ place }) => place.address.high(29).eq(io.place.address.high(29)));
    const inSameBytes = where(({ place }) =>
      place.address.bit(2).eq(io.place.address.bit(2)).and(overlaps(place.mask, wanted)),
    );
    const clashes = held
      .at(io.thread)
      .and(inSameDouble)
      .and(mux(io.place.double, Entries.ones(), inSameBytes.or(doubles)));
    const youngest = age.last(clashes);
    const complete = where(({ place, data }) => data.ready.and(without(wanted, place.mask).eq(0)));
    io.overlapped.set(clashes.any());
    io.covers.set(overlaps(youngest, without(complete, onlyIf(io.place.double, doubles.not()))).and(storeForwarding));
    const wantsHigh = overlaps(youngest, doubles).and(io.place.double.or(io.place.address.bit(2)).not());
    const latest = dataOf(youngest);
    io.forwarded.set(mux(wantsHigh, latest.high(32).extend(Value.width), latest));

    const oldest = held.map((own, thread) => onlyIf(io.blocked.bit(thread).not(), age.first(own)));
    const ready = without(union(oldest).and(committed), sent);
    const urgent = highest(threadsOf(ready), io.above);
    const chosen = age.first(ready.and(union(held.map((own, thread) => onlyIf(urgent.bit(thread), own)))));
    const place = select(
      indexOf(chosen),
      stores.map((store) => store.place),
    );
    io.next.set({ valid: ready.any(), thread: indexOf(threadsOf(chosen)), place, data: dataOf(chosen) });
    sent.set(onlyIf(io.sends, chosen));

    const commits = where(({ tag }) => anyOf(io.committing.map((slot) => slot.valid.and(slot.tag.eq(tag)))));
    const safe = committed.or(commits).and(busy);
    const written = onlyIf(io.retry.not(), sent);
    committed.set(without(safe, written));
    held.forEach((own, thread) => {
      const next = without(own, written).or(onlyIf(io.thread.eq(thread), arrival));
      own.set(without(next, onlyIf(io.flush.bit(thread), safe.not())));
    });
    const used = tally(busy.bits());
    const crowded = atLeast(used, entries - reservedOf(config, entries));
    io.draining.set(threadsOf(safe));
    io.pending.set(threadsOf(busy));
    io.hasRoom.set(onlyIf(busy.all().not(), io.favoured.or(crowded.not().repeat(threads))));
  });
});
