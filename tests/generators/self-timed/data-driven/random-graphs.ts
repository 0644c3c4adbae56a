import { dataflow, type Flow, type InputValue } from "tactus/self-timed";
import { Random } from "../../../support/random.js";

const CORNERS = [0, 1, 2, 15, 16, 0x7fff, 0x8000, 0xffff];
const PURE = ["add", "sub", "mul", "and", "or", "xor", "shl", "sra", "load", "when", "unless"] as const;

export const word = (random: Random) => (random.chance(0.4) ? random.pick(CORNERS) : random.integer(0, 0xffff));

/** A graph with no loop and no store, so that its results cannot depend on timing, and inputs for it. */
export function randomGraph(seed: number, nodes: number) {
  const random = new Random(seed);
  const names = ["a", "b", "c"];
  const graph = dataflow((g) => {
    g.memory(
      0,
      random.list(1024, 1024, () => word(random)),
    );
    const flows = names.map((name) => g.input(name));
    const unused = new Set(flows);
    const take = (): Flow => {
      const flow = random.pick(unused.size > 0 && random.chance(0.6) ? [...unused] : flows);
      unused.delete(flow);
      return flow;
    };
    for (let node = 0; node < nodes; node++) {
      const left = take();
      const flow = random.chance(0.1)
        ? left.previous(word(random))
        : left[random.pick(PURE)](random.chance(0.4) ? word(random) : take());
      flows.push(flow);
      unused.add(flow);
    }
    [...unused, random.pick(flows)].forEach((flow, index) => g.output(`y${index}`, flow));
  });
  const inputs: InputValue[] = [0, 1, 2].flatMap((generation) =>
    names.flatMap((name) => [0, 7].map((colour) => ({ name, colour, generation, value: word(random) }))),
  );
  return { graph, inputs };
}
