import { Bool, type Input, mux, reg, regNext, required, UInt, when } from "tactus";
import { delayBy } from "tactus/lib";
import { times } from "../../lib/lists.js";
import { type Peripheral, peripheral } from "../peripheral.js";
import { channels, checkRange, field, register } from "../registers/description.js";
import { asynchronousPin, type ChannelOptions, moduleBits, sampleEach, shareInterrupts } from "./common.js";

/** The two phases and the index of an encoder. */
export type EncoderPins = Record<"a" | "b" | "z", Input<Bool>>;

const INTERRUPTS = [13, 14, 15];

/** Up/down counters for two-phase encoders, each with a periodic timer. By default three. */
export function pulseCounters(options: ChannelOptions = {}): Peripheral<"pulse", EncoderPins[]> {
  const { base = 0xffff7000, count = 3, width = 32 } = options;
  checkRange(count, "The number of pulse counters", 1, 16);
  checkRange(width, "The width of a pulse counter", 2, 32);
  const whole = [width - 1, 0] as const;
  return peripheral(
    {
      ...{ name: "pulse", description: "Pulse counters", base, bytes: 0x200, moduleBit: moduleBits.counter },
      registers: {
        channels: channels(count, 0x20, {
          control: register(0, "The mode", {
            enable: field(0, "Counts every edge of A and B, upwards if A leads. A change of both is ignored"),
            clear: field(1, "Sets the count to 0", { access: "pulse" }),
            onTimer: field(2, "The event is the timer's period, and not a step onto the compare value"),
            interrupt: field(3, "Interrupts while bit 31 is set"),
            indexClears: field(4, "A rise of Z sets the count to 0"),
            indexEvent: field(5, "A rise of Z is an event too"),
            latched: field(6, "COUNT is taken once in each period of the timer"),
            pending: field(31, "There has been an event", { access: "write-1-clears" }),
          }),
          compare: register(0x04, "The count that is an event", { value: field(whole, "The count") }),
          count: register(0x08, "The count", { value: field(whole, "It wraps around", { access: "read" }) }),
          timer: register(0x0c, "The timer's period. A write restarts it", {
            value: field(whole, "In ticks; 0 is off"),
          }),
        }),
      },
      pins: times(count, () => ({ a: asynchronousPin(), b: asynchronousPin(), z: asynchronousPin() })),
      interrupts: INTERRUPTS.slice(0, count),
    },
    ({ registers, pins, interrupts, runs }) => {
      const requests = registers.channels.map(({ control, compare, count: shown, timer }, at) => {
        const { a, b, z } = required(pins[at], "pins");
        const now = sampleEach([a, b, z]);
        const before = delayBy(now, 1, { enable: runs, initial: 0 });
        const steps = runs.and(control.enable).and(now.xor(before).low(2).parity());
        const atIndex = runs.and(now.bit(2)).and(before.bit(2).not());
        const position = reg(UInt(width), 0);
        when(control.clear.or(atIndex.and(control.indexClears)), () => position.set(0)).elseWhen(steps, () =>
          position.set(position.add(mux(now.bit(0).ne(before.bit(1)), 1, UInt(width).ones()))),
        );

        const elapsed = reg(UInt(width), 1);
        const ticks = runs.and(timer.value.any());
        const expires = ticks.and(elapsed.eq(timer.value));
        when(timer.isWritten.or(expires), () => elapsed.set(1)).elseWhen(ticks, () => elapsed.set(elapsed.add(1)));
        shown.value.set(mux(control.latched, delayBy(position, 1, { enable: expires, initial: 0 }), position));

        const reaches = regNext(steps, false).and(position.eq(compare.value));
        const event = mux(control.onTimer, expires, reaches).or(atIndex.and(control.indexEvent));
        when(event, () => control.pending.set(true));
        return control.pending.and(control.interrupt);
      });
      shareInterrupts(interrupts, requests);
    },
  );
}
