import { describe, expect, it } from "vitest";
import { commitSelector } from "../../../../generators/cpu/rmt/commit/selector.js";
import { fetchDeference } from "../../../../generators/cpu/rmt/fetch/deference.js";
import { fetchSelector } from "../../../../generators/cpu/rmt/fetch/selector.js";
import { basicStations, type Route } from "../../../../generators/cpu/rmt/issue/route.js";
import { issueSelector } from "../../../../generators/cpu/rmt/issue/selector.js";
import { Random } from "../../../support/random.js";
import { above, expectRows, maskOf, noLimits, range, runRows, Turns } from "./unit-bench.js";

const has = (mask: number, member: number) => ((mask >> member) & 1) === 1;
const zeros = (count: number) => range(count).map(() => 0);

describe("the fetch selector", () => {
  const shape = { ...noLimits, threads: 2, fetchPolicy: "priority", holdOnMiss: false, queueHigh: 24 } as const;

  function randomRows(count: number) {
    const [random, turns] = [new Random(1), new Turns(8)];
    let previous: number | undefined;
    return range(count).map(() => {
      const priorities = range(8).map(() => random.pick([0, 1, 1, 200, 255]));
      const queued = range(8).map(() => random.integer(0, 2));
      const eligible = random.integer(0, 255);
      previous = turns.pick(
        (thread) => has(eligible, thread) && thread !== previous,
        (thread) => 4 * priorities[thread]! - queued[thread]!,
      );
      const winners = previous === undefined ? [] : [previous];
      turns.served(winners);
      return { above: above(priorities), eligible, queued, grant: maskOf(winners) };
    });
  }

  it("grants by priority, then the shortest queue, then in turn, and never idles", () =>
    expectRows(fetchSelector({ ...shape, threads: 8 }), randomRows(500)));

  it("fails that check if it is blind to priority", async () => {
    const blind = randomRows(50).map((row) => ({ ...row, above: zeros(8) }));
    expect((await runRows(fetchSelector({ ...shape, threads: 8 }), blind)).passed).toBe(false);
  });

  const calm = {
    ...{ above: above([9, 1]), missing: 0, spoiled: 0, queued: [0, 0], stages: [0, 0] },
    load: { branches: [0, 0], inFlight: [0, 0], waiting: [0, 0] },
  };
  const loaded = (key: string) => (count: number) => ({ load: { ...calm.load, [key]: [count, 0] } });
  it.each([
    ["a cache miss", {}, (missing: number) => ({ missing }), 1],
    ["a known misprediction", {}, (spoiled: number) => ({ spoiled }), 1],
    ["a well filled queue", {}, (count: number) => ({ queued: [count, 0] }), 24],
    ["many branches", { yieldBranches: 4 }, loaded("branches"), 5],
    ["many instructions in flight", { yieldInFlight: 32 }, loaded("inFlight"), 33],
    ["a lower limit on the queue", { yieldQueued: 16 }, (count: number) => ({ queued: [count, 0] }), 16],
    ["many fetch stages", { yieldStages: 2 }, (count: number) => ({ stages: [count, 0] }), 3],
    ["many waiting instructions", { yieldWaiting: 16 }, loaded("waiting"), 17],
  ])("makes the top thread yield exactly on %s", (_, limits, raise, trigger) => {
    const blocks = trigger === 1;
    const idle = { eligible: 0, grant: 0 };
    return expectRows(fetchSelector({ ...shape, ...limits }), [
      ...[{ ...calm, ...raise(trigger - 1), eligible: 3, grant: 1 }, { grant: 2 }, { grant: 1 }, idle],
      ...[{ ...calm, ...raise(trigger), eligible: 3, grant: 2 }, idle],
      ...[{ eligible: 1, grant: blocks ? 0 : 1 }, { grant: 0 }],
    ]);
  });

  it("ranks a deferring thread below the others, and above one with a full queue", () => {
    const idle = { eligible: 0, grant: 0 };
    return expectRows(fetchSelector(shape), [
      ...[{ ...calm, deferring: 1, eligible: 3, grant: 2 }, idle, { deferring: 3, eligible: 3, grant: 1 }, idle],
      { deferring: 2, queued: [24, 0], eligible: 3, grant: 2 },
    ]);
  });

  it("is told that a lower thread rests after a fetch, and a favoured one does not", () =>
    expectRows(fetchDeference({ threads: 2, yieldAfterFetch: 3, yieldDoubtful: 0 }), [
      ...[
        { favoured: 1, grant: 3, deferring: 0 },
        { grant: 0, deferring: 2 },
      ],
      ...[{ deferring: 2 }, { deferring: 2 }, { deferring: 0 }],
    ]));

  it("is told that a thread which mispredicts often has guessed enough, until it predicts well again", () =>
    expectRows(fetchDeference({ threads: 2, yieldAfterFetch: 0, yieldDoubtful: 1 }), [
      ...range(6).map(() => ({ branches: [2, 2], surprised: 1, deferring: 0 })),
      ...[
        { surprised: 0, deferring: 1 },
        { branches: [1, 2], deferring: 0 },
      ],
      ...range(5).map(() => ({ branches: [2, 2], learning: 1, deferring: 1 })),
      { deferring: 0 },
    ]));

  it("keeps the shares of the queue in priority order under the occupancy policy", () => {
    const cases = [
      { upper: [20], lower: 10, inflation: 0, grant: 4 },
      { upper: [10], lower: 10, inflation: 0, grant: 1 },
      { upper: [8], lower: 0, inflation: 0, grant: 1 },
      { upper: [9], lower: 0, inflation: 0, grant: 4 },
      { upper: [20], lower: 10, inflation: 10, grant: 1 },
      { upper: [20, 12], lower: 11, inflation: 0, grant: 4 },
      { upper: [20, 12], lower: 11, inflation: 1, grant: 2 },
    ];
    return expectRows(
      fetchSelector({ ...shape, threads: 3, fetchPolicy: "occupancy" }),
      cases.flatMap(({ upper, lower, inflation, grant }) => [
        {
          ...{ above: above([5, 5, 1]), floor: 8, eligible: upper.length === 2 ? 7 : 5, grant },
          ...{ queued: [upper[0]!, upper[1] ?? 0, lower], load: { inflation: [inflation, 0, 0] } },
        },
        { eligible: 0, grant: 0 },
      ]),
    );
  });

  it.each([false, true])("with holdOnMiss=%s decides whether a missing winner keeps the slot", (holdOnMiss) =>
    expectRows(fetchSelector({ ...shape, fetchPolicy: "occupancy", holdOnMiss }), [
      { ...calm, floor: 8, eligible: 3, missing: 1, grant: holdOnMiss ? 0 : 2 },
    ]),
  );
});

