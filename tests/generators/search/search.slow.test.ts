import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Bool, elaborate, input, type Module, module, output, UInt, when } from "tactus";
import { connect, fires, streamOut } from "tactus/lib";
import { exhaustiveSearch, readGraph, satisfies, search, searchDesign, vertexCover } from "tactus/search";
import { runTestbench, withTestbench } from "tactus/sim";
import { describe, expect, test } from "vitest";
import subsetSum from "../../../examples/search/subset-sum.js";
import { prepareTestbench } from "../../../sim/prepare.js";
import { tactus } from "../../support/cli.js";
import { Random } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { lintVerilog, verilogOf } from "../../support/verilog.js";
import { casesOf, petersen, range, vectorsOf } from "./brute-force.js";

const saved = (content: string) => join(scratch({ problem: content }), "problem");
const edgeList = (edges: number[][]) => edges.map((edge) => `${edge.join(" ")}\n`).join("");

/** What the design hands over under stalls, seen at its ports by a testbench that knows nothing of the problem. */
async function outcomeOf(design: Module) {
  const watched = withTestbench(design, (tb, io) =>
    tb.process("watch", () => {
      io.start.set(true);
      tb.tick();
      io.start.set(false);
      tb.while(io.done.not(), () => {
        io.out?.ready.set(tb.chance(0.6));
        tb.beforeEdge();
        if (io.out) when(fires(io.out), () => tb.measure("solutions", io.out.data));
        tb.tick();
      });
      tb.tick(20);
      tb.expect(io.found, io.count.any());
      tb.result("count", io.count);
    }),
  );
  const [{ failure, measures, results }] = (await runTestbench(watched, { watchdog: { ps: 1e10 } })).runs;
  expect(failure).toBeUndefined();
  return { count: Number(results.count), solutions: (measures.solutions ?? []).map(Number) };
}

test.each([
  [5, 5, 0, []],
  [5, 6, 5, [0x0fa, 0x1d5, 0x26d, 0x336, 0x38b]],
  [5, 7, 30, undefined],
])("GP(%i, 2) has, of weight %i, %i vertex covers", async (m, weight, count, solutions) => {
  const outcome = await outcomeOf(
    exhaustiveSearch({ problem: "vertex-cover", file: saved(edgeList(petersen(m))), weight }),
  );
  expect(outcome).toMatchObject({ count, ...(solutions && { solutions }) });
});

test("the dodecahedron has 0, 5 and 320 vertex covers of 11, 12 and 13", async () => {
  const file = saved(edgeList(petersen(10)));
  const design = module(
    "covers",
    {
      start: input(Bool),
      weight: input(UInt(5)),
      out: streamOut(UInt(20)),
      done: output(Bool),
      count: output(UInt(21)),
    },
    (io) => {
      const test = satisfies(vertexCover(readGraph(file)));
      const { solutions, done, count } = search({ n: 20, weight: io.weight, start: io.start, test, testStages: 2 });
      connect(solutions, io.out);
      io.done.set(done);
      io.count.set(count);
    },
  );
  const tested = withTestbench(design, (tb, io) => {
    tb.watchdog("off");
    tb.process("weights", () => {
      for (const [weight, count] of [
        [11, 0],
        [12, 5],
        [13, 320],
      ]) {
        io.weight.set(weight);
        io.start.set(true);
        tb.tick();
        io.start.set(false);
        if (weight === 12)
          for (const cover of [0x39f5a, 0x73ab5, 0x9cdad, 0xce6d6, 0xe716b]) tb.expect(tb.receive(io.out), cover);
        io.out.ready.set(weight === 13);
        tb.tickUntil(io.done);
        tb.expect(io.count, count);
      }
    });
    tb.timeLimit({ ps: 1e10 });
  });
  expect((await runTestbench(tested, { simulator: "verilator" })).failure).toBeUndefined();
});

describe("a random instance agrees with brute force", () => {
  test.each(range(1, Number(process.env.SEARCH_INSTANCES ?? 18)))("seed %i", async (seed) => {
    const random = new Random(seed);
    const n = random.integer(2, 9);
    const counter = {
      ...random.pick(casesOf(n).filter(({ weight }) => weight.min < 0.7 * n && weight.max > 0.3 * n)),
      complement: random.chance(0.3),
    };
    const problem = (["sat", "vertex-cover", "independent-set"] as const)[seed % 3];
    const mode = (["all", "all", "count", "first"] as const)[seed % 4];
    const has = (vector: number, bit: number) => ((vector >> bit) & 1) === 1;
    const clauses = random.list(1, 2 * n, () => random.list(2, 4, () => random.integer(1, n) * random.pick([1, -1])));
    const edges = random.list(1, n, () => [random.integer(0, n - 1), random.integer(0, n - 1)]);
    const solves = {
      sat: (x: number) => clauses.every((clause) => clause.some((v) => has(x, Math.abs(v) - 1) === v > 0)),
      "vertex-cover": (x: number) => edges.every(([u, v]) => has(x, u) || has(x, v)),
      "independent-set": (x: number) => !edges.some(([u, v]) => has(x, u) && has(x, v)),
    }[problem];
    const text =
      problem === "sat"
        ? `p cnf ${n} ${clauses.length}\n${clauses.map((clause) => `${clause.join(" ")} 0\n`).join("")}`
        : `p edge ${n} ${edges.length}\n${edges.map(([u, v]) => `e ${u + 1} ${v + 1}\n`).join("")}`;
    const lanes = random.pick([1, 1, 2, 3, 8]);
    const { architecture, complement, weight } = counter;
    const options = { architecture, complement, lanes, mode, problem, testStages: random.integer(0, 3) };
    const design = exhaustiveSearch({ ...options, file: saved(text), weight: `${weight.min}..${weight.max}` });

    const all = vectorsOf(counter).filter(solves);
    const { count, solutions } = await outcomeOf(design);
    const due = mode === "first" ? all.slice(0, 1) : all;
    expect(count).toBe(due.length);
    if (mode === "count" || lanes === 1) expect(solutions).toEqual(mode === "count" ? [] : due);
    else if (mode === "all") expect(solutions.toSorted()).toEqual(all.toSorted());
    else expect(solutions.filter((each) => all.includes(each))).toHaveLength(due.length);
    // Its own testbench holds it to the forecast cycles.
    expect((await runTestbench(design)).failure).toBeUndefined();
  });
});

