import { Bool, cat, input, module, mux, output, reg, regNext, Struct, type UInt, Vec } from "tactus";
import { priorityMux } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { exceptionCodes } from "../../isa/operations.js";
import { Commit, ExceptionCode, Word } from "../../ports.js";
import { RegisterNumber } from "../../units/decoder.js";
import { perConfig } from "../config.js";
import { afterTaken } from "../fetch/predecode.js";
import { type Flow, formatsOf, Outcome } from "../formats.js";
import { loadLast } from "../parts/load.js";
import { onlyIf, tally } from "../parts/masks.js";
import { CommitSlot } from "./selector.js";

/** The second stage of commit. It follows each thread's program counter, so the reorder buffer need not hold them. */
export const retireStage = perConfig((config) => {
  const { threads, commitWidth } = config;
  const { Threads, Tag, Flow, Lesson, Event, RegisterWrite, Commits } = formatsOf(config);
  const ports = {
    retiring: times(commitWidth, () => ({
      ...{ slot: input(CommitSlot(threads, commitWidth)), tag: input(Tag), outcome: input(Outcome) },
      /** Bits 63:32 of the result for a floating-point register. */
      high: input(Word),
    })),
    destinations: input(Vec(RegisterNumber, commitWidth)),
    /** As they were when the slots were chosen. */
    interruptCodes: input(Vec(ExceptionCode, threads)),
    /** The record that flushes its thread, and where the system unit sends that thread. */
    ...{ event: output(Event), redirect: input(Struct({ valid: Bool, pc: Word })) },
    /** Contexts that get a new thread, and its flow. */
    ...{ replaces: input(Threads), replacement: input(Flow) },
    flows: output(Vec(Flow, threads)),
    entries: output(Vec(Struct({ valid: Bool, tag: Tag }), commitWidth)),
    writes: output(Vec(RegisterWrite, commitWidth)),
    ...{ lesson: output(Lesson), completed: output(Commits), commits: output(Vec(Commit, commitWidth)) },
  };
  return module("rmt_retire_stage", ports, (io) => {
    const flows = reg(
      Vec(Flow, threads),
      times(threads, () => Flow.zero()),
    );
    const interruptCodes = regNext(io.interruptCodes);
    io.flows.set(flows);
    let previous: { thread: (typeof io.retiring)[number]["slot"]["thread"]; flow: Flow } | undefined;

    const steps = io.retiring.map(({ slot, tag, outcome, high }, index) => {
      const { valid, thread } = slot;
      const flow = previous ? mux(previous.thread.eq(thread), previous.flow, flows.at(thread)) : flows.at(thread);
      const { pc, history, inSlot } = flow;
      const exception = mux(slot.interrupt, interruptCodes.at(thread), outcome.fault);
      const waits = slot.interrupt.not().and(outcome.waits);
      const runs = valid.and(exception.eq(0)).and(waits.not());
      const completes = runs.and(slot.isFirstHalf.not());

      const { taken, transfer } = outcome;
      const annuls = slot.isBranch.and(transfer.likely).and(taken.not());
      const following = pc.add(mux(annuls, 8, Word.of(4)));
      const straight = flow.with({
        pc: mux(flow.jumps, flow.target, following),
        ...{ inSlot: slot.isBranch.and(annuls.not()), jumps: false },
      });
      const moved = mux(
        slot.isBranch.and(taken),
        afterTaken(config, flow, following, transfer, outcome.value).with({ pc: straight.pc }),
        straight,
      );
      const next = mux(completes, moved, flow);
      previous = { thread, flow: next };

      const register = onlyIf(runs, io.destinations.at(index));
      const value = mux(slot.isBranch, pc.add(8), outcome.value);
      io.entries.at(index).set({ valid: valid.and(slot.interrupt.not()), tag });
      io.writes
        .at(index)
        .set({ valid: register.any(), thread, register, value: cat(high, value).low(config.valueBits) });
      const partial = runs.and(slot.isFirstHalf);
      io.commits.at(index).set({ valid, context: thread.extend(3), pc, register, value, partial, exception, waits });

      const ofFetch = exception.le(exceptionCodes.fetchProtection).or(pc.low(2).any());
      const address = mux(ofFetch, pc, outcome.value);
      return {
        completes,
        after: moved.with({ target: outcome.value }),
        event: Event.of({ valid: valid.and(slot.isLast), thread, pc, inSlot, exception, address, log: outcome.log }),
        lesson: Lesson.of({
          valid: completes.and(slot.isBranch),
          thread,
          pc,
          history,
          transfer,
          taken,
          target: outcome.value,
        }),
      };
    });

    const events = steps.map(({ event }) => event);
    const lessons = steps.map(({ lesson }) => lesson);
    io.event.set(
      priorityMux(
        events.map(({ valid }) => valid),
        events,
      ),
    );
    io.lesson.set(
      priorityMux(
        lessons.map(({ valid }) => valid),
        lessons,
      ),
    );
    io.completed.set(
      times(threads, (thread) => tally(steps.map(({ completes, event }) => completes.and(event.thread.eq(thread))))),
    );
    const redirected = io.replacement.with({ pc: io.redirect.pc, inSlot: false, jumps: false });
    flows.forEach((flow, thread) => {
      const commits = steps.map(
        ({ completes, event, after }) => [completes.and(event.thread.eq(thread)), after] as const,
      );
      const redirect = [io.redirect.valid.and(io.event.thread.eq(thread)), redirected] as const;
      const replacement = [io.replaces.bit(thread), io.replacement] as const;
      for (const field of ["pc", "target", "history", "stack", "inSlot", "jumps"] as const) {
        const isRedirected = field === "pc" || field === "inSlot" || field === "jumps";
        const loads = [...commits, ...(isRedirected ? [redirect] : []), replacement];
        loadLast<UInt | Bool>(
          flow[field],
          loads.map(([condition, value]) => [condition, value[field]]),
        );
      }
    });
  });
});
