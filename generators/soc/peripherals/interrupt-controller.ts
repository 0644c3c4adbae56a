import { Bool, cat, type Input, input, mux, type Output, output, regNext, select, UInt, when } from "tactus";
import { highestIndex, packFlags } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { field, type Field, register, type Register } from "../registers/description.js";
import { raiseFlags, type SignalsOfRegisters } from "../registers/hardware.js";
import { sampleEach } from "./common.js";

const TRIGGERS = "Two bits for each channel: 0 high level, 1 low level, 2 rising edge, 3 falling edge";

type InterruptRegisters = {
  triggerHigh: Register<{ modes: Field<false> }>;
  triggerLow: Register<{ modes: Field<false> }>;
  sense: Register<{ requests: Field<false> }>;
  clear: Register<{ requests: Field<false> }>;
  mask: Register<{ all: Field<true>; channels: Field<false> }>;
  latch: Register<{ level: Field<false>; clear: Field<true> }>;
};

/** The registers of an interrupt controller, from an offset. */
export function interruptRegisters(offset = 0): InterruptRegisters {
  return {
    triggerHigh: register(offset, "What triggers channels 31 to 17", { modes: field([29, 0], TRIGGERS) }),
    triggerLow: register(offset + 0x04, "What triggers channels 16 to 1", { modes: field([31, 0], TRIGGERS) }),
    sense: register(offset + 0x08, "The latched requests", {
      requests: field([31, 1], "Bit n is channel n, masked or not", { access: "write-1-clears" }),
    }),
    clear: register(offset + 0x0c, "Drops requests", {
      requests: field([31, 1], "Bit n is channel n. An active level latches again at once", { access: "pulse" }),
    }),
    mask: register(offset + 0x10, "Keeps requests from the core", {
      all: field(0, "Holds the output at level 0", { reset: 1 }),
      channels: field([31, 1], "Bit n masks channel n", { reset: 2 ** 31 - 1 }),
    }),
    latch: register(offset + 0x14, "The level that the core sees", {
      level: field([4, 0], "The highest unmasked request when the latch was last empty, or 0", { access: "read" }),
      clear: field(5, "Empties the latch. Clear the request first", { access: "pulse" }),
    }),
  };
}

/** The level for `requests`, whose bit n is channel n. */
export function interruptLevel(registers: SignalsOfRegisters<InterruptRegisters>, requests: UInt<32>): UInt<5> {
  const { triggerHigh, triggerLow, sense, clear, mask, latch } = registers;
  const modes = cat(triggerHigh.modes, triggerLow.modes);
  const now = requests.high(31);
  const before = regNext(now, 0);
  const triggered = now.bits().map((high, at) => {
    const was = before.bit(at);
    return select(modes.slice(2 * at + 1, 2 * at), [high, high.not(), high.and(was.not()), was.and(high.not())]);
  });
  when(clear.isWritten, () => sense.requests.set(sense.requests.and(clear.requests.not())));
  raiseFlags(sense.requests, packFlags(triggered));

  const highest = highestIndex(cat(sense.requests.and(mask.channels.not()), Bool.of(false)));
  const next = mux(latch.level.any(), latch.level, mux(highest.found, highest.index, 0));
  latch.level.set(regNext(mux(latch.clear, 0, next), 0));
  return mux(mask.all, 0, latch.level.resize(5));
}

/** Options of `interruptController`. */
export interface InterruptControllerOptions {
  /** The address of its registers. */
  readonly base?: number | undefined;
  /** Adds five pins, which give either the level itself or channels 31 to 27. */
  readonly levelPins?: boolean | undefined;
}

type LevelPins = { level?: Input<UInt<5>> };

/** Latches 31 requests and gives the core the number of the highest. */
export function interruptController({
  base = 0xffff9000,
  levelPins = false,
}: InterruptControllerOptions = {}): Peripheral<
  "irc",
  LevelPins,
  { interruptRequests: Input<UInt<32>>; interruptLevel: Output<UInt<5>> }
> {
  const ports: LevelPins = levelPins ? { level: input(UInt(5), { asynchronous: true }) } : {};
  return peripheral(
    {
      ...{ name: "irc", description: "The interrupt controller", base, bytes: 0x20 },
      registers: {
        ...interruptRegisters(),
        mode: register(0x18, "Where the core's level comes from", {
          normal: field(0, "1: from the latch, with the pins as channels 31 to 27. 0: straight from the pins"),
        }),
        unmask: register(0x1c, "Clears bits of the mask, and leaves the others", {
          bits: field([31, 0], "As in the mask", { access: "pulse" }),
        }),
      },
      pins: ports,
      lines: { interruptRequests: input(UInt(32)), interruptLevel: output(UInt(5)) },
    },
    ({ registers, pins, lines }) => {
      const { mask, unmask } = registers;
      const { normal } = registers.mode;
      when(unmask.isWritten, () => {
        mask.all.set(mask.all.and(unmask.bits.bit(0).not()));
        mask.channels.set(mask.channels.and(unmask.bits.high(31).not()));
      });
      const sampled = pins.level === undefined ? UInt(5).zero() : sampleEach(pins.level.bits()).resize(5);
      const level = interruptLevel(registers, lines.interruptRequests.or(mux(normal, sampled, 0).extend(32).shl(27)));
      // The pins may arrive a cycle apart, so only a level that has held for two counts.
      const steady = mux(sampled.eq(regNext(sampled, 0)), sampled, 0);
      lines.interruptLevel.set(mux(normal, level, steady));
    },
  );
}
