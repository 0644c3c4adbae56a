import { Bool, Enum, mux, reg, regNext, type SignalOf, Struct, switchOn, UInt, when } from "tactus";
import { fires, indexToOneHot, type Stream } from "tactus/lib";

/** One word for one slave, with that slave's mode. */
export const SpiJob = Struct({
  ...{ slave: UInt(2), data: UInt(32), receives: Bool, lowFirst: Bool, size: UInt(5) },
  ...{ idleHigh: Bool, samplesOnFall: Bool, ratio: UInt(22) },
});

/** Each but the first lasts half a period. The clock takes its idle level before the slave is selected. */
const Phase = Enum("Phase", ["idle", "settle", "lead", "present", "sampled", "trail"]);

export interface SpiShifter {
  readonly clock: Bool;
  readonly out: Bool;
  /** A bit for each slave, high while it is selected. */
  readonly selected: UInt;
  readonly busy: Bool;
  readonly receives: Bool;
  readonly word: UInt<32>;
}

/** Moves words over the wires. Every output to a pin comes from a register. */
export function spiShifter(jobs: Stream<SignalOf<typeof SpiJob>>, incoming: Bool): SpiShifter {
  const phase = reg(Phase, "idle");
  const job = reg(SpiJob, SpiJob.zero());
  const [elapsed, sent, word] = [reg(UInt(22), 1), reg(UInt(5), 0), reg(UInt(32), 0)];
  const busy = phase.ne("idle");
  const halfEnds = busy.and(elapsed.eq(job.ratio));
  const position = mux(job.lowFirst, sent, job.size.sub(sent));
  elapsed.set(mux(busy.and(halfEnds.not()), elapsed.add(1), 1));
  jobs.ready.set(busy.not());
  when(fires(jobs), () => {
    job.set(jobs.data);
    phase.set("settle");
    sent.set(0);
    word.set(0);
  });
  when(halfEnds, () =>
    switchOn(phase)
      .is("settle", () => phase.set("lead"))
      .is("lead", () => phase.set("present"))
      .is("present", () => phase.set("sampled"))
      .is("sampled", () => {
        when(sent.eq(job.size), () => phase.set("trail")).otherwise(() => {
          phase.set("present");
          sent.set(sent.add(1));
        });
      })
      .otherwise(() => phase.set("idle")),
  );
  // The pins follow the phase by a cycle, so this is the edge at which the slave samples too.
  when(regNext(halfEnds.and(phase.eq("present")), false), () => word.bit(position).set(incoming));

  const isSelected = busy.and(phase.ne("settle"));
  const clock = mux(phase.isAny("present", "sampled"), phase.eq("present").eq(job.samplesOnFall), job.idleHigh);
  return {
    clock: regNext(clock, false),
    out: regNext(isSelected.and(job.data.bit(position)), false),
    selected: regNext(mux(isSelected, indexToOneHot(job.slave, 4), 0), 0),
    ...{ busy, word, receives: halfEnds.and(phase.eq("trail")).and(job.receives) },
  };
}
