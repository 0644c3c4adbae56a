import { findRings, ringModel, routeBetween, simulateRing } from "tactus/constraints";
import { describe, expect, test } from "vitest";
import { Random } from "../../support/random.js";
import { handshakeLevelPs, linksOf } from "./handshake-level.js";

// prettier-ignore
const nine = linksOf([
  [18900, 4300], [10900, 5200], [27400, 5600], [15900, 4400], [10200, 6500], [27400, 7700], [9900, 5900], [25500, 5400], [26600, 5600],
]);
const even = linksOf(Array.from({ length: 5 }, () => [800, 200]));
const endless = (packets: number, maxLaps: number) => ({
  inputs: Array.from({ length: packets }, () => 0),
  lap: (packet: number) => [packet],
  admitted: packets,
  maxLaps,
});

describe("the model", () => {
  test("gives the knees, the bottleneck and what limits each occupancy", () => {
    const { curve, ...figures } = ringModel(nine);
    expect(figures).toMatchObject({ forwardPs: 172_700, backwardPs: 50_600, knees: [4, 7], bottleneck: "s5" });
    expect(curve.map(({ limit }) => limit[0]).join("")).toBe("pppppbbbfd");
  });

  test("reads lower between the knees when it is pessimistic", () => {
    const rates = ringModel(nine, { pessimistic: true }).curve.map(({ throughput }) => +throughput.toFixed(2));
    expect(rates).toEqual([0, 5.79, 11.58, 17.37, 23.16, 24.06, 24.7, 25.18, 19.76, 0]);
  });

  test("and the simulator agree with every handshake followed, on random rings at every occupancy", () => {
    const random = new Random(1);
    const LAPS = 600;
    for (let stages = 2; stages <= 12; stages++) {
      const links = linksOf(Array.from({ length: stages }, () => [random.integer(2, 40), random.integer(1, 20)]));
      for (const { packets, throughput } of ringModel(links).curve.slice(1, -1)) {
        const expectedPs = handshakeLevelPs(links, packets, 2 * LAPS) - handshakeLevelPs(links, packets, LAPS);
        const [half, whole] = [LAPS, 2 * LAPS].map((laps) => simulateRing(links, endless(packets, laps)).timePs);
        for (const ps of [(1e6 * LAPS) / throughput, whole! - half!]) {
          expect(Math.abs(ps / expectedPs - 1), `${packets} in ${stages}`).toBeLessThan(0.01);
        }
      }
    }
  });

  test("refuses what is no ring", () => {
    expect(() => ringModel([])).toThrow(/at least two links; got 0/);
    expect(() => ringModel(nine.slice(1))).toThrow(/s8->s0 is followed by a link from s1/);
    expect(() => ringModel([...even, ...even])).toThrow(/passes s0 twice/);
    expect(() => ringModel(even.map((link) => ({ ...link, forwardPs: NaN })))).toThrow(/s0->s1 takes NaN ps forward/);
    expect(() => ringModel(even.map((link) => ({ ...link, backwardPs: 0 })))).toThrow(/no time/);
  });
});

describe("among a design's links", () => {
  const links = (text: string) =>
    text.split(" ").map(([sender, receiver, slowness = 1]) => ({
      sender: sender!,
      receiver: receiver!,
      forwardPs: Number(slowness),
      backwardPs: 1,
    }));
  const rings = (text: string) => findRings(links(text)).map((ring) => ring.map(({ sender }) => sender).join(""));

  test("each ring is found once, and of loops that share stages the shortest", () => {
    expect(rings("ab bc ac cc")).toEqual([]);
    expect(rings("ia ab bc ca cx xy yx yo").sort()).toEqual(["abc", "xy"]);
    expect(rings("pa ab bc cq qr rp ca")).toEqual(["abc"]);
  });

  test("the slowest route between two stages counts", () => {
    expect(routeBetween(links("ab2 ab7 ab3 bc"), "a", "c").map(({ forwardPs }) => forwardPs)).toEqual([7, 1]);
    expect(routeBetween(links("ab bc"), "c", "a")).toEqual([]);
  });
});

describe("the simulator", () => {
  test("follows inputs, copies, erasures and outputs", () => {
    const laps: Record<string, string[]> = { a: ["b", "c"], b: [], c: ["out"], d: ["out"] };
    const run = simulateRing(even, {
      inputs: ["a", "d"],
      lap: (packet) => laps[packet]!,
      leaves: (packet) => packet === "out",
      admitted: 1,
    });
    expect(run).toMatchObject({ end: "finished", laps: 4, mostPackets: 2, timePs: 13_000 });
    expect(run.occupancy.join(" ")).toBe("0,1 4000,2 8000,1 9000,0 9000,1 13000,0");
    expect(run.departures.map(([timePs]) => timePs)).toEqual([9000, 13_000]);
  });

  test("deadlocks only when every stage is full", () => {
    expect([8, 9].map((packets) => simulateRing(nine, endless(packets, 100)).end)).toEqual(["cut-off", "deadlock"]);
    const doubling = simulateRing(even, { inputs: [0], lap: (packet) => [packet, packet] });
    expect(doubling).toMatchObject({ end: "deadlock", mostPackets: 5 });
  });

  test("refuses a workload that does not fit the ring", () => {
    expect(() => simulateRing(even, endless(6, 1))).toThrow(/admitted must be an integer from 1 to 5; got 6/);
    expect(() => simulateRing(even, endless(1, NaN))).toThrow(/maxLaps must be/);
    expect(() => simulateRing(even, { ...endless(1, 1), copiesAt: "s9" })).toThrow(/s9, which is no stage/);
  });
});
