import { Bool, input, instance, module, mux, output, reg, regNext, UInt, Vec, when } from "tactus";
import { times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { coprocessorPorts, hostFormats } from "../../vector/ports.js";
import { vectorUnits } from "../../vector/units.js";
import { perConfig, type RmtConfig } from "../config.js";
import { formatsOf, plainResult } from "../formats.js";
import { Slot } from "../issue/selector.js";
import { maskOf, union, without } from "../parts/masks.js";
import { wordJob } from "./float.js";

/** The ports that join the vector units to issue, commit and the system unit. */
export const vectorLinks = perConfig((config) => {
  const { threads, issueWidth } = config;
  const { Threads, Tag } = formatsOf(config);
  const { ids, busy, pool } = coprocessorPorts(config);
  const { Entry } = hostFormats(config);
  return {
    ...{ slots: input(Vec(Slot(threads, issueWidth), issueWidth)), tags: input(Vec(Tag, issueWidth)) },
    /** Threads with a vector load or store in flight, which their later loads and stores may not pass. */
    fenced: output(Threads),
    ...{ oldest: input(Vec(Entry, threads)), advancing: input(Threads) },
    /** Threads whose oldest instruction has been let run, and so must commit. */
    pinned: output(Threads),
    /** Instructions that are done and have no result, and so need no bus. */
    finished: output(Vec(Entry, config.vector.issueWidth)),
    ...{ ids, busy, pool },
  };
});

/** Whether an instruction is for the floating-point unit. With one unit, even a word that is no instruction is for it. */
export function isForFloatVector({ vector }: RmtConfig, word: UInt<32>): Bool {
  return vector.integerLanes > 0 && vector.floatLanes > 0 ? word.bit(26) : Bool.of(vector.floatLanes > 0);
}

/** The vector units, with all that keeps their instructions precise and in order with the scalar ones. */
export const vectorPipe = perConfig((config) => {
  const { threads } = config;
  const { Thread, Threads, Tag, Value, Result } = formatsOf(config);
  const { above, accepts, committing, flush, memory } = coprocessorPorts(config);
  const ports = {
    offers: times(config.vector.issueWidth, () => ({
      ...{
        valid: input(Bool),
        thread: input(Thread),
        a: input(Value),
        job: input(wordJob(config)),
        taken: output(Bool),
      },
    })),
    ...{ above, accepts, committing, flush, memory, result: output(Result), granted: input(Bool) },
    /** Threads with committed stores that have not reached the cache. */
    draining: input(Threads),
    links: vectorLinks(config),
  };
  return module("rmt_vector_host", ports, ({ offers, above, committing, flush, links, ...io }) => {
    const { taken, response, blocked } = io.memory;
    const units = instance(vectorUnits(config, config.vector), {
      ...{ above, committing, flush, ids: links.ids, granted: io.granted, pool: { request: links.pool.request } },
      offers: offers.map(({ valid, thread, a, job: { tag, word, fault } }) => ({
        ...{ valid: valid.and(fault.eq(0)), thread, tag, word, operand: a.extend(64) },
      })),
      memory: { taken, response, blocked },
    });
    io.accepts.set(units.accepts);
    io.memory.request.set(units.memory.request);
    io.memory.holds.set(units.memory.holds);
    links.busy.set(units.busy);
    links.pool.succeeds.set(units.pool.succeeds);

    // A word that is no instruction goes straight to the bus.
    let result = plainResult(config, units.answer);
    offers.forEach(({ valid, thread, job: { tag, fault }, taken }, index) => {
      const refusal = plainResult(config, { valid: valid.and(fault.any()), thread, tag, value: Word.zero(), fault });
      taken.set(mux(fault.any(), io.granted.and(result.valid.not()), units.taken.at(index)));
      links.finished.at(index).set({ valid: units.finished.at(index), tag });
      result = mux(result.valid, result, refusal);
    });
    io.result.set(result);

    const fenced = times(threads, (own) => {
      const inFlight = reg(Bool, false);
      const youngest = reg(Tag);
      when(result.valid.and(io.granted).and(result.tag.eq(youngest)), () => inFlight.set(false));
      links.slots.forEach((slot, index) =>
        when(slot.valid.and(slot.route.eq("vectorMemory")).and(slot.thread.eq(own)), () => {
          inFlight.set(true);
          youngest.set(links.tags.at(index));
        }),
      );
      when(flush.bit(own), () => inFlight.set(false));
      return inFlight;
    });
    links.fenced.set(maskOf(threads, (own) => fenced[own] ?? Bool.of(false)));

    const pinned = reg(Threads, 0);
    const mayRun = pinned.or(
      without(
        maskOf(threads, (own) => links.oldest.at(own).valid),
        io.draining,
      ),
    );
    const cleared = units.waiting.map((waiting) =>
      mayRun.and(maskOf(threads, (own) => waiting.at(own).valid.and(waiting.at(own).tag.eq(links.oldest.at(own).tag)))),
    );
    pinned.set(without(union([pinned, ...cleared]), links.advancing));
    units.cleared.set(cleared.map((set) => regNext(set, 0)));
    links.pinned.set(pinned);
  });
});
