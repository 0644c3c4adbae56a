import { indices, sampleValues } from "../designs/traffic.js";
import { dataflow } from "./check-graph.js";
import type { DataflowGraph } from "./graph.js";
import type { InputValue } from "./inputs.js";
import { RING_CAPACITY, type Tag } from "./instructions.js";

/** How much an example is given to do. */
export interface Workload {
  readonly colours: number;
  readonly generations: number;
  /** Those of the matching memory, which bound how far operands may be shuffled. By default 64. */
  readonly entries?: number | undefined;
}

/** A graph, and inputs for it that are the same in every build. */
export interface DataflowExample {
  readonly graph: DataflowGraph;
  inputs(workload: Workload): InputValue[];
}

function words(count: number, salt: number): number[] {
  return sampleValues(count, 16, salt).map(Number);
}

/** One value for each tag, generation by generation. */
function stream(name: string, { colours, generations }: Workload, salt: number): (InputValue & Tag)[] {
  return words(colours * generations, salt).map((value, index) => ({
    name,
    value,
    colour: index % colours,
    generation: Math.floor(index / colours),
  }));
}

/** Takes values at random from the first few groups that still have any. */
function shuffled(groups: InputValue[][], openGroups: number): InputValue[] {
  const open = groups.splice(0, openGroups);
  return words(groups.flat().length + open.flat().length, 9).flatMap((draw) => {
    const at = (draw >> 4) % open.length;
    const group = open[at] ?? [];
    const taken = group.splice(draw % group.length, 1);
    if (group.length === 0) open.splice(at, 1, ...groups.splice(0, 1));
    return taken;
  });
}

const sums: DataflowExample = {
  graph: dataflow((g) => {
    const [a, b, c, d] = [g.input("a"), g.input("b"), g.input("c"), g.input("d")];
    g.output("y", a.add(b).sub(c.add(d)));
  }),
  inputs(workload) {
    const streams = ["a", "b", "c", "d"].map((name, index) => stream(name, workload, index + 1));
    const groups = indices(workload.colours * workload.generations).map((at) =>
      streams.flatMap((values) => values.slice(at, at + 1)),
    );
    // A tag keeps at most two operands waiting, and may still do so while its last packets are in the ring.
    const { entries = 64 } = workload;
    return shuffled(groups, Math.max(1, Math.floor(entries / 2) - RING_CAPACITY));
  },
};

const fir: DataflowExample = {
  graph: dataflow((g) => {
    const x = g.input("x");
    const products = [-2, 7, 5, 3].map((tap) => x.mul(tap));
    g.output(
      "y",
      products.reduce((later, product) => product.add(later.previous(0))),
    );
  }),
  inputs: (workload) => stream("x", workload, 1),
};

/** Each turn of the loop is a generation, so the result's generation is the number of turns. */
const loop: DataflowExample = {
  graph: dataflow((g) => {
    const n = g.junction(g.input("n"));
    const product = g.junction(g.input("scale"));
    g.output("factorial", product.unless(n));
    const factor = n.when(n);
    product.feed(product.when(n).mul(factor).advance());
    n.feed(factor.sub(1).advance());
  }),
  inputs: (workload) =>
    stream("scale", workload, 1).flatMap(({ colour, generation, value }) => {
      const tag = { colour, generation: (8 * generation) % 256 };
      return [
        { name: "n", value: (value >> 8) % 8, ...tag },
        { name: "scale", value, ...tag },
      ];
    }),
};

const BINS = 4;

/** Counts values in bins of the data memory. Each generation loads only after the one before has stored. */
const histogram: DataflowExample = {
  graph: dataflow((g) => {
    const turn = g.junction();
    const bin = g.input("bin").after(turn);
    const count = bin.load().add(1).store(bin);
    turn.feed(count.previous(0));
    g.output("even count", count.unless(count.and(1)));
  }),
  inputs: (workload) =>
    stream("bin", workload, 1).map((input) => ({ ...input, value: BINS * input.colour + (input.value % BINS) })),
};

/** The programs of the `data-driven` generator. */
export const dataflowExamples = { sums, fir, loop, histogram };
