import {
  type Bool,
  generator,
  indexWidth,
  misuse,
  module,
  mux,
  numberedName,
  option,
  ps,
  required,
  type Signal,
  Struct,
  UInt,
} from "tactus";
import { withTestbench } from "tactus/sim";
import { channelIn, channelOut } from "../channel-ports.js";
import { type Channel, type PartOptions, selfTimed } from "../channel.js";
import { bidirectional } from "../couplings/crossing.js";
import type { ArbiterOptions } from "../parts/sampler.js";
import { controllerOption, settleOption } from "./options.js";
import { indices } from "./traffic.js";

/**
 * An omega network: columns of two-by-two couplings with a perfect shuffle before each. A packet leaves by the output
 * that `destination` names. Packets with the same input and output keep their order.
 */
export function omegaNetwork<T extends Signal>(
  inputs: readonly Channel<T>[],
  destination: (packet: T) => UInt,
  options: ArbiterOptions & PartOptions = {},
): Channel<T>[] {
  const columns = Math.log2(inputs.length);
  if (!Number.isInteger(columns) || columns < 1) {
    misuse(`An omega network cannot have ${inputs.length} inputs.`, "Give 2, 4, 8 or another power of two.");
  }
  let lanes = [...inputs];
  const lane = (index: number): Channel<T> => required(lanes[index], "lane");
  const name = options.name ?? numberedName("omega");
  const half = inputs.length / 2;
  for (let column = 0; column < columns; column++) {
    const wantsB = (packet: T): Bool => destination(packet).bit(columns - 1 - column);
    const router = { aToB: wantsB, bToA: (packet: T) => wantsB(packet).not() };
    lanes = indices(half).flatMap((row) =>
      bidirectional(lane(row), lane(row + half), {
        ...options,
        mode: "non-deterministic",
        router,
        name: `${name}_column${column}_row${row}`,
      }),
    );
  }
  return lanes;
}

/** Packets from each input in the testbench's first and last phase, and between each pair of ports in the middle one. */
const [STREAMED, CONTENDED, PER_PAIR] = [32, 16, 2];

/** A self-timed N x N omega network. Each packet leaves by the output that its `dest` names. */
export const stpOmega = generator(
  "stp-omega",
  {
    /** The number of inputs, and of outputs. */
    ports: option.integer({ min: 2, max: 64, powerOfTwo: true }).default(4),
    /** The bits in a packet, beside its destination. */
    width: option.integer({ min: 1, max: 1024 }).default(6),
    /** By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
    controller: controllerOption,
    /** The time that each arbiter's flip-flop gets to leave a metastable state. */
    settlePs: settleOption,
  },
  ({ ports, width, controller, settlePs }) => {
    const addressBits = indexWidth(ports);
    const Packet = Struct({ dest: UInt(addressBits), value: UInt(width) });
    const numbers = indices(ports);
    const design = module(
      "stp_omega",
      { in: numbers.map(() => channelIn(Packet)), out: numbers.map(() => channelOut(Packet)) },
      (io) => {
        const inputs = io.in.map((port, index) => selfTimed(port, { controller }).stage({ name: `input${index}` }));
        const outputs = omegaNetwork(inputs, ({ dest }) => dest, { name: "omega", settle: ps(settlePs) });
        io.out.forEach((port, index) => outputs[index]?.into(port));
      },
    );
    return withTestbench(design, (tb, io) => {
      // A shift, which is free of conflicts; then every pair of ports; then every input to output 0.
      const phases = (from: number): number[][] => [
        indices(STREAMED).map(() => (from + 1) % ports),
        indices(PER_PAIR * ports).map((index) => (3 * index + from) % ports),
        indices(CONTENDED).map(() => 0),
      ];
      const traffic = numbers.map((from) => {
        let sequence = 0;
        const packet = (dest: number): { dest: number; value: bigint } => ({
          dest,
          value: BigInt.asUintN(width, BigInt(sequence++ * ports + from)),
        });
        return phases(from).map((phase) => phase.map(packet));
      });
      const inOrderSent = indices(3).flatMap((phase) => traffic.flatMap((own) => own[phase] ?? []));
      const namesItsSource = width >= addressBits;
      const sinks = io.out.map((port, to) =>
        tb.sink(
          port,
          inOrderSent.filter(({ dest }) => dest === to),
          { order: namesItsSource ? { key: ({ value }) => value.low(addressBits) } : "any", stall: { from: STREAMED } },
        ),
      );
      const delivered = sinks.map(({ count }) => count).reduce((sum, count) => sum.add(count));
      io.in.forEach((port, from) =>
        tb.process(`input ${from}`, () => {
          let before = 0;
          traffic[from]?.forEach((packets, phase) => {
            const table = tb.table(Packet, packets);
            tb.until(delivered.ge(before * ports));
            tb.repeat(packets.length, (index) => tb.send(port, table.at(index), phase === 1 ? {} : "never"));
            before += packets.length;
          });
        }),
      );
      tb.process("rates and fairness", () => {
        const hotSpot = required(sinks[0], "sink");
        for (const sink of sinks) tb.until(sink.done);
        for (const sink of sinks) tb.measure("unopposed.tact", sink.tact(STREAMED / 4, STREAMED - 1));
        if (!namesItsSource) return;
        const firstOf = (from: number): number => STREAMED + PER_PAIR * ports + from * CONTENDED;
        const [lastHalfway, firstDone] = [tb.variable(UInt(64)), tb.variable(UInt(64), UInt(64).ones())];
        for (const from of numbers) {
          const [halfway, done] = [
            hotSpot.timeOf(firstOf(from) + CONTENDED / 2),
            hotSpot.timeOf(firstOf(from) + CONTENDED - 1),
          ];
          lastHalfway.set(mux(halfway.gt(lastHalfway), halfway, lastHalfway));
          firstDone.set(mux(done.lt(firstDone), done, firstDone));
        }
        tb.assert(lastHalfway.lt(firstDone), "one input sent all its packets to output 0 before another had sent half");
      });
    });
  },
);
