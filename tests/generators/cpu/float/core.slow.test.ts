import { expect, test } from "vitest";
import { Machine } from "../../../../bench/rmt/jobs.js";
import { runRandomPrograms } from "../rmt/random-runs.js";

const machine = new Machine({ preset: "tiny", floatUnits: 1, int64: true, simd: true, sharedRegisters: true });

test("random programs run every scalar row and raise every floating-point exception, as the reference does", async () => {
  const { unexecuted, exceptions } = await runRandomPrograms(machine, 30);
  expect(unexecuted).toEqual([]);
  expect(exceptions).toEqual(expect.arrayContaining([0x14, 0x15, 0x16, 0x18]));
});
