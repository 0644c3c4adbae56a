import { Bool, cat, input, module, mux, output, reg, select, Struct, UInt, Vec } from "tactus";
import { nth, times } from "../../../lib/lists.js";
import { partsOf } from "../../memory/access.js";
import { RegisterNumber } from "../../units/decoder.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { loadLast } from "../parts/load.js";
import { indexOf, maskOf, onlyIf, overlaps, single, union, without } from "../parts/masks.js";
import { entriesOf, reachOf } from "../parts/thread-queues.js";

/**
 * Finds the instruction in flight, if any, that gives a register its next value. Each entry of the reorder buffer holds
 * its destination and whether it is the latest to write it, so a flush has no table to restore.
 */
export const renamer = perConfig((config) => {
  const { threads, issueWidth, commitWidth, reorder } = config;
  const { Thread, Threads, Tag } = formatsOf(config);
  const entries = entriesOf(reorder);
  const Entries = UInt(entries);
  const Source = Struct({ renamed: Bool, done: Bool, tag: Tag });
  const Incoming = Struct({
    valid: Bool,
    thread: Thread,
    tag: Tag,
    a: RegisterNumber,
    b: RegisterNumber,
    result: RegisterNumber,
  });
  const ports = {
    slots: input(Vec(Incoming, issueWidth)),
    sources: output(Vec(Struct({ a: Source, b: Source }), issueWidth)),
    done: input(Entries),
    /** Entries whose results enter the register file at this edge. */
    retiring: input(Vec(Struct({ valid: Bool, tag: Tag }), commitWidth)),
    destinations: output(Vec(RegisterNumber, commitWidth)),
    flush: input(Threads),
    /** The entries of each thread. */
    owned: output(Vec(Entries, threads)),
  };
  return module("rmt_renamer", ports, (io) => {
    const owned = reg(
      Vec(Entries, threads),
      times(threads, () => 0),
    );
    const latest = reg(Entries, 0);
    const destinations = reg(Vec(RegisterNumber, entries));
    const slots = io.slots.toArray();
    // With private buffers a slot searches only its thread's partition.
    const windows = reorder.sharing === "private" ? threads : 1;
    const size = entries / windows;

    const replaced = slots.map((slot, index) => {
      const window = windows === 1 ? UInt(1).zero() : slot.thread;
      const within = (set: UInt): UInt => select(window, partsOf(set, windows));
      const candidates = within((windows === 1 ? owned.at(slot.thread) : union(owned.toArray())).and(latest));
      const searched = times(size, (place) =>
        select(
          window,
          times(windows, (each) => destinations.at(each * size + place)),
        ),
      );
      const done = within(io.done);
      const writerOf = (register: UInt<6>): UInt =>
        candidates.and(maskOf(size, (place) => nth(searched, place).eq(register)));
      const sourceOf = (register: UInt<6>): ReturnType<typeof Source.of> => {
        const writer = writerOf(register);
        const tag = cat(window, indexOf(writer)).low(Tag.width);
        const older = Source.of({ renamed: writer.any(), done: overlaps(writer, done), tag });
        return slots.slice(0, index).reduce((source, earlier) => {
          const writes = earlier.valid
            .and(earlier.thread.eq(slot.thread))
            .and(earlier.result.eq(register))
            .and(register.any());
          return mux(writes, { renamed: true, done: false, tag: earlier.tag }, source);
        }, older);
      };
      io.sources.at(index).set({ a: sourceOf(slot.a), b: sourceOf(slot.b) });
      const before = writerOf(slot.result);
      return cat(...times(windows, (each) => onlyIf(slot.valid.and(window.eq(each)), before)).reverse());
    });

    const places = slots.map((slot) => single(entries, slot.tag, slot.valid));
    const placesWhere = (test: (slot: (typeof slots)[number], index: number) => Bool): UInt =>
      union(slots.map((slot, index) => onlyIf(test(slot, index), nth(places, index))));
    const arriving = union(places);
    const staysLatest = placesWhere((slot, index) =>
      slots
        .slice(index + 1)
        .reduce(
          (stays, later) =>
            stays.and(later.valid.and(later.thread.eq(slot.thread)).and(later.result.eq(slot.result)).not()),
          slot.result.any(),
        ),
    );
    latest.set(without(latest, union([arriving, ...replaced])).or(staysLatest));
    destinations.forEach((destination, entry) =>
      loadLast<UInt<6>>(
        destination,
        slots.map((slot, index) => [nth(places, index).bit(entry), slot.result]),
      ),
    );
    const leaving = union(io.retiring.map(({ valid, tag }) => single(entries, tag, valid)));
    owned.forEach((own, thread) => {
      const next = without(own, leaving).or(placesWhere((slot) => slot.thread.eq(thread)));
      own.set(onlyIf(io.flush.bit(thread).not(), next.and(reachOf(reorder, thread))));
    });
    io.owned.set(owned);
    io.destinations.set(io.retiring.map(({ tag }) => destinations.at(tag)));
  });
});
