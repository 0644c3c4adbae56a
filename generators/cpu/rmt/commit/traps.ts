import { input, instance, module, mux, output, reg, Struct, UInt, Vec } from "tactus";
import { anyOf, priorityMux } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { exceptionCodes } from "../../isa/operations.js";
import { instructionsWith } from "../../isa/table.js";
import { ControlRequest } from "../../memory/ports.js";
import { Commit, ExceptionCode, Word } from "../../ports.js";
import { Retired, trapUnit } from "../../traps/unit.js";
import { TableLogic } from "../../units/decoder.js";
import { perConfig } from "../config.js";
import { formatsOf, Outcome } from "../formats.js";
import { maskOf, onlyIf, single, union, without } from "../parts/masks.js";
import { multiPortRam } from "../parts/multi-port-ram.js";
import { entriesOf } from "../parts/thread-queues.js";

const Accessed = Struct({ address: Word, data: Word });

/**
 * The trap table of every context. An armed thread commits one record in two cycles, so that a trap can enter as an
 * interrupt before the next. What a record needs beyond the reorder buffer is kept here, by tag.
 */
export const commitTraps = perConfig((config) => {
  const { threads, commitWidth, issueWidth } = config;
  const { Threads, Tag, Dispatched, Flow, Event, Access } = formatsOf(config);
  const entries = entriesOf(config.reorder);
  const definition = trapUnit(config);
  const Codes = Vec(ExceptionCode, threads);
  const ports = {
    ...{ dispatched: input(Vec(Dispatched, issueWidth)), access: input(Access), flows: input(Vec(Flow, threads)) },
    ...{ commits: input(Vec(Commit, commitWidth)), event: input(Event) },
    retiring: times(commitWidth, () => ({ tag: input(Tag), outcome: input(Outcome) })),
    ...{
      modes: input(Vec(UInt(2), threads)),
      inException: input(Threads),
      running: input(Threads),
      vacate: input(Threads),
    },
    ...{ control: input(ControlRequest), readData: output(Word) },
    /** The interrupts that threads must take, without and with the traps. */
    ...{ others: input(Codes), interrupts: output(Codes) },
    ...{ loaded: output(Threads), armed: output(Threads), due: output(Threads) },
  };
  return module("rmt_traps", ports, ({ access, control, event, ...io }) => {
    const wordOf = multiPortRam(
      Word,
      entries,
      io.dispatched.map(({ valid, tag, word }) => ({ enable: valid, address: tag, value: word })),
    );
    const accessOf = multiPortRam(Accessed, entries, [
      { enable: access.valid, address: access.tag, value: Accessed.of({ address: access.address, data: access.data }) },
    ]);
    const missed = reg(UInt(entries), 0);
    const fresh = union(io.dispatched.map(({ valid, tag }) => single(entries, tag, valid)));
    missed.set(without(missed, fresh).or(single(entries, access.tag, access.valid.and(access.missed))));

    const records = io.commits.map((commit, slot) => {
      const { tag, outcome } = nth(io.retiring, slot);
      const [word, accessed] = [wordOf(tag, "immediate"), accessOf(tag, "immediate")];
      const table = new TableLogic(word, instructionsWith(config));
      const stores = table.flag((row) => row.unit === "memory" && row.operation.startsWith("store"));
      const stored = onlyIf(
        table.flag(({ unit, form }) => (unit === "memory" ? form.b === "rt" : undefined)),
        accessed.data,
      );
      return Retired.of({
        valid: commit.valid.and(anyOf([commit.exception.any(), commit.partial, commit.waits]).not()),
        ...{ pc: commit.pc, word, inSlot: false, taken: outcome.taken, missed: missed.bit(tag) },
        address: mux(
          table.flag(({ unit }) => unit === "memory"),
          accessed.address,
          outcome.value,
        ),
        value: mux(stores, stored, onlyIf(commit.register.any(), commit.value)),
      });
    });

    const units = times(threads, (thread) => {
      const own = io.commits.map(({ valid, context }) => valid.and(context.eq(thread)));
      const record = priorityMux(own, records);
      const isAsked = control.space.eq("system").and(control.context.eq(thread));
      const unit = instance(
        definition,
        {
          retired: record.with({ valid: record.valid.and(anyOf(own)), inSlot: io.flows.at(thread).inSlot }),
          ...{
            kernel: io.modes.at(thread).eq(0),
            inException: io.inException.bit(thread),
            clear: io.vacate.bit(thread),
          },
          entersException: event.valid.and(event.thread.eq(thread)).and(event.exception.any()),
          control: { number: control.address, write: control.write.and(isAsked), data: control.data },
        },
        { name: `context${thread}` },
      );
      const traps = unit.due.and(io.running.bit(thread));
      io.interrupts.at(thread).set(mux(traps, exceptionCodes.userTrap, io.others.at(thread)));
      return { unit, readData: onlyIf(isAsked, unit.readData) };
    });
    io.readData.set(union(units.map(({ readData }) => readData)));
    for (const flag of ["loaded", "armed", "due"] as const)
      io[flag].set(maskOf(threads, (thread) => nth(units, thread).unit[flag]));
  });
});