describe("the issue selector", () => {
  type RouteName = (typeof Route.members)[number];
  const shape = {
    ...noLimits,
    issueWidth: 4,
    issuePolicy: "priority",
    branchUnits: 1,
    reorderCapacity: 16,
    buffers: "capped",
    stations: basicStations,
  } as const;
  const all = (route: RouteName) => range(4).map(() => route);
  const open = (priorities: number[]) => ({
    ...{ above: above(priorities), mode: 1, routes: priorities.map(() => all("integer")) },
    ...{ queued: priorities.map(() => 4), rooms: priorities.map(() => 16), free: [8, 8, 8, 8, 1], reserved: zeros(5) },
    ...{ favoured: 1, drained: 0, paused: 0, flush: 0 },
  });
  const slot = (thread: number, before: number, route: RouteName = "integer") => ({
    ...{ valid: true, thread, route, isSecond: false, queued: before, issued: before },
  });

  it("fills the slots by priority, within each thread's queue and each station's room", () => {
    const [random, turns] = [new Random(2), new Turns(8)];
    const names = ["integer", "branch", "memory", "multiply"] as const;
    const rows = range(300).map(() => {
      const priorities = range(8).map(() => random.integer(0, 3));
      const routes = range(8).map(() => range(4).map(() => random.pick(names)));
      const [queued, rooms] = [range(8).map(() => random.integer(0, 3)), range(8).map(() => random.integer(0, 5))];
      const free = range(5).map(() => random.integer(0, 3));
      const [left, issued] = [[...free], zeros(8)];
      const stationOf = (thread: number) => names.indexOf(routes[thread]![issued[thread]!]!);
      for (let slots = 0; slots < 4; slots++) {
        const winner = turns.pick(
          (thread) => issued[thread]! < Math.min(queued[thread]!, rooms[thread]!) && left[stationOf(thread)]! > 0,
          (thread) => priorities[thread]!,
        );
        if (winner === undefined) break;
        left[stationOf(winner)]!--;
        issued[winner]!++;
      }
      turns.served(range(8).filter((thread) => issued[thread]! > 0));
      return { ...open(priorities), routes, queued, rooms, free, issued };
    });
    return expectRows(issueSelector({ ...shape, threads: 8 }), rows);
  });

  it("hands the top thread's slots on whenever it stops", () => {
    const base = open([9, 1]);
    const first = (route: RouteName) => [[route, ...all("integer").slice(1)], all("integer")];
    return expectRows(issueSelector({ ...shape, threads: 2 }), [
      { ...base, queued: [3, 4], slots: [slot(0, 0), slot(0, 1), slot(0, 2), slot(1, 0)] },
      { ...base, routes: first("memory"), free: [8, 8, 0, 8, 1], issued: [0, 4] },
      { ...base, rooms: [0, 16], issued: [0, 4] },
      { ...base, routes: first("system"), issued: [0, 4] },
      { ...base, paused: 1, issued: [0, 4] },
      { ...base, routes: first("system"), drained: 1, issued: [1, 3] },
      { ...base, ordered: 1, issued: [0, 4] },
      { ...base, flush: 1, issued: [0, 4] },
      { ...base, ordered: 0, issued: [4, 0] },
    ]);
  });

  it("keeps reserved entries for the favoured thread, and always finishes a pair", () => {
    const base = open([9, 1]);
    return expectRows(issueSelector({ ...shape, threads: 2 }), [
      { ...base, queued: [0, 4], free: [3, 0, 0, 0, 0], reserved: [2, 0, 0, 0, 0], issued: [0, 1] },
      { queued: [4, 4], issued: [3, 0] },
      { ...base, routes: [all("pair"), all("integer")], free: [8, 8, 8, 3, 1], issued: [3, 1], dequeued: [1, 1] },
      { paused: 1, issued: [1, 3], dequeued: [1, 3] },
      { paused: 0, rooms: [3, 16], issued: [2, 2] },
    ]);
  });

  it("follows the Issue Mode register", () => {
    const base = open([1, 2, 3]);
    const contexts = (low: number, list: number[]) =>
      list.reduce((word, each, at) => word | (each << (low + 3 * at)), 0);
    const assigned = 2 | contexts(4, [0, 0, 0, 1]);
    const narrow = { free: [1, 0, 0, 0, 0] };
    return expectRows(issueSelector({ ...shape, threads: 3 }), [
      { ...base, mode: 0, issued: [1, 1, 1] },
      { ...base, mode: 3, issued: [1, 1, 1] },
      { ...base, ...narrow, mode: 0, load: { branches: [0, 0, 1], inFlight: [0, 8, 8] }, issued: [0, 0, 1] },
      { mode: 1 << 2, issued: [0, 1, 0] },
      { mode: 2 << 2, issued: [1, 0, 0] },
      { ...base, mode: assigned, issued: [3, 1, 0] },
      { queued: [1, 4, 4], issued: [1, 1, 2] },
      { mode: assigned | (1 << 2) | contexts(16, [0, 1, 7, 0]), issued: [1, 2, 0] },
    ]);
  });

  it("keeps the shares of the stations in priority order under the occupancy policy", () => {
    const row = (waiting: number[], issued: number[], inflation = 0) => ({
      ...open([9, 5, 1]),
      ...{ load: { waiting, inflation: [inflation, 0, 0] }, issued },
    });
    return expectRows(issueSelector({ ...shape, threads: 3, issuePolicy: "occupancy" }), [
      row([2, 4, 6], [4, 0, 0]),
      row([6, 4, 2], [0, 0, 4]),
      row([6, 4, 4], [0, 4, 0]),
      row([4, 4, 2], [3, 0, 1]),
      row([6, 4, 4], [4, 0, 0], 2),
    ]);
  });
});

