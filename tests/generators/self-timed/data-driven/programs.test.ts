import {
  compileDataflow,
  dataDriven,
  dataflow,
  dataflowDesign,
  dataflowExamples,
  dataflowProcessor,
  type Flow,
  type DataflowGraph,
  type DataflowBuilder,
  inputPackets,
  type InputValue,
  interpretDataflow,
  runDataflow,
} from "tactus/self-timed";
import { describe, expect, test } from "vitest";
import { randomGraph } from "./random-graphs.js";

const { sums, fir, loop, histogram } = dataflowExamples;
const workload = { colours: 3, generations: 20 };
const low16 = (value: number) => ((value % 65536) + 65536) % 65536;
const valueAt = (inputs: InputValue[], name: string, colour: number, generation: number) =>
  inputs.find((input) => input.name === name && input.colour === colour && input.generation === generation)?.value ?? 0;
const repeated = (flow: Flow, count: number, step: (flow: Flow) => Flow) =>
  Array.from({ length: count }).reduce(step, flow);

describe("the interpreter agrees with plain arithmetic", () => {
  test("on (a+b)-(c+d)", () => {
    const inputs = sums.inputs(workload);
    const { outputs, waiting } = interpretDataflow(sums.graph, inputs);
    expect([outputs.length, waiting]).toEqual([60, 0]);
    for (const { colour, generation, value } of outputs) {
      const [a, b, c, d] = ["a", "b", "c", "d"].map((name) => valueAt(inputs, name, colour, generation));
      expect(value).toBe(low16(a! + b! - c! - d!));
    }
  });

  test("on the filter", () => {
    const inputs = fir.inputs(workload);
    const { outputs } = interpretDataflow(fir.graph, inputs);
    expect(outputs).toHaveLength(60);
    for (const { colour, generation, value } of outputs) {
      const x = (age: number) => valueAt(inputs, "x", colour, generation - age);
      expect(value).toBe(low16(3 * x(0) + 5 * x(1) + 7 * x(2) - 2 * x(3)));
    }
  });

  test("on the loop", () => {
    const { outputs, waiting } = interpretDataflow(loop.graph, [
      { name: "scale", value: 3 },
      { name: "n", value: 7 },
    ]);
    expect([outputs, waiting]).toMatchObject([[{ value: 3 * 5040, generation: 7 }], 0]);
  });

  test("on the histogram", () => {
    const inputs = histogram.inputs(workload);
    const counts = new Uint16Array(1024);
    const even = inputs.map(({ value }) => ++counts[value]!).filter((count) => count % 2 === 0);
    const { outputs, memory } = interpretDataflow(histogram.graph, inputs);
    expect(outputs.map(({ value }) => value)).toEqual(even);
    expect(memory).toEqual(counts);
  });
});

function expectCompiledToAgree(graph: DataflowGraph, inputs: InputValue[]) {
  const program = compileDataflow(graph);
  const run = runDataflow(program, inputPackets(program, inputs));
  const lines = (
    outputs: readonly { name: string; colour: number; generation: number; value: number; carry: boolean }[],
  ) =>
    outputs.map(({ name, colour, generation, value, carry }) => [name, colour, generation, value, carry].join()).sort();
  expect(lines(run.outputs.map((packet) => ({ ...packet, name: program.outputs[packet.node]! })))).toEqual(
    lines(interpretDataflow(graph, inputs).outputs),
  );
  return { program, run };
}

test.each(Object.entries(dataflowExamples))("%s does the same once compiled, and fits the ring", (_, example) => {
  const { run } = expectCompiledToAgree(example.graph, example.inputs(workload));
  expect(run.mostPlaces).toBeLessThanOrEqual(7);
});

test("random graphs do the same once compiled, and fit the ring wherever several inputs are admitted", () => {
  let several = 0;
  for (let seed = 1; seed <= 150; seed++) {
    const { graph, inputs } = randomGraph(seed, 1 + (seed % 20));
    const { program, run } = expectCompiledToAgree(graph, inputs);
    if (program.admitted === 1) continue;
    several++;
    expect(run.mostPlaces, `seed ${seed}`).toBeLessThanOrEqual(7);
  }
  expect(several).toBeGreaterThan(20);
});

