import { misuse, required } from "tactus";
import { draftGraph, type DataflowGraph, type DataflowBuilder, type Producer } from "./graph.js";

const DESCRIBED_DEPTH = 3;

/** The arcs that a producer reads. */
function operandsOf(producer: Producer): readonly number[] {
  if (producer.kind === "input") return [];
  if (producer.kind === "junction") return producer.sources;
  return producer.kind === "binary" ? [producer.left, producer.right] : [producer.left];
}

/** An arc as its designer wrote it, for messages: `a.add(b).mul(3)`. */
export function describeArc(graph: DataflowGraph, arc: number, depth = DESCRIBED_DEPTH): string {
  const producer = required(graph.arcs[arc], "arc");
  if (producer.kind === "input") return producer.name;
  if (depth === 0) return "...";
  const inner = (operand: number): string => describeArc(graph, operand, depth - 1);
  if (producer.kind === "junction") return `junction(${producer.sources.slice(0, 4).map(inner).join(", ")})`;
  const right = producer.kind === "binary" ? inner(producer.right) : producer.constant;
  return `${inner(producer.left)}.${producer.operation}(${right})`;
}

/** The arcs that can ever carry a value. */
function reachedArcs({ arcs }: DataflowGraph): Set<number> {
  const reached = new Set<number>();
  const isReached = (arc: number): boolean => reached.has(arc);
  for (let before = -1; before < reached.size;) {
    before = reached.size;
    arcs.forEach((producer, arc) => {
      const fires =
        producer.kind === "junction"
          ? producer.initial !== undefined || producer.sources.some(isReached)
          : operandsOf(producer).every(isReached);
      if (fires) reached.add(arc);
    });
  }
  return reached;
}

/** The arcs whose values reach a junction with no operation on the way. It refuses one that gets there twice. */
function checkJunction(graph: DataflowGraph, junction: number): void {
  const seen = new Set([junction]);
  for (const arc of seen) {
    const producer = graph.arcs[arc];
    for (const source of producer?.kind === "junction" ? producer.sources : []) {
      if (source === junction) {
        misuse(`${describeArc(graph, junction)} feeds itself with no operation between.`, "Compute in the loop.");
      }
      if (seen.has(source)) {
        misuse(`${describeArc(graph, source)} feeds ${describeArc(graph, junction)} twice.`, "Feed it once.");
      }
      seen.add(source);
    }
  }
}

/**
 * Describes a dataflow graph, and refuses one that is malformed.
 *
 * @example dataflow((g) => g.output("y", g.input("x").mul(3).add(1)))
 */
export function dataflow(describe: (graph: DataflowBuilder) => void): DataflowGraph {
  const graph = draftGraph(describe);
  const { arcs, outputs } = graph;
  if (!arcs.some(({ kind }) => kind === "input")) misuse("The graph has no input.", "Add one with input().");
  if (outputs.length === 0) misuse("The graph has no output.", "Add one with output().");
  arcs.forEach((producer, arc) => {
    if (producer.kind !== "junction") return;
    if (producer.sources.length === 0) misuse("Nothing feeds a junction of the graph.", "Call its feed().");
    checkJunction(graph, arc);
  });
  const reached = reachedArcs(graph);
  const used = new Set([...arcs.flatMap(operandsOf), ...outputs.map(({ arc }) => arc)]);
  arcs.forEach((producer, arc) => {
    if (!reached.has(arc)) {
      misuse(
        `${describeArc(graph, arc)} never gets a value: it waits for its own result.`,
        "Feed the loop from an input too, or close it with previous().",
      );
    }
    const isStore = "operation" in producer && producer.operation === "store";
    if (!used.has(arc) && !isStore) misuse(`Nothing uses ${describeArc(graph, arc)}.`, "Use it, or leave it out.");
  });
  return graph;
}
