import { Bool, generator, module, ns, numberedName, option, ps, RequestError, type Signal, Struct, UInt } from "tactus";
import { withTestbench } from "tactus/sim";
import { channelIn, channelOut } from "../channel-ports.js";
import { type Channel, channelWire, type PartOptions, selfTimed } from "../channel.js";
import { bypass } from "../couplings/bypass.js";
import type { ArbiterOptions } from "../parts/sampler.js";
import { controllerOption, settleOption } from "./options.js";
import { indices, sampleValues } from "./traffic.js";

/**
 * A priority queue with no scheduler: a pipeline folded back on itself, with a bypass between each pair of facing
 * stages. It holds two packets for each bypass. Packets may overtake each other, even at equal priority.
 */
export function priorityQueue<T extends Signal>(
  input: Channel<T>,
  bypasses: number,
  isUrgent: (packet: T) => Bool,
  options: ArbiterOptions & PartOptions = {},
): Channel<T> {
  const name = options.name ?? numberedName("queue");
  const { type, controller } = input;
  const exit = channelWire(type, { controller });
  let [outward, homeward] = [input, exit.sink];
  for (let index = 0; index < bypasses; index++) {
    const returning = channelWire(type, { controller });
    const [onward, back] = bypass(outward, returning.channel, isUrgent, { ...options, name: `${name}_bypass${index}` });
    back.into(homeward);
    [outward, homeward] = [onward, returning.sink];
  }
  outward.into(homeward);
  return exit.channel;
}

const FEWEST_STREAMED = 96;

/** A self-timed priority queue. Under load, urgent packets take the short way and the others go round. */
export const stpQueue = generator(
  "stp-queue",
  {
    /** The packets that it holds: an even number, two for each bypass. */
    capacity: option.integer({ min: 2, max: 1024 }).default(16),
    /** The bits in a packet, beside its priority. */
    width: option.integer({ min: 1, max: 1024 }).default(16),
    /** By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
    controller: controllerOption,
    /** The time that each arbiter's flip-flops get to leave a metastable state. */
    settlePs: settleOption,
  },
  ({ capacity, width, controller, settlePs }) => {
    if (capacity % 2 !== 0) throw new RequestError(`The option capacity must be even; got ${capacity}.`);
    const Packet = Struct({ urgent: Bool, value: UInt(width) });
    const design = module("stp_queue", { in: channelIn(Packet), out: channelOut(Packet) }, (io) =>
      priorityQueue(selfTimed(io.in, { controller }), capacity / 2, ({ urgent }) => urgent, {
        name: "queue",
        settle: ps(settlePs),
      }).into(io.out),
    );
    return withTestbench(design, (tb, io) => {
      // First it is filled with its output blocked. Then more packets come than the sink can take.
      const streamed = Math.max(2 * capacity, FEWEST_STREAMED);
      const packets = sampleValues(capacity + streamed, 2, 1).map((draw, index) => ({
        urgent: draw === 0n,
        value: BigInt.asUintN(width, BigInt(index)),
      }));
      const source = tb.source(io.in, packets, { stall: { until: capacity } });
      const sink = tb.sink(io.out, packets, {
        order: "any",
        after: source.count.ge(capacity),
        stall: { chance: 1, longest: ns(60) },
      });
      tb.watchdog(ns(100_000 + 1000 * capacity));
      tb.process("latencies", () => {
        tb.until(source.done.and(sink.done));
        const [urgent, other] = [true, false].map((isUrgent) => {
          const members = indices(packets.length).filter(
            (index) => index >= capacity && packets[index]?.urgent === isUrgent,
          );
          const table = tb.table(UInt(32), members);
          const total = tb.variable(UInt(64));
          tb.repeat(members.length, (at) =>
            total.set(total.add(sink.timeOf(table.at(at)).sub(source.timeOf(table.at(at))))),
          );
          const mean = total.div(members.length);
          tb.measure(isUrgent ? "urgent.latency" : "other.latency", mean);
          return mean;
        });
        // Equal packets cannot be told apart, and a very short queue has little to overtake.
        if (urgent && other && packets.length <= 2 ** width && capacity >= 8) {
          // Latency over tact is the number of packets inside. A run without stalls keeps that near one.
          const tact = source.tact(capacity, packets.length - 1);
          const isLoaded = other.shl(2).gt(tact.mul(capacity).low(64));
          const isSooner = urgent.add(urgent.shr(1)).lt(other);
          tb.assert(isSooner.or(isLoaded.not()), "urgent packets took ", urgent, " ps, and the others ", other, " ps");
        }
      });
    });
  },
);
