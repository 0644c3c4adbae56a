import { elaborate, ns } from "tactus";
import {
  compileDataflow,
  dataDriven,
  dataflow,
  dataflowDesign,
  dataflowProcessor,
  inputPackets,
  type InputValue,
  type PacketValue,
} from "tactus/self-timed";
import { runTestbench, simulate } from "tactus/sim";
import { describe, expect, test } from "vitest";
import polynomial from "../../../../examples/self-timed/polynomial.js";
import { prepareTestbench } from "../../../../sim/prepare.js";
import { Random } from "../../../support/random.js";
import { lintVerilog } from "../../../support/verilog.js";
import { rtlOf } from "../netlists.js";
import { expectPassed } from "../verdicts.js";
import { word } from "./random-graphs.js";

test("the default processor passes its testbench", async () => {
  expectPassed(await runTestbench(dataDriven(), { seeds: 2 }), 2, 32);
});

test.each([
  ["fir", "ice40", 8],
  ["loop", "xilinx", 8],
  ["histogram", "intel", 3],
] as const)("%s runs on %s", async (program, target, results) => {
  const design = dataDriven({ program, entries: 24, colours: 2, generations: program === "histogram" ? 8 : 4 });
  expectPassed(await runTestbench(design, { target, seeds: 2 }), 2, results + 5);
});

test("the example passes its testbench and the linter", async () => {
  expectPassed(await runTestbench(polynomial), 1, 10);
  await lintVerilog(rtlOf(polynomial, "generic"));
});

describe("a program with every instruction", () => {
  const random = new Random(5);
  const names = ["add", "sub", "mul", "and", "or", "xor", "shl", "sra", "load", "when", "unless", "advance"] as const;
  const graph = dataflow((g) => {
    g.memory(
      0,
      random.list(1024, 1024, () => word(random)),
    );
    for (const name of names) g.output(name, g.input(`${name} left`)[name](g.input(`${name} right`)));
    // A store whose result is absorbed, and a carry that is copied and waits in the matching memory.
    g.input("kept").store(1000);
    const sum = g.input("big").add(0xff00);
    g.output("sum", sum);
    g.output("stored", sum.store(g.input("address")));
    g.output("loaded", g.input("probe").load());
  });
  const pairs = [0, 1, 2, 3, 4, 5].flatMap((generation) =>
    names.flatMap((name) => {
      const right = name === "load" ? random.integer(0, 400) : generation === 0 ? 0 : word(random);
      const left = name === "load" ? 1024 + random.integer(0, 400) : word(random);
      const pair = [
        { name: `${name} left`, value: left, generation },
        { name: `${name} right`, value: right, generation },
      ];
      return random.chance(0.5) ? pair : pair.reverse();
    }),
  );
  const inputs: InputValue[] = [
    { name: "kept", value: 4321 },
    { name: "big", value: 0x1234 },
    ...pairs.slice(0, 48),
    { name: "address", value: 1001 },
    ...pairs.slice(48),
    { name: "probe", value: 1000 },
    { name: "probe", value: 1001, generation: 1 },
  ];
  const design = dataflowDesign(graph, inputs, { entries: 6 });

  test("gives what the interpreter gives", async () => {
    expectPassed(await runTestbench(design, { seeds: 2, target: "ice40" }), 2, 70);
  });

  let prepared: ReturnType<typeof prepareTestbench> | undefined;
  test("passes with no race monitors while it is whole", async () => {
    prepared ??= prepareTestbench(elaborate(design));
    expectPassed(await runTestbench(prepared, { netlist: prepared.simulation }), 1, 70);
  });

  // prettier-ignore
  test.each([
    ["a search that ignores the node", /match_key(\d) == \{([^}]*), constant_data_packet_node\}/g, "match_key$1[17:7] == {$2}"],
    ["an entry that is never freed", "match_used & ~match_hits", "match_used"],
    ["operands that are never swapped", /\bswaps \?/g, "1'b0 ?"],
    ["a shift that loses the sign", ">>>", ">>"],
    ["a copy that goes to the same node", "_node + 7'd1", "_node + 7'd0"],
    ["credits that never come back", /debt == 3'd0(?=\), \.o\(returnsCredit)/, "1'b0"],
    ["a multiplier with no delay to cover it", /CELLS\(\d+\)(?=.* operands_send_delay_cell)/, "CELLS(0)"],
  ])("catches %s", async (_, right, wrong) => {
    prepared ??= prepareTestbench(elaborate(design));
    const netlist = prepared.simulation.map(({ name, text }) => ({ name, text: text.replace(right, wrong) }));
    expect(netlist.map(({ text }) => text)).not.toEqual(prepared.simulation.map(({ text }) => text));
    expect((await runTestbench(prepared, { netlist })).passed).toBe(false);
  });
});

test("each way of losing a packet raises its own flag, and the processor goes on", () => {
  const program = compileDataflow(
    dataflow((g) => {
      g.output("sum", g.input("a").add(g.input("b")));
      const x = g.input("x");
      for (const step of [1, 2, 3]) g.output(`y${step}`, x.add(step).add(0).add(0));
    }),
  );
  const packets = (name: string, ...generations: number[]) =>
    inputPackets(
      program,
      generations.map((generation) => ({ name, generation, value: 10 + generation })),
    );
  const [a] = packets("a", 9) as [PacketValue];
  const cases: [flag: string | undefined, PacketValue[], results: number][] = [
    [undefined, [...packets("a", 0, 1, 2, 3), ...packets("b", 3, 0, 2, 1)], 4],
    ["matchingFull", [...packets("a", 0, 1, 2, 3, 4), ...packets("b", 0, 1, 2, 3)], 4],
    ["duplicate", packets("a", 5, 5), 0],
    ["ringFull", packets("x", 0), 1],
    ["stray", [{ ...a, opcode: "output" }], 0],
    ["stray", [{ ...a, opcode: "constant" }], 0],
    ["stray", [{ ...a, opcode: "constant", node: 64 }], 0],
    ["stray", [false, true].map((isRight) => ({ ...a, node: 100, isRight })), 0],
  ];
  return simulate(dataflowProcessor(program, { entries: 4, admitted: 7 }), async (sim, io) => {
    for (const [flag, sent, results] of cases) {
      await Promise.all([io.in.put(...sent), io.out.take(results)]);
      await sim.delay(ns(1500));
      const [, [sum]] = await Promise.all([io.in.put(...packets("a", 7), ...packets("b", 7)), io.out.take(1)]);
      expect(sum).toMatchObject({ value: 34n, generation: 7n });
      const flags = await Promise.all(
        Object.entries(io.errors).map(async ([name, port]) => (await port.read()) && name),
      );
      expect(flags.filter(Boolean)).toEqual(flag ? [flag] : []);
      expect(await io.waiting.read()).toBe(false);
      await sim.delay(ns(200));
      await sim.reset();
    }
  });
});

test("all 64 entries of the matching memory can wait at once", async () => {
  const graph = dataflow((g) => g.output("difference", g.input("a").sub(g.input("b"))));
  const operands = (name: string, step: number) =>
    Array.from({ length: 64 }, (_, at) => (at * step) % 64).map((tag) => ({
      name,
      value: name === "a" ? 1000 * tag : tag,
      colour: tag % 8,
      generation: 36 * (tag >> 3),
    }));
  const inputs = [...operands("a", 1), ...operands("b", 37)];
  expect(() => dataflowDesign(graph, inputs, { entries: 63 })).toThrow("64 operands waiting");
  expectPassed(await runTestbench(dataflowDesign(graph, inputs), { raceMonitors: false }), 1, 64);
});
