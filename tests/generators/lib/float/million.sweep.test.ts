import { expect, test } from "vitest";
import { Comparison, records } from "./operations.js";

const [RUNS, EACH] = [10, 100_000];

test.each(["host", "qemu"] as const)(
  "every operation matches the %s on all pairs of edge values and on a million seeded operands",
  async (processor) => {
    const comparison = new Comparison(processor);
    const models = [await comparison.hardware("pipelined"), await comparison.hardware("iterative")];
    for (let seed = 0; seed <= RUNS; seed++) {
      const input = records(processor, seed === 0 ? { stride: 1 } : { seed, count: EACH });
      const expected = await comparison.expected(input);
      for (const run of models) expect(comparison.differences(input, expected, await run(input))).toEqual([]);
    }
  },
);
