import { Bool, cat, mux, reg, required, type SignalOf, Struct, structOf, UInt, when } from "tactus";
import { anyOf, lowestOne, oneHotMux, packFlags } from "tactus/lib";
import type { SlotConfig } from "./config.js";
import { formatsOf, type LateRead, type Offer, type Operand, type Result, type Work } from "./formats.js";
import type { Precedence } from "./precedence.js";

export const OPERAND_BUSES = 2;

interface StationInputs {
  readonly entries: number;
  /** Each slot's instructions leave in their order. */
  readonly inOrder: boolean;
  readonly precedence: Precedence;
  readonly offers: readonly Offer[];
  /** For each slot, whether its offer is for this station. */
  readonly asking: readonly Bool[];
  readonly results: readonly Result[];
  readonly asideBusy: Bool;
  /** Puts a read on an operand bus, and gives the register's value. */
  readLate(bus: number, read: LateRead): UInt;
}

interface Station {
  readonly work: Work;
  /** For each slot: its instruction enters, and whether without its operands. */
  readonly accepted: readonly Bool[];
  readonly delayed: readonly Bool[];
}

/**
 * A reservation station with two operand buses. Without delayed operand fetch it takes one instruction in a cycle. With
 * it, every slot has a bus of its own for the rest of an instruction, and operands that find no bus are read later.
 */
