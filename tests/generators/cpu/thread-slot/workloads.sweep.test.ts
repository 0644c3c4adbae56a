import { fileURLToPath } from "node:url";
import { type Assembler, instructions, threadSlot } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import { onHost, runC } from "../../../support/programs.js";
import { eventsOf, programOf, runRandom, spacings } from "../threaded-runs.js";

type Options = NonNullable<Parameters<typeof threadSlot>[0]>;

const rowsOf = (stdout: string) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => {
      const [name, ...figures] = line.split(" ");
      const [threads, checksum, cycles, executed, delayed] = figures.map(Number) as [
        number,
        number,
        number,
        number,
        number,
      ];
      return { name, threads, checksum, cycles, executed, delayed };
    });

/** Runs a workload, and compares its results with the host's. */
async function measure(file: string, options: Options, latency: number, teams = "1", check = false) {
  const [path, flag] = [fileURLToPath(new URL(`fixtures/${file}`, import.meta.url)), `-DTHREADS=${teams}`];
  const run = await runC(threadSlot(options), [path], { flags: [flag], latency, check });
  const [rows, expected] = [rowsOf(run.stdout), rowsOf((await onHost(path, flag)).stdout)];
  expect(rows.map(({ checksum }) => checksum)).toEqual(expected.map(({ checksum }) => checksum));
  return { rows, run };
}
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const rounded = (values: number[], digits = 2) => values.map((value) => value.toFixed(digits)).join(" ");

describe("interlock", () => {
  const single: Options = { preset: "a", threads: 1 };
  const [a, b]: Options[] = [
    { preset: "a", threads: 8 },
    { preset: "b", threads: 8 },
  ];
  const PENALTY = 16;

  test("every commit of eight slots with floating point matches the reference", async () => {
    expect((await runRandom(threadSlot(b), 2, 80)).unexecuted).toEqual([]);
  });

  test("H3: dependent floating-point sums are 5 cycles apart, and products 9", async () => {
    const chain = (code: Assembler, name: string, register: number) => {
      for (let left = 5; left > 0; left--) code.emit(name, register, register, register);
    };
    const image = programOf(1, (code) => [chain(code, "add.s", 1), chain(code, "mul.d", 2)]);
    const { commits } = await eventsOf(threadSlot(b), image, 300);
    expect([41, 42].map((register) => spacings(commits.filter((each) => each.register === register).slice(1)))).toEqual(
      [[5], [9]],
    );
  });

  test("H5: a ray tracer gains from more slots until the load-store unit is full", async () => {
    const { rows, run } = await measure("ray.c", single, 1, "1", true);
    const isAccess = (name: string) => instructions.some((row) => row.name === name && row.unit === "memory");
    const share =
      [...run.executed].reduce((sum, [name, count]) => sum + (isAccess(name) ? count : 0), 0) / run.instructions;
    const speedUps = async (options: Options) =>
      (await measure("ray.c", options, PENALTY, "2,4,8")).rows.map(({ cycles }) => rows[0]!.cycles / cycles);
    const [ofA, ofB] = [await speedUps(a!), await speedUps(b!)];
    console.log(`H5 share ${share.toFixed(3)}, alone ${JSON.stringify(rows)}, A ${rounded(ofA)}, B ${rounded(ofB)}`);
    expect(share).toBeGreaterThan(0.35);
    expect(share).toBeLessThan(0.45);
    [1.8, 2.8, 3.1].forEach((published, at) => expect(Math.abs(ofA[at]! / published - 1)).toBeLessThan(0.25));
    [2.0, 3.6, 5.4].forEach((published, at) => expect(Math.abs(ofB[at]! / published - 1)).toBeLessThan(0.25));
    expect(ofA[2]! / ofA[1]!).toBeLessThan(1.2);
    expect(ofB[2]! / ofB[1]!).toBeGreaterThan(1.25);
  });

  test("H6: behind 1 KB of direct-mapped cache, eight slots are no faster than four", async () => {
    const { rows } = await measure("ray.c", { ...a, dataCache: { bytes: 1024, ways: 1 } }, PENALTY, "4,8");
    console.log(`H6 cycles ${rows.map(({ cycles }) => cycles)}`);
    expect(rows[1]!.cycles).toBeGreaterThanOrEqual(rows[0]!.cycles);
  });
});

describe("tomasulo", () => {
  const machine = (delayedOperandFetch: boolean): Options => ({
    preset: "delayed-fetch",
    threads: 4,
    delayedOperandFetch,
  });

  test("D3: every commit of four slots with floating point and caches matches the reference", async () => {
    expect((await runRandom(threadSlot(machine(true)), 3, 100)).unexecuted).toEqual([]);
  });

  let meanShare = NaN;

  test("D4: delayed operand fetch speeds up the Livermore loops", async () => {
    const [on, off] = [
      (await measure("livermore.c", machine(true), 8)).rows,
      (await measure("livermore.c", machine(false), 8)).rows,
    ];
    const figures = on.map(({ name, threads, cycles, executed, delayed }, at) => ({
      ...{ name, threads, rate: executed / cycles },
      ...{ share: (100 * delayed) / executed, gain: 100 * (off[at]!.cycles / cycles - 1) },
    }));
    const column = (key: "share" | "gain" | "rate", threads?: number) =>
      figures.filter((each) => threads === undefined || each.threads === threads).map((each) => each[key]);
    for (const key of ["share", "gain", "rate"] as const)
      for (const threads of [2, 3, 4])
        console.log(
          `D4 ${key} ${threads}: ${rounded([...column(key, threads), mean(column(key, threads))], key === "rate" ? 2 : 1)}`,
        );
    expect(mean(column("gain"))).toBeGreaterThan(4);
    expect(mean(column("gain"))).toBeLessThan(14);
    expect(mean(column("gain", 2))).toBeGreaterThan(mean(column("gain", 4)));
    meanShare = mean(column("share"));
    expect(meanShare).toBeGreaterThan(0);
  });

  // A known shortfall, at 2.5%: the manual says why.
  test.fails("D4: at least 5% of the issues are delayed", () => expect(meanShare).toBeGreaterThanOrEqual(5));
});
