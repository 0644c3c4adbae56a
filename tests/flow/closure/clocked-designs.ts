import {
  blackBox,
  Bool,
  currentClock,
  declareClock,
  delay,
  input,
  instance,
  memory,
  module,
  ns,
  output,
  periodOfMHz,
  ps,
  reg,
  regNext,
  UInt,
  when,
  withClock,
} from "tactus";
import { connect, mapStream, registerSlice, streamIn, streamOut, synchronise, twoClockFifo } from "tactus/lib";
import { withTestbench } from "tactus/sim";
import { Random } from "../../support/random.js";

const firstWords = Array.from({ length: 256 }, (_, index) => (index * 7) % 256);

/** Carry chains, a multiplier and a block RAM on the board's clock, against a model in plain JavaScript. */
export const accumulator = withTestbench(
  module(
    "accumulator",
    {
      write: input(Bool),
      address: input(UInt(8)),
      value: input(UInt(8)),
      total: output(UInt(20)),
      wraps: output(Bool),
    },
    (io) => {
      const words = memory(UInt(8), 256, { initial: firstWords });
      const address = regNext(io.address, 0);
      when(io.write, () => words.write(io.address, io.value));
      const word = words.readSync(address, { duringWrite: "old" });
      const total = reg(UInt(20), 0);
      total.set(total.add(word.mul(address).extend(20)));
      io.total.set(total);
      io.wraps.set(io.address.addWide(io.value).bit(8));
    },
  ),
  (tb, io) =>
    tb.process("main", () => {
      const random = new Random(1);
      const words = [...firstWords];
      let state = { address: 0, word: 0, total: 0 };
      for (let cycle = 0; cycle < 60; cycle++) {
        const [write, address, value] = [random.chance(0.5), random.integer(0, 15) * 17, random.integer(0, 255)];
        io.write.set(write);
        io.address.set(address);
        io.value.set(value);
        tb.beforeEdge();
        tb.expect(io.total, state.total);
        tb.expect(io.wraps, address + value > 255);
        tb.tick();
        state = { address, word: words[state.address]!, total: (state.total + state.word * state.address) % 2 ** 20 };
        if (write) words[address] = value;
      }
    }),
);

function counter(width: number): Bool {
  const count = reg(UInt(width));
  count.set(count.add(1));
  return count.bit(width - 1);
}

// 12 MHz times 67 over 8 is 100.5 MHz.
const pllSettings = {
  parameters: { FEEDBACK_PATH: "SIMPLE", DIVR: 0, DIVF: 66, DIVQ: 3, FILTER_RANGE: 1 },
  combinational: {},
};
const pllPorts = { RESETB: input(Bool), BYPASS: input(Bool), PLLOUTGLOBAL: output(Bool) };
const corePll = blackBox("SB_PLL40_CORE", { ...pllPorts, REFERENCECLK: input(Bool) }, pllSettings);
const padPll = blackBox("SB_PLL40_PAD", { ...pllPorts, PACKAGEPIN: input(Bool) }, pllSettings);

/** Counters on the board's clock, behind a PLL whose frequency nothing states, and on a 50 MHz pin. */
export const threeClocks = (width: number) =>
  module("three_clocks", { other: input(Bool), slow: output(Bool), fast: output(Bool) }, (io) => {
    declareClock(io.other, periodOfMHz(50));
    const far = withClock({ clock: io.other, reset: "none" }, () => counter(12));
    io.slow.set(regNext(synchronise(far).xor(counter(12))));
    const pll = instance(corePll, { REFERENCECLK: currentClock(), RESETB: true, BYPASS: false });
    io.fast.set(withClock({ clock: pll.PLLOUTGLOBAL, reset: "none" }, () => counter(width)));
  });

/** A PLL wired straight to the oscillator's pin, as on the iCEBreaker. */
export const behindPadPll = module("behind_pad_pll", { clk: input(Bool), fast: output(Bool) }, (io) => {
  const pll = instance(padPll, { PACKAGEPIN: io.clk, RESETB: true, BYPASS: false });
  io.fast.set(withClock({ clock: pll.PLLOUTGLOBAL, reset: "none" }, () => counter(4)));
});

/** A second clock that nothing gives a frequency. */
export const unknownClock = module("unknown_clock", { other: input(Bool), a: output(Bool), b: output(Bool) }, (io) => {
  io.a.set(counter(4));
  io.b.set(withClock({ clock: io.other, reset: "none" }, () => counter(4)));
});

/** A shift register whose last flip-flop sees the clock three LUTs late, so that it loses hold unless data is slowed. */
export const skewedShift = withTestbench(
  module("skewed_shift", { d: input(Bool), q: output(Bool) }, (io) => {
    const first = regNext(io.d);
    io.q.set(withClock({ clock: delay(currentClock(), 3) }, () => regNext(first)));
  }),
  (tb, io) =>
    tb.process("main", () => {
      const bits = [true, false, false, true, true, false, true, false];
      bits.forEach((bit, cycle) => {
        io.d.set(bit);
        tb.tick();
        if (cycle > 0) tb.expect(io.q, bits[cycle - 1]!);
      });
    }),
);

/** A stream that enters on a clock of its own, so its first packet comes at any phase of that clock. */
export const fromOtherClock = (periodPs: number) =>
  withTestbench(
    module(
      "from_other_clock",
      { other: input(Bool), otherReset: input(Bool), in: streamIn(UInt(8)), out: streamOut(UInt(8)) },
      (io) => {
        declareClock(io.other, ps(periodPs));
        const from = { clock: io.other, reset: io.otherReset };
        const sums = withClock(from, () => registerSlice(mapStream(io.in, (x) => x.add(77))));
        connect(twoClockFifo(sums, 2, { from, maxDelay: ns(10) }), io.out);
      },
    ),
    (tb, io) => {
      tb.source(io.in, [255, 2, 3], { clock: tb.clock(io.other), stall: "never" });
      tb.sink(io.out, [76, 79, 80]);
    },
  );
