import { elaborate } from "tactus";
import { modelTiming } from "tactus/constraints";
import { waveStage } from "tactus/wave";
import { expect, test } from "vitest";
import { modelledGraph } from "../../../constraints/timing/modelled-graph.js";
import { rebalanceWaves } from "../../../constraints/wave/rebalance.js";
import { holdsAt, waveStages } from "../../../constraints/wave/stage-timing.js";

const design = elaborate(
  await waveStage({ logic: "multiplier", width: 4, waves: 2, periodPs: 5000 }, { target: "ice40" }),
  { target: "ice40" },
);
const built = modelTiming(design);

/** The modelled graph with an arc for each cell of a delay buffer, as a routed graph has. */
function graphOf(model, lengths) {
  const graph = modelledGraph(design, model, lengths);
  const cellsInto = new Map(built.plan.chains.map(({ name, signal }) => [graph.nodesOf(signal)[0], lengths.get(name)]));
  let { size } = graph;
  const arcs = graph.arcs.flatMap((arc) => {
    const cells = cellsInto.get(arc.to) || 1;
    const nodes = [arc.from, ...Array.from({ length: cells - 1 }, () => size++), arc.to];
    return nodes
      .slice(1)
      .map((to, at) => ({ from: nodes[at], to, minPs: arc.minPs / cells, maxPs: arc.maxPs / cells }));
  });
  return { ...graph, arcs, size };
}

function stageWith(lengths) {
  const { model, result } = modelTiming(design, { lengths });
  const graph = graphOf(model, lengths);
  const [stage] = waveStages(result, graph);
  const rebalanced = rebalanceWaves([stage], graph, lengths, { cell: { minPs: 900, maxPs: 1100 } });
  return {
    holds: holdsAt(stage, 5000),
    lost: result.races.filter(({ slackPs }) => slackPs < 0).map(({ kind }) => kind),
    rebalanced,
  };
}

test("a stage that holds keeps its delay buffers", () => {
  expect(stageWith(built.lengths)).toEqual({ holds: true, lost: [], rebalanced: built.lengths });
});

test.each([
  ["no cells", () => 0, "hold"],
  ["one more cell in each buffer", (cells) => cells + 1, "setup"],
])("a stage with %s is brought back into its window", (_change, change, lost) => {
  const broken = stageWith(new Map([...built.lengths].map(([name, cells]) => [name, change(cells)])));
  expect(broken).toMatchObject({ holds: false, lost: [lost] });
  expect(stageWith(broken.rebalanced)).toMatchObject({ holds: true, lost: [] });
});