export function station(config: SlotConfig, inputs: StationInputs): Station {
  const { Job, Operand, Work, LateRead } = formatsOf(config);
  const { entries: size, offers, results } = inputs;
  const Entry = Struct({ job: Job, a: Operand, b: Operand });
  const Flags = UInt(size);
  const [valid, lateA, lateB] = [reg(Flags, 0), reg(Flags, 0), reg(Flags, 0)];
  const entries = Array.from({ length: size }, () => reg(Entry));
  const older = entries.map(() => reg(Flags, 0));
  const flags = (holds: (entry: SignalOf<typeof Entry>, index: number) => Bool): UInt => packFlags(entries.map(holds));
  const oldest = (among: UInt): UInt => among.and(packFlags(older.map((ahead) => ahead.and(among).eq(0))));

  // Reads that are pending have the buses first, those of the oldest entry ahead of the others.
  let [pendingA, pendingB]: [UInt, UInt] = [lateA, lateB];
  const buses = Array.from({ length: config.delayedOperandFetch ? OPERAND_BUSES : 0 }, (_, bus) => {
    const served = oldest(pendingA.or(pendingB));
    const { job, a, b } = oneHotMux<SignalOf<typeof Entry>>(served, entries);
    const forA = served.and(pendingA).any();
    const [toA, toB] = [served.and(pendingA), mux(forA.and(a.number.ne(b.number)), 0, served.and(pendingB))];
    [pendingA, pendingB] = [pendingA.and(toA.not()), pendingB.and(toB.not())];
    const read = LateRead.of({ valid: served.any(), slot: job.slot, number: mux(forA, a.number, b.number) });
    return { toA, toB, isTaken: read.valid, value: inputs.readLate(bus, read) };
  });
  const freeBuses = buses.reduce(
    (left, { isTaken }) => left.sub(isTaken.asUInt().extend(2)),
    UInt(2).of(OPERAND_BUSES),
  );
  const admissions = admit(config, inputs, valid.not(), freeBuses);

  const isFirstOfSlot = ({ job }: SignalOf<typeof Entry>, index: number): Bool =>
    flags((other) => other.job.slot.eq(job.slot))
      .and(valid)
      .and(required(older[index], "entry"))
      .eq(0);
  const leaving = oldest(
    valid.and(
      flags((entry, index) => {
        const canStart = entry.a.ready.and(entry.b.ready).and(entry.job.aside.and(inputs.asideBusy).not());
        return inputs.inOrder ? canStart.and(isFirstOfSlot(entry, index)) : canStart;
      }),
    ),
  );
  const { job, a, b } = oneHotMux<SignalOf<typeof Entry>>(leaving, entries);

  const enteredIf = (holds: (admission: Admission, slot: number) => Bool): UInt =>
    admissions.reduce((all, each, slot) => all.or(mux(holds(each, slot), each.entry, 0)), Flags.zero());
  const lateFor = (name: "a" | "b"): UInt =>
    enteredIf(({ delayed }, slot) => delayed.and(required(offers[slot], "slot")[name].number.any()));
  const added = enteredIf(() => Bool.of(true));
  const [addedLateA, addedLateB] = [lateFor("a"), lateFor("b")];
  valid.set(valid.and(leaving.not()).or(added));
  lateA.set(pendingA.or(addedLateA));
  lateB.set(pendingB.or(addedLateB));

  const offered = offers.map((offer) => Entry.of({ job: offer.job, a: offer.a, b: offer.b }));
  entries.forEach((entry, index) => {
    const enters = added.bit(index);
    const from = admissions.map((each) => each.entry.bit(index));
    const next = mux(enters, oneHotMux<SignalOf<typeof Entry>>(from, offered), entry);
    const updated = (operand: Operand, isLate: Bool, wasLate: Bool, reads: readonly Bool[]): Operand => {
      const hits = results.map(({ valid, slot, tag }) => valid.and(cat(slot, tag).eq(cat(next.job.slot, operand.tag))));
      const wakes = anyOf(hits).and(operand.ready.or(wasLate).not());
      const woken = mux(
        wakes,
        oneHotMux<UInt>(
          hits,
          results.map(({ value }) => value),
        ),
        operand.value,
      );
      const value = buses.reduce((other, bus, at) => mux(required(reads[at], "bus"), bus.value, other), woken);
      return operand.with({ value, ready: operand.ready.and(isLate.not()).or(wakes).or(anyOf(reads)) });
    };
    entry.set({
      job: next.job,
      a: updated(
        next.a,
        addedLateA.bit(index),
        lateA.bit(index),
        buses.map(({ toA }) => toA.bit(index)),
      ),
      b: updated(
        next.b,
        addedLateB.bit(index),
        lateB.bit(index),
        buses.map(({ toB }) => toB.bit(index)),
      ),
    });
    // Of entries that are filled together, the lower goes to the slot that comes first.
    const ahead = required(older[index], "entry");
    when(enters, () => ahead.set(valid.or(added.and(2 ** index - 1)))).otherwise(() =>
      ahead.set(ahead.and(added.not())),
    );
  });
  return {
    work: Work.of({ valid: leaving.any(), job, a: a.value, b: b.value }),
    accepted: admissions.map(({ entry }) => entry.any()),
    delayed: admissions.map(({ delayed }) => delayed),
  };
}

/** `entry` has the bit of the entry that a slot gets, if it gets one. */
type Admission = Struct<{ entry: UInt; delayed: Bool }>;

function admit(
  config: SlotConfig,
  { precedence, offers, asking }: StationInputs,
  empty: UInt,
  unused: UInt<2>,
): Admission[] {
  const wishes = offers.map(({ buses, mayDelay }, slot) =>
    structOf({ asks: required(asking[slot], "slot"), buses, mayDelay }),
  );
  let [free, freeBuses] = [empty, unused];
  const ranked = precedence.ranked<(typeof wishes)[number]>(wishes).map(({ asks, buses, mayDelay }): Admission => {
    const hasEntry = asks.and(free.any());
    const enters = hasEntry.and(buses.le(freeBuses));
    const delayed = hasEntry.and(enters.not()).and(mayDelay).and(config.delayedOperandFetch);
    const entry = mux(enters.or(delayed), lowestOne(free), 0);
    free = config.delayedOperandFetch ? free.and(entry.not()) : mux(enters, 0, free);
    freeBuses = freeBuses.sub(mux(enters, buses, 0));
    return structOf({ entry, delayed });
  });
  return precedence.unranked<Admission>(ranked);
}
