import { UInt } from "tactus";
import { simulate } from "tactus/sim";
import { describe, expect, it } from "vitest";
import { reservationStation } from "../../../../generators/cpu/rmt/parts/station.js";
import { Random } from "../../../support/random.js";
import { above, expectRows, range } from "./unit-bench.js";

const shape = {
  ...{
    threads: 3,
    entries: 6,
    inserts: 2,
    units: 1,
    buses: 1,
    tagBits: 4,
    valueBits: 32,
    operandBits: { a: 32, b: 32 },
  },
  ...{ wakeupLatency: 0, stationSelect: "priority-then-age" },
} as const;
const stationWith = (changes = {}) => reservationStation("station", { ...shape, ...changes }, UInt(16));
const ready = (value = 0) => ({ ready: true, value });
const entry = (thread: number, payload: number, b = ready()) => ({ valid: true, thread, payload, a: ready(), b });
const nothing = [{ valid: false }, { valid: false }];
const [a, b, c, d] = [10, 11, 12, 13];
const loading = [
  { above: above([1, 5, 9]), accepts: [7, 7], insert: [entry(0, a), entry(1, b)] },
  { insert: [entry(1, c), entry(2, d, { ready: false, value: 7 })] },
  { insert: nothing },
];
const leaving = (...order: number[]) => order.map((payload) => ({ offer: [{ taken: true, valid: true, payload }] }));
const noMore = { offer: [{ valid: false }] };
const bus = (valid: boolean) => ({ buses: [{ valid, tag: 7, value: 1234 }] });

describe("a reservation station", () => {
  it("sends the highest priority first, then the oldest, and is not blocked by an unready entry", () =>
    expectRows(stationWith(), [...loading, ...leaving(b, c, a), noMore]));

  it("reorders waiting entries when a priority changes", () =>
    expectRows(stationWith(), [...loading, { above: above([7, 5, 9]) }, ...leaving(a, b, c), noMore]));

  it("captures an operand from a bus", () =>
    expectRows(stationWith(), [
      ...[...loading, bus(true), bus(false)],
      { offer: [{ taken: true, payload: d, b: ready(1234) }] },
      ...leaving(b, c, a),
    ]));

  it.each([0, 1])("wakes an entry %i cycles after the broadcast", (wakeupLatency) =>
    expectRows(stationWith({ wakeupLatency }), [
      ...loading,
      { ...bus(true), offer: [{ payload: wakeupLatency ? b : d }] },
      { ...bus(false), offer: [{ payload: d, b: ready(1234) }] },
    ]),
  );

  it("keeps the order of age for a thousand cycles", () =>
    expectRows(stationWith(), [...loading, ...range(1000).map(() => ({})), ...leaving(b, c, a)]));

  it("can go by age alone", () => expectRows(stationWith({ stationSelect: "age" }), [...loading, ...leaving(a, b, c)]));

  it("drops a flushed thread's entries", () =>
    expectRows(stationWith(), [...loading, { flush: 2 }, { flush: 0 }, ...leaving(a), noMore]));

  it("offers a refused entry again, ahead of the later ones of its thread", () =>
    expectRows(stationWith({ inOrder: true, replay: true }), [
      ...[...loading, ...leaving(b)],
      { retry: true, offer: [{ taken: false, payload: c }] },
      { retry: false, offer: [{ taken: true, payload: b }] },
      ...[...leaving(c, a), noMore],
    ]));

  it("gives several units the best ready entries under random loads and priorities", () => {
    const random = new Random(4);
    let held: { thread: number; payload: number; awaits?: number | undefined }[] = [];
    const rows = range(600).map((cycle) => {
      const priorities = range(3).map(() => random.integer(0, 2));
      const tag = random.integer(0, 2);
      for (const each of held) if (each.awaits === tag) each.awaits = undefined;
      const best = held
        .filter((each) => each.awaits === undefined)
        .toSorted((x, y) => priorities[y.thread]! - priorities[x.thread]!);
      const taken = [random.chance(0.5), random.chance(0.4)];
      const arrivals = range(Math.min(random.integer(0, 2), 6 - held.length)).map((port) => ({
        ...{ thread: random.integer(0, 2), payload: 2 * cycle + port },
        awaits: random.chance(0.5) ? random.integer(0, 2) : undefined,
      }));
      held = [...held.filter((each) => !taken[best.indexOf(each)]), ...arrivals];
      const inserted = arrivals.map(({ thread, payload, awaits }) =>
        entry(thread, payload, { ready: awaits === undefined, value: awaits ?? 0 }),
      );
      return {
        ...{ above: above(priorities), accepts: [7, 7], buses: [{ valid: true, tag, value: 0 }] },
        insert: [...inserted, ...nothing].slice(0, 2),
        offer: taken.map((taken, unit) => ({
          taken,
          valid: unit < best.length,
          ...(best[unit] && { payload: best[unit].payload }),
        })),
      };
    });
    return expectRows(stationWith({ units: 2 }), rows);
  });

  it("stops the simulation if it is given more than it can hold", async () => {
    const run = simulate(stationWith(), async (sim, io) => {
      io.insert[0]!.valid.set(true);
      await sim.tick(8);
    });
    await expect(run).rejects.toThrow(/the station is full/);
  });
});
