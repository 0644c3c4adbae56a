import { Bool, type Input, input, mux, reg, UInt, when } from "tactus";
import { delayBy, synchronise } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { channels, checkRange, field, register } from "../registers/description.js";
import { stickyFlag } from "../registers/hardware.js";
import { type ChannelOptions, moduleBits, shareInterrupts } from "./common.js";

const INTERRUPTS = [7, 8, 17];

/** Measures how long each pin is high and low, over a number of periods. By default three channels. */
export function pwmInputs(options: ChannelOptions = {}): Peripheral<"pwmIn", Input<UInt>> {
  const { base = 0xffff7400, count = 3, width = 32 } = options;
  checkRange(count, "The number of PWM inputs", 1, 16);
  checkRange(width, "The width of a PWM input's counters", 2, 32);
  const read = { access: "read" } as const;
  const total = { value: field([width - 1, 0], "In ticks. It stops at all ones", read) };
  return peripheral(
    {
      ...{ name: "pwmIn", description: "PWM inputs", base, bytes: 0x200, moduleBit: moduleBits.pwmInput },
      registers: {
        channels: channels(count, 0x20, {
          control: register(0, "A period runs from one rise to the next", {
            interrupt: field(0, "Interrupts while bit 31 is set"),
            clear: field(1, "Clears bit 31", { access: "pulse" }),
            periods: field([5, 2], "The periods in a set; 0 counts as 1", { reset: 1 }),
            current: field([9, 6], "The period being measured, from 1", read),
            pending: field(31, "A set has ended", read),
          }),
          high: register(0x04, "The high time of the last set", total),
          low: register(0x08, "The low time of the last set", total),
        }),
      },
      pins: input(UInt(count), { asynchronous: true }),
      interrupts: INTERRUPTS.slice(0, count),
    },
    ({ registers, pins, interrupts, runs }) => {
      const requests = registers.channels.map(({ control, high, low }, at) => {
        // It starts high, so that a pin that is high at reset does not seem to rise.
        const level = synchronise(pins.bit(at), { initial: true });
        const rises = runs.and(level).and(delayBy(level, 1, { enable: runs, initial: true }).not());
        const started = stickyFlag(rises, Bool.of(false));
        const period = reg(UInt(4), 1);
        const ends = rises.and(started).and(period.ge(control.periods));
        const begins = ends.or(rises.and(started.not()));
        when(rises, () => period.set(mux(begins, 1, period.add(1))));
        const timeAt = (wanted: boolean): UInt => {
          const sum = reg(UInt(width), 0);
          const counts = runs.and(level.eq(wanted)).and(sum.all().not());
          when(begins, () => sum.set(Number(wanted))).elseWhen(counts, () => sum.set(sum.add(1)));
          return delayBy(sum, 1, { enable: ends, initial: 0 });
        };
        high.value.set(timeAt(true));
        low.value.set(timeAt(false));
        control.current.set(period);
        control.pending.set(stickyFlag(ends, control.clear));
        return control.pending.and(control.interrupt);
      });
      shareInterrupts(interrupts, requests);
    },
  );
}
