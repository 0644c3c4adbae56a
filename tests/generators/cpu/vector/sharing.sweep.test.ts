import { expect, test } from "vitest";
import { reservationModes } from "../../../../generators/cpu/vector/meanings.js";
import { range } from "../rmt/unit-bench.js";
import { runTrials } from "./host.js";
import { define, fill, narrow, step, sums, values } from "./trials.js";

test("in every mode, filling all registers leaves a neighbour's alone", async () => {
  const trials = reservationModes.map((mode) => {
    const [count, length] = [(64 * 2 ** (mode >> 2)) / (8 << (mode & 3)), 8 << (mode & 3)];
    const own = [step("virsv", {}, mode), ...fill(count, 100), ...sums(range(count))];
    const dawdling = range(24).map(() => step("vilw", { vt: 15 }, { area: "table", offset: 0 }));
    const neighbour = [step("virsv", {}, 4), ...fill(2, 7), ...dawdling, ...sums([0, 1])];
    return { programs: mode >> 2 === 3 ? [own] : [neighbour, own], count, length };
  });
  (await runTrials({ ...narrow, integerLanes: 4 }, trials)).forEach((threads, index) => {
    const { count, length } = trials[index]!;
    expect(values(threads.at(-1)!)).toEqual(range(count).map((register) => BigInt(length * (100 + register))));
    if (threads.length === 1) return;
    expect(values(threads[0]!)).toEqual([56n, 64n]);
    expect(threads[0]!.at(-4)!.cycle).toBeGreaterThan(threads[1]!.find(({ name }) => name === "vimfs")!.cycle);
  });
});

test("a higher thread waits for a whole compound instruction, unless compoundPreempt is on", async () => {
  const chain = define(
    0,
    range(16).map((at) => [at % 4, 7, 0]),
  );
  const low = [step("virsv", {}, 0xa), ...chain, ...range(3).map(() => step("vieci"))];
  const high = [step("virsv", {}, 4), ...range(40).flatMap(() => sums([0]))];
  const longestWait = async (compoundPreempt: boolean) => {
    const [threads] = await runTrials({ ...narrow, compoundPreempt }, [{ programs: [low, high], priorities: [0, 1] }]);
    const reads = threads![1]!.filter(({ name }) => name === "vimfs").map(({ cycle }) => cycle);
    return Math.max(...reads.slice(1).map((cycle, index) => cycle - reads[index]!));
  };
  // Each entry keeps the one pipeline for 16 cycles.
  expect(await longestWait(false)).toBeGreaterThan(15 * 16);
  expect(await longestWait(true)).toBeLessThan(2 * 16);
});
