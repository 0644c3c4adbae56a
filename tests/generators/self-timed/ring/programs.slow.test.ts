import { compileDataflow, dataflowExamples, timeDataflow } from "tactus/self-timed";
import { expect, test } from "vitest";
import { compareRuns } from "./programs.js";

test.each(["sums", "fir", "loop", "histogram"] as const)(
  "the time of %s, lap by lap, is within 3 percent of the processor's at gate level",
  async (name) => {
    const { error, run, gateLevelPs } = await compareRuns(name, 8);
    console.log(`${name}: ${run.laps} laps, ${gateLevelPs} ps at gate level, error ${(100 * error).toFixed(1)}%`);
    expect(Math.abs(error)).toBeLessThan(0.03);
  },
);

test("links that are not the processor's are refused", () => {
  const program = compileDataflow(dataflowExamples.sums.graph);
  expect(() => timeDataflow(program, [], { links: [] })).toThrow(/not the links of a data-driven processor/);
});
