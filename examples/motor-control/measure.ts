import { Bool, type InstanceIo, type Literal, mux, ps, type SignalOf, UInt, when } from "tactus";
import type { Clock, Testbench } from "tactus/sim";
import { Settings } from "./switches.js";
import type { RigPorts } from "./system.js";

type Experiment = Record<keyof Literal<SignalOf<typeof Settings>>, boolean>;

const loaded = { compute: true, data: true, events: true, preempts: true, equalThreads: false, equalPackets: false };

export const experiments = {
  idle: { ...loaded, compute: false, data: false, events: false },
  loaded,
  "no-preemption": { ...loaded, preempts: false },
  "data-only": { ...loaded, events: false, preempts: false },
  "equal-threads": { ...loaded, equalThreads: true },
  equal: { ...loaded, equalThreads: true, equalPackets: true },
};

/** 25 MHz, and a crystal that is 0.37% faster. */
const [DRIVE_PS, CONTROLLER_PS] = [40_000, 39_853];
/** As in node.h. */
const [PERIOD_CYCLES, COUNTS_PER_PERIOD] = [5000, 150];
/** The speed is judged over so many periods at the end. */
const JUDGED_PERIODS = 4;

/** Counts the cycles in which a signal inside the design is high. */
function countHigh(tb: Testbench, clock: Clock, paths: readonly string[]): UInt<32> {
  const count = tb.variable(UInt(32));
  tb.monitor("count", () => {
    clock.tick();
    for (const path of paths) count.set(count.add(mux(tb.probe(path, Bool), UInt(32).of(1), 0)));
  });
  return count;
}

/**
 * Times the loop in cycles of the drive: from the moment at which the pulse counter takes its sample to the write of
 * the duty that answers it. Halfway through, the brake comes on.
 */
export function measureLoop(tb: Testbench, io: InstanceIo<RigPorts>, experiment: Experiment, length: number): void {
  const clock = tb.clock(io.drive.clock, { period: ps(DRIVE_PS) });
  tb.reset(io.drive.reset, { clock });
  tb.reset(io.controller.reset, { clock: tb.clock(io.controller.clock, { period: ps(CONTROLLER_PS) }) });
  tb.watchdog("off");
  const settings = tb.parameter("settings", Settings, experiment);
  const periods = tb.parameter("periods", UInt(32), length);
  const isSampled = tb.probe("drive.pulse_block.channels0_control_pending", Bool);
  const setsDuty = tb.probe("drive.pwm_block.channels0_compare_isWritten", Bool);
  const work = {
    events: countHigh(tb, clock, ["drive.link_block.links0_inRelease_isWritten"]),
    dataPackets: countHigh(tb, clock, ["drive.link_block.links1_inRelease_isWritten"]),
    instructions: countHigh(tb, clock, ["drive.core.commits_0_valid", "drive.core.commits_1_valid"]),
  };

  const [worst, answers] = [tb.variable(UInt(64)), tb.variable(UInt(32))];
  const [latest, served] = [tb.variable(UInt(64)), tb.variable(UInt(64))];
  tb.monitor("samples", () => {
    tb.rise(isSampled);
    latest.set(tb.now);
    tb.fall(isSampled);
    served.set(latest);
  });
  tb.monitor("answers", () => {
    clock.tick();
    when(setsDuty, () => {
      const latency = tb.hold(tb.now.sub(served).div(DRIVE_PS));
      tb.measure("latency", latency);
      when(latency.gt(worst), () => worst.set(latency));
      answers.set(answers.add(1));
    });
  });

  tb.process("main", () => {
    io.settings.set(settings);
    const run = (count: UInt<32> | number): void =>
      tb.repeat(count, () => {
        clock.tick(PERIOD_CYCLES);
        tb.expect(io.stopped, false, "the pin that shows a lost or wrong packet");
      });
    run(periods.shr(1));
    io.brake.set(true);
    run(periods.sub(periods.shr(1)).sub(JUDGED_PERIODS));
    const before = tb.hold(io.steps);
    run(JUDGED_PERIODS);
    const speed = io.steps.sub(before).div(JUDGED_PERIODS);
    for (const [name, value] of Object.entries({ worstLatency: worst, answers, speed, ...work })) {
      tb.measure(name, value);
      tb.print(`${name}: `, value);
    }
    tb.assert(answers.any(), "the loop has never run");
    // Only a loop whose events queue with the load is expected to miss its period.
    when(settings.equalPackets.not(), () => {
      tb.assert(worst.lt(PERIOD_CYCLES), "the loop has missed its period, and taken ", worst, " cycles");
      tb.assert(speed.ge(COUNTS_PER_PERIOD - 2).and(speed.le(COUNTS_PER_PERIOD + 2)), "the speed is ", speed);
    });
  });
}