describe("the generated testbench", () => {
  const base = { n: 6, weight: 3, test: (x: UInt) => x.bit(0) };
  test.each([
    ["a solution that is none", {}, { test: (x: UInt) => x.bit(1) }, /not a solution/],
    ["a missing solution", {}, { test: (x: UInt) => x.bit(0).and(x.ne(7)) }, /the count/],
    ["a wrong count", { mode: "count", lanes: 2 }, { test: (x: UInt) => x.bit(0).or(x.eq(56)) }, /the count/],
    ["a solution that is not found", { mode: "first" }, { test: () => Bool.of(false) }, /the count/],
    ["other cycles", {}, { architecture: "naive" }, /cycles from start to done/],
    ["a wrong count on the serial line", { uart: true, baud: 1e7, mode: "count" }, { weight: 2 }, /the count/],
  ] as const)("catches %s", async (_, shared, fault, message) => {
    const netlist = prepareTestbench(elaborate(searchDesign({ ...base, ...shared, ...fault }))).simulation;
    expect((await runTestbench(searchDesign({ ...base, ...shared }), { netlist })).failure).toMatch(message);
  });

  test("does not pass a search that is too long to check, unless it finds its first solution", async () => {
    const large = { n: 64, weight: 20, test: (x: UInt) => x.bit(20) };
    expect((await runTestbench(searchDesign(large))).failure).toMatch(/too many to simulate/);
    expect((await runTestbench(searchDesign({ ...large, mode: "first" }))).failure).toBeUndefined();
  });
});

test("a start in mid-search clears everything", async () => {
  const tested = withTestbench(exhaustiveSearch({ weight: 7, lanes: 3 }), (tb, io) => {
    tb.protocol(io.out, { monitor: false });
    tb.process("restart", () => {
      tb.repeat(12, (round) => {
        io.start.set(true);
        tb.tick();
        io.start.set(false);
        for (const flag of [io.done, io.found, io.out.valid]) tb.expect(flag, false);
        io.out.ready.set(round.bit(0));
        tb.tick(round.add(20));
      });
      tb.tickUntil(io.done);
      tb.expect(io.count, 30);
    });
  });
  expect((await runTestbench(tested)).failure).toBeUndefined();
});

test("on a board the results are text, and a key repeats them", async () => {
  const design = exhaustiveSearch({ baud: 3_000_000 }, { target: "ice40", board: "ice40-hx8k" });
  const [{ failure, output }] = (await runTestbench(design)).runs;
  expect(failure).toBeUndefined();
  expect(output.trim().split(/\r\n/)).toEqual(["0x0fa", "0x1d5", "0x26d", "0x336", "0x38b", "count 0x05"]);
  expect(await lintVerilog(verilogOf(design))).toBe("");
});

test("a test written in the language, with a cut of its own, is the one in the manual", async () => {
  const sums = range(0, 4095).map((x) =>
    [3, 5, 8, 13, 21, 34, 55, 89, 14, 27, 40, 61].filter((_, at) => (x >> at) & 1),
  );
  const count = sums.filter((items) => items.length <= 4 && items.reduce((a, b) => a + b, 0) === 100).length;
  const [{ failure, results }] = (await runTestbench(subsetSum())).runs;
  expect([failure, results.solutions]).toEqual([undefined, BigInt(count)]);
  expect(await lintVerilog(verilogOf(subsetSum()))).toBe("");
  const manual = readFileSync("docs/search.md", "utf8");
  expect(readFileSync("examples/search/subset-sum.ts", "utf8")).toContain(/```ts\n(.*?)```/s.exec(manual)![1]);
});

test("the command forecasts the run, and reports the solutions or the line at fault", async () => {
  const cwd = scratch({ "good.cnf": "p cnf 3 2\n1 2 0\n-1 3 0\n", "bad.cnf": "p cnf 3 1\n4 0\n" });
  const good = await tactus(["sim", "exhaustive-search", "--set", "file=good.cnf", "--json"], { cwd });
  expect(good.stderr).toMatch(/8 candidates .* take 8 cycles/);
  expect(JSON.parse(good.stdout)).toMatchObject({ passed: true, solutions: 4 });
  const bad = await tactus(["build", "exhaustive-search", "--set", "problem=sat", "--set", "file=bad.cnf"], { cwd });
  expect([bad.status, bad.stderr]).toEqual([2, expect.stringMatching(/bad.cnf:2: the variable 4/)]);
});