describe("the commit selector", () => {
  it("commits by priority and in program order, with one branch in a cycle", () => {
    const [random, turns] = [new Random(3), new Turns(8)];
    const rows = range(400).map(() => {
      const priorities = range(8).map(() => random.integer(0, 3));
      const done = range(4).map(() => random.integer(0, 255) & random.integer(0, 255));
      const branch = range(4).map(() => random.integer(0, 255) & random.integer(0, 255));
      const popped = zeros(8);
      let branched = false;
      for (let slots = 0; slots < 4; slots++) {
        const winner = turns.pick(
          (thread) => has(done[popped[thread]!]!, thread) && !(branched && has(branch[popped[thread]!]!, thread)),
          (thread) => priorities[thread]!,
        );
        if (winner === undefined) break;
        branched ||= has(branch[popped[winner]!]!, winner);
        popped[winner]!++;
      }
      turns.served(range(8).filter((thread) => popped[thread]! > 0));
      return { above: above(priorities), window: { done, branch }, popped };
    });
    return expectRows(commitSelector({ threads: 8, commitWidth: 4 }), rows);
  });

  it("flushes after a mispredicted branch's slot, and never between the halves of a pair", () => {
    const [none, every] = [zeros(4), [1, 1, 1, 1]];
    return expectRows(commitSelector({ threads: 1, commitWidth: 4 }), [
      { window: { done: every, branch: [0, 1, 0, 0], dooms: [0, 1, 0, 0] }, popped: [2], flush: 0 },
      { window: { branch: none, dooms: none, firstHalf: [1, 0, 0, 0] }, popped: [2], flush: 0 },
      { popped: [0], flush: 1 },
      { window: { done: [1, 0, 0, 0] }, popped: [1], flush: 0 },
      { window: { done: none, firstHalf: none }, aborts: 1, interrupts: 1, popped: [0] },
      { window: { done: [1, 0, 0, 0] }, popped: [1], flush: 0 },
      { popped: [0], flush: 0 },
      { flush: 1 },
    ]);
  });
});