// prettier-ignore
test.each<[RegExp, (g: DataflowBuilder) => unknown]>([
  [/has no input/, () => {}],
  [/has no output/, (g) => g.input("x")],
  [/two inputs named "x"/, (g) => [g.input("x"), g.input("x")]],
  [/two outputs named "y"/, (g) => [g.output("y", g.input("a")), g.output("y", g.input("b"))]],
  [/Nothing uses b\.mul\(3\)/, (g) => [g.output("y", g.input("a")), g.input("b").mul(3)]],
  [/Nothing feeds a junction/, (g) => g.output("y", g.input("x").add(g.junction()))],
  [/feeds itself with no operation/, (g) => { const j = g.junction(g.input("x")); g.output("y", j.feed(g.junction(j))); }],
  [/x feeds junction\(x, x\) twice/, (g) => { const x = g.input("x"); g.output("y", g.junction(x, x)); }],
  [/never gets a value/, (g) => { const j = g.junction(); g.output("y", j.feed(g.input("x").add(j))); }],
  [/constant of add is 65536/, (g) => g.input("x").add(65536)],
  [/constant of mul is 0.5/, (g) => g.input("x").mul(0.5)],
  [/undefined is not a flow/, (g) => g.input("x").add(undefined as never)],
  [/belongs to another graph/, (g) => dataflow((inner) => inner.output("y", g.input("x")))],
  [/2 words at 1023 do not fit/, (g) => g.memory(1023, [1, 2])],
  [/more than 1024 arcs/, (g) => repeated(g.input("x"), 1e5, (x) => x.add(1))],
  [/needs 65 words of the constant store/, (g) => g.output("y", repeated(g.input("x"), 65, (x) => x.add(1)))],
  [/needs 129 words of the program store/, (g) => g.output("y", repeated(g.input("x"), 64, (x) => x.add(x)))],
])("a graph is refused with %s", (message, describe) => {
  expect(() => compileDataflow(dataflow(describe))).toThrow(message);
});

test("a fault cites the line that made it", () => {
  expect(() => dataflow((g) => void g.input("x").add(-40_000))).toThrow(/programs\.test\.ts:\d+/);
});

test.each([
  [{ name: "aa", value: 1 }, /Input 0 is for "aa", which the graph does not have/],
  [{ name: "a", value: 70_000 }, /value of input 0 is 70000/],
  [{ name: "a", value: 1, colour: 8 }, /has the colour 8/],
  [{ name: "a", value: 1, generation: -1 }, /has the generation -1/],
])("the input %o is refused", (input, message) => {
  expect(() => dataflowDesign(sums.graph, [input])).toThrow(message);
});

test("inputs that would overflow the matching memory, or meet on one side, are refused", () => {
  const inputs = Array.from({ length: 65 }, (_, generation) => ({ name: "a", value: 1, generation }));
  expect(() => dataflowDesign(sums.graph, inputs.slice(1))).not.toThrow();
  expect(() => dataflowDesign(sums.graph, inputs)).toThrow(/leave 65 operands waiting at once, and it has 64 entries/);
  expect(() => dataflowDesign(sums.graph, [inputs[3]!, inputs[3]!])).toThrow(/a\.add\(b\) gets two left operands/);
});

test("copies that would overfill the ring are refused", () => {
  expect(() => dataDriven({ program: "fir", admitted: 7 })).toThrow(/ring would overflow.*Lower admitted/);
});

test("a loop that never ends is refused", () => {
  const endless = dataflow((g) => {
    const x = g.junction(g.input("x"));
    g.output("y", x.feed(x.or(1)).unless(1));
  });
  expect(() => interpretDataflow(endless, [{ name: "x", value: 1 }])).toThrow(/still running after/);
});

test("sizes out of range are refused", () => {
  const program = compileDataflow(sums.graph);
  expect(() => dataflowProcessor(program, { admitted: 8 })).toThrow(/admitted must be an integer from 1 to 7/);
});
