import { DesignError } from "tactus";
import { describeArc } from "./check-graph.js";
import type { DataflowGraph } from "./graph.js";
import { checkedInputs, initialToken, type InputValue, type OutputValue } from "./inputs.js";
import { dataMemory, execute, MOST_STEPS, type Token } from "./instructions.js";

/** What a graph does with some inputs. */
export interface Interpretation {
  readonly outputs: readonly OutputValue[];
  /** The operands that still wait for a partner at the end. */
  readonly waiting: number;
  readonly memory: Uint16Array;
}

/**
 * Runs a graph as it was written, each input to its end before the next. It knows nothing of the compiler or the ring,
 * so it is the reference for both.
 */
export function interpretDataflow(graph: DataflowGraph, inputs: readonly InputValue[]): Interpretation {
  const { arcs } = graph;
  const memory = dataMemory(graph.memory);
  const outputs: OutputValue[] = [];
  const waiting = new Map<string, { side: "left" | "right"; token: Token }>();

  const partnerOf = (arc: number, side: "left" | "right", token: Token): Token | undefined => {
    const key = `${arc} ${token.colour} ${token.generation}`;
    const partner = waiting.get(key);
    if (partner?.side === side) {
      throw new DesignError(
        `${describeArc(graph, arc)} gets two ${side} operands of colour ${token.colour} and generation ` +
          `${token.generation} at once. Give them different tags; in a loop, use advance().`,
      );
    }
    if (!waiting.delete(key)) waiting.set(key, { side, token });
    return partner?.token;
  };

  const run = (first: number, firstToken: Token): void => {
    const pending: [arc: number, token: Token][] = [[first, firstToken]];
    for (const [from, token] of pending) {
      if (pending.length > MOST_STEPS) {
        throw new DesignError(`A value for ${describeArc(graph, first)} is still running after ${MOST_STEPS} steps.`);
      }
      for (const { name, arc } of graph.outputs) if (arc === from) outputs.push({ name, ...token });
      arcs.forEach((reader, arc) => {
        const give = (result: Token | undefined): void => void (result && pending.push([arc, result]));
        if (reader.kind === "junction" && reader.sources.includes(from)) give(token);
        if (reader.kind === "constant" && reader.left === from) {
          give(execute(reader.operation, token, reader.constant, memory));
        }
        if (reader.kind !== "binary") return;
        const right = reader.left === from && partnerOf(arc, "left", token);
        if (right) give(execute(reader.operation, token, right.value, memory));
        const left = reader.right === from && partnerOf(arc, "right", token);
        if (left) give(execute(reader.operation, left, token.value, memory));
      });
    }
  };

  const entries = new Map(arcs.flatMap((producer, arc) => (producer.kind === "input" ? [[producer.name, arc]] : [])));
  const started = new Set<number>();
  for (const [entry, token] of checkedInputs(inputs, entries)) {
    if (!started.has(token.colour)) {
      started.add(token.colour);
      arcs.forEach((producer, arc) => {
        if (producer.kind !== "junction" || producer.initial === undefined) return;
        run(arc, initialToken(token.colour, producer.initial));
      });
    }
    run(entry, token);
  }
  return { outputs, waiting: waiting.size, memory };
}
