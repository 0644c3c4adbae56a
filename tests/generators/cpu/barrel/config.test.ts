import { barrel, threadSlot } from "tactus/cpu";
import { expect, test } from "vitest";
import { depthOf, stagesFor } from "../../../../generators/cpu/barrel/stages.js";

test("a depth is shared out in full, and 17 gives the MUP's stages", () => {
  for (let depth = 6; depth <= 32; depth++) expect(depthOf(stagesFor(depth))).toBe(depth);
  expect(stagesFor(17)).toEqual({ select: 2, fetch: 4, read: 2, execute: 3, data: 4, write: 2 });
});

test.each([
  [() => barrel({ threads: 16 }), "17 stages need as many threads, not 16"],
  [() => barrel({ stages: { data: 28 } }), "41 stages, and the most is 32"],
  [() => barrel({ preset: "wave", depth: 6 }), "stages.read must be at least 2"],
  [() => barrel({ search: { width: 32 } }), "the preset fpga has no option search"],
  [() => barrel({ preset: "motion", dataCache: { bytes: 64 } }), "the preset motion has no option dataCache"],
  [() => barrel({ preset: "motion", threads: 17 }), "at most 16 threads"],
  [() => barrel({ preset: "motion", search: { rangeX: 12 } }), "search.rangeX is 12, which is not a multiple of 8"],
  [() => barrel({ preset: "mup", dataCache: { assist: "fill-control" } }), "needs a fillPlan"],
  [() => threadSlot({ preset: "a", dataCache: { bufferLines: 2 } }), "an option of fill control"],
  [() => threadSlot({ delayedOperandFetch: true }), "needs backEnd=tomasulo"],
  [() => threadSlot({ preset: "b", backEnd: "tomasulo" }), "units.memory must be 1"],
  [() => threadSlot({ preset: "a", units: { memory: 2 } }), "at least two dataBanks"],
])("options that cannot work are refused (%#)", (build, reason) => {
  expect(build).toThrow(reason);
});
