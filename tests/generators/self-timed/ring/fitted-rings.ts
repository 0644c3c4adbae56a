import { elaborate, type Module } from "tactus";
import { delayModel, findRings, modelTiming, ringModel } from "tactus/constraints";
import { stpRing } from "tactus/self-timed";
import { runTestbench } from "tactus/sim";
import { expect } from "vitest";
import { prepareTestbench } from "../../../../sim/prepare.js";
import { Random } from "../../../support/random.js";

/** The forward and backward time of the link that leaves each stage, in multiples of 100 ps. */
export type LinkTimes = readonly (readonly [forwardPs: number, backwardPs: number])[];

/** The optimised links of Inoue's processor, from its merge to its branch. */
// prettier-ignore
export const processorRing: LinkTimes = [
  [18900, 4300], [10900, 5200], [27400, 5600], [15900, 4400], [10200, 6500], [27400, 7700], [9900, 5900], [25500, 5400], [26600, 5600],
];

/** An odd number of links: one with a tact of 20 ns, and uneven others with these means. */
export function unevenRing(stages: number, forwardPs: number, backwardPs: number): LinkTimes {
  const random = new Random(stages);
  const offsets = Array.from({ length: stages >> 1 }, () => [random.integer(-25, 25), random.integer(-4, 4)] as const);
  const half = (stepPs: number): LinkTimes =>
    offsets.map(([forward, backward]) => [forwardPs + stepPs * forward, backwardPs + stepPs * backward]);
  return [...half(100), [18000, 2000], ...half(-100)];
}

const CELL_PS = 50;
const cell = { minPs: CELL_PS, maxPs: CELL_PS };
const fineModel = delayModel("generic", { gate: cell, cell });

/** `stp-ring` with delay buffers that give its links those times. */
export function fittedRing(times: LinkTimes, packets: number) {
  const stages = times.length;
  const loaded = Array.from({ length: packets }, (_, packet) => stages - 1 - Math.floor((packet * stages) / packets));
  // A link is four gates forward and two back. The tap adds one to each, and a loaded stage two forward.
  const sendDelay = times.map(
    ([forward, backward], stage) => (forward - backward) / (2 * CELL_PS) - (loaded.includes(stage) ? 2 : 1),
  );
  const ackDelay = times.map((_, stage) => times.at(stage - 1)![1] / CELL_PS - (stage === 0 ? 3 : 2));
  return stpRing({ stages, packets, sendDelay, ackDelay });
}

/** The model of a ring from its own timing, and the throughput at its port with every gate at its slowest. */
export async function modelAndMeasure(ring: Module, model = fineModel) {
  const design = elaborate(ring);
  const timing = modelTiming(design, { model });
  const conditions = { corner: "max", stalls: false, raceMonitors: false } as const;
  const { failure, runs } = await runTestbench(prepareTestbench(design, timing), conditions);
  expect(failure).toBeUndefined();
  return {
    predicted: ringModel(findRings(timing.result.links)[0]!),
    throughput: 1e6 / Number(runs[0]!.measures["out.tact"]![0]),
  };
}

/** Simulates the ring at each occupancy, and expects the model within 3%. Gives the throughputs and the worst error. */
export async function sweepOccupancy(times: LinkTimes, knees: readonly number[]) {
  const throughputs = [];
  let worst = 0;
  for (let packets = 1; packets < times.length; packets++) {
    const { predicted, throughput } = await modelAndMeasure(fittedRing(times, packets));
    const error = Math.abs(predicted.curve[packets]!.throughput / throughput - 1);
    expect(predicted.knees).toEqual(knees);
    expect.soft(error, `${packets} packets`).toBeLessThan(0.03);
    throughputs.push(throughput);
    worst = Math.max(worst, error);
  }
  return { throughputs, worst };
}
