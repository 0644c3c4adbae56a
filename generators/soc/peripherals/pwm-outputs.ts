import { Bool, mux, type Output, output, reg, regNext, required, UInt, when, wire } from "tactus";
import { delayBy, packFlags } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { channels, checkRange, field, register } from "../registers/description.js";
import { type ChannelOptions, moduleBits } from "./common.js";

type Settings = Readonly<Record<"top" | "compare" | "deadTime", UInt>>;
type Pair = Readonly<Record<"active" | "complement", Bool>>;
type Control = Readonly<Record<"enable" | "clear" | "triangle", Bool>>;

/** One counter, its pulse, and the complement that keeps the dead time from it on both sides. */
function carrier(control: Control, written: Settings, runs: Bool): Pair {
  const count = reg(UInt(written.top.width), 0);
  const falling = reg(Bool, false);
  const reloads = wire(Bool);
  const buffered = (value: UInt): UInt => delayBy(value, 1, { enable: reloads, initial: 0 });
  const [top, compare, deadTime] = [buffered(written.top), buffered(written.compare), buffered(written.deadTime)];
  const turns = falling.or(count.ge(top));
  const wraps = turns.and(control.triangle.not().or(count.le(1)));
  const counts = control.enable.and(control.clear.not());
  when(control.clear.or(counts.and(runs).and(wraps)), () => {
    count.set(0);
    falling.set(false);
  }).elseWhen(counts.and(runs), () => {
    count.set(mux(turns, count.sub(1), count.add(1)));
    falling.set(turns);
  });
  reloads.set(counts.not().or(runs.and(wraps)));

  const wide = (value: UInt): UInt => value.extend(Math.max(count.width, deadTime.width) + 1);
  const nearsEnd = control.triangle.not().and(wide(count).add(wide(deadTime)).gt(wide(top)));
  const pastPulse = wide(count).ge(wide(compare).add(wide(deadTime)));
  return keptApart({ active: count.lt(compare), complement: pastPulse.and(nearsEnd.not()) }, deadTime, runs);
}

/** Holds each side back until the other has rested for the dead time, however the counter or the settings jump. */
function keptApart(wanted: Pair, deadTime: UInt, runs: Bool): Pair {
  const idleTicks = reg(UInt(deadTime.width), 2 ** deadTime.width - 1);
  const wasActive = reg(Bool, false);
  const rested = idleTicks.ge(deadTime);
  const active = wanted.active.and(rested.or(wasActive));
  const complement = wanted.complement.and(rested.or(wasActive.not()));
  when(active.or(complement), () => {
    idleTicks.set(0);
    wasActive.set(active);
  }).elseWhen(runs.and(idleTicks.all().not()), () => idleTicks.set(idleTicks.add(1)));
  return { active, complement };
}

/** PWM outputs with a sawtooth or triangle carrier, and complementary pairs with dead time. By default six. */
export function pwmOutputs(options: ChannelOptions = {}): Peripheral<"pwm", Output<UInt>> {
  const { base = 0xffff7200, count = 6, width = 32 } = options;
  checkRange(count, "The number of PWM outputs", 1, 16);
  checkRange(width, "The width of a PWM counter", 2, 32);
  const buffered = "While it counts, a new value applies from the next 0";
  return peripheral(
    {
      ...{ name: "pwm", description: "PWM outputs", base, bytes: 0x200, moduleBit: moduleBits.pwm },
      registers: {
        channels: channels(count, 0x20, {
          control: register(0, "The mode", {
            enable: field(0, "Counts. With 0 the pins follow the count at which it stopped"),
            clear: field(1, "Holds the counter at 0, where the pulse is on unless COMPARE is 0"),
            positive: field(2, "The pulse is high. With 0 the pin rests high, as it does after reset"),
            level: field(3, "The constant level"),
            constant: field(4, "The pin has the constant level"),
            complement: field(5, "The pulse is the complement of channel n - 1, or of the last. Overrides bit 4"),
            triangle: field(6, "Counts up and down, in 2 x TOP ticks. A sawtooth takes TOP + 1"),
          }),
          top: register(0x04, "The highest count", { value: field([width - 1, 0], buffered) }),
          compare: register(0x08, "The pulse lasts while the count is lower", {
            value: field([width - 1, 0], buffered),
          }),
          deadTime: register(0x0c, "Ticks between this channel's pulse and its complement", {
            value: field([Math.min(width, 16) - 1, 0], buffered),
          }),
        }),
      },
      pins: output(UInt(count)),
    },
    ({ registers, pins, runs }) => {
      const waves = registers.channels.map(({ control, top, compare, deadTime }) =>
        carrier(control, { top: top.value, compare: compare.value, deadTime: deadTime.value }, runs),
      );
      const levels = registers.channels.map(({ control }, at) => {
        const [own, partner] = [required(waves[at], "channel"), required(waves.at(at - 1), "channel")];
        const ownLevel = mux(control.constant, control.level, own.active.eq(control.positive));
        return mux(control.complement, partner.complement.eq(control.positive), ownLevel);
      });
      pins.set(regNext(packFlags(levels), 2 ** count - 1));
    },
  );
}
