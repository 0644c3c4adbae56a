import {
  addToReport,
  Bool,
  cat,
  currentClock,
  declareClock,
  generator,
  module,
  option,
  output,
  periodOfMHz,
  ps,
  reg,
  UInt,
  when,
  wire,
  withClock,
  withMasterReset,
} from "tactus";
import { loadBoard } from "tactus/constraints";
import { counter, fires, lfsr, type Stream, streamOf, streamWire } from "tactus/lib";
import { type Cells, type Channel, controllerKinds, fromStream, toStream } from "tactus/self-timed";
import { withTestbench } from "tactus/sim";
import { checkStream, scramble } from "./checker.js";

const RESET_CYCLES = 256;
const USUAL_MEGAHERTZ = 12;
/** About what a packet takes, with the checker's rests. */
const CYCLES_A_PACKET = 20;
const LEDS = ["passed", "a packet was wrong", "packets stopped", "blinks while packets flow"];

const faults = ["none", "flip", "drop", "stall"] as const;

function withFault(channel: Channel<UInt>, fault: (typeof faults)[number]): Channel<UInt> {
  const isVictim = (x: UInt): Bool => x.low(4).eq(0b1011);
  if (fault === "flip") return channel.map((x) => x.xor(isVictim(x).asUInt().extend(x.width)));
  if (fault === "drop") return channel.erase(isVictim);
  // An LFSR never gives zero.
  return fault === "stall" ? channel.erase((x) => x.ne(0)) : channel;
}

/** True for a while after the FPGA is loaded: long enough for the delay chains to drain. It needs no button. */
function powerOnReset(): Bool {
  return withClock({ reset: "none" }, () => {
    const started = reg(Bool, false);
    const age = counter(RESET_CYCLES);
    when(age.wraps, () => started.set(true));
    return started.not();
  });
}

function numbers(width: number): Stream<UInt> {
  const advance = wire(Bool);
  const source = streamOf<UInt>(Bool.of(true), lfsr(width, { enable: advance }));
  advance.set(fires(source));
  return source;
}

/** A self-timed pipeline between a clocked source and checker, with the verdict on four LEDs. It needs only a board's oscillator. */
export const boardDemo = generator(
  "board-demo",
  {
    /** The number of self-timed stages. Each has a multiplier. */
    stages: option.integer({ min: 1, max: 64 }).default(4),
    /** The bits in a packet. */
    width: option.integer({ min: 6, max: 32 }).default(10),
    /** By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
    controller: option.choice(controllerKinds),
    /** The cells on the send that leaves each stage. By default the races decide; too few light the second LED. */
    sendDelay: option.integer({ min: 0, max: 256 }),
    /** The right packets that light the first LED. Checking goes on after that. */
    packets: option.integer({ min: 1, max: 2 ** 24 }).default(200),
    /** Breaks the pipeline on purpose: it spoils some packets, loses some, or lets none through. */
    fault: option.choice(faults).default("none"),
  },
  ({ stages, width, controller, sendDelay, packets, fault }, context) => {
    const resources = context.board === undefined ? undefined : loadBoard(context.board).resources;
    const period = resources?.get("clock")?.period ?? periodOfMHz(USUAL_MEGAHERTZ);
    const dark = resources?.get("led")?.activeLow === true ? 0b1111 : 0;
    const cells: Cells = sendDelay ?? "auto";

    const design = module("board_demo", { led: output(UInt(4)) }, (io) => {
      declareClock(currentClock(), period);
      const reset = powerOnReset();
      withClock({ reset }, () => {
        const { sink, stream: results } = streamWire(UInt(width));
        withMasterReset(reset, () => {
          let channel = withFault(fromStream(numbers(width), { controller }), fault);
          for (let stage = 0; stage < stages; stage++) channel = channel.stage(scramble, { sendDelay: cells });
          toStream(channel, sink);
        });
        const { passed, wrong, stalled } = checkStream(results, stages, packets);
        const blink = reg(Bool, false);
        const halfSecond = counter(Math.ceil(0.5e12 / period.ps / CYCLES_A_PACKET), { enable: fires(results) });
        when(halfSecond.wraps, () => blink.set(blink.not()));
        io.led.set(cat(blink, stalled, wrong, passed).asUInt().xor(dark));
      });
      const rows = LEDS.map((meaning, index) => [`led[${index}]`, meaning]);
      addToReport({ tables: [{ title: "The LEDs", columns: ["Port", "When lit"], rows }] });
    });

    return withTestbench(design, (tb, io) => {
      // The design's own watchdog must answer first.
      tb.watchdog(ps(period.ps * (RESET_CYCLES + 256 * (stages + 2) * (packets + 8))));
      tb.process("watch", () => {
        const lit = io.led.xor(dark);
        tb.tick(RESET_CYCLES);
        tb.tickUntil(lit.low(3).ne(0));
        tb.assert(lit.bit(1).not(), "the second LED is lit: a packet was wrong");
        tb.assert(lit.bit(2).not(), "the third LED is lit: packets stopped");
        tb.expect(lit.bit(0), true, "the first LED");
      });
    });
  },
);
