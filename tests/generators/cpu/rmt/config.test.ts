import { RequestError } from "tactus";
import { rmt, type RmtOptions } from "tactus/cpu";
import { expect, it } from "vitest";
import { resolveRmt } from "../../../../generators/cpu/rmt/config.js";

it("starts from the small preset, and lets any option override a preset", () => {
  expect(resolveRmt()).toMatchObject({ preset: "small", threads: 4, issueWidth: 2 });
  expect(
    resolveRmt({ preset: "full", threads: 3, dataCache: { ways: 2 }, instructionCache: { bytes: 0 } }),
  ).toMatchObject({
    ...{ threads: 3, fetchWidth: 8, issueWidth: 4, commitWidth: 4, contextCache: 32 },
    ...{ dataCache: { bytes: 32768, ways: 2 }, instructionCache: undefined },
  });
});

it.each<[RmtOptions, RegExp]>([
  [{ eviction: true }, /eviction needs buffers to be reserved or capped/],
  [{ sharedQueue: true }, /sharedQueue needs buffers/],
  [{ ipcControl: "feedback" }, /set fetchPolicy or issuePolicy to occupancy/],
  [{ holdOnMiss: true }, /holdOnMiss is part of fetchPolicy=occupancy/],
  [{ holdOnMiss: true, fetchPolicy: "occupancy", instructionCache: { bytes: 0 } }, /needs an instruction cache/],
  [{ preset: "tiny", fetchWidth: 8 }, /queueEntries is 4, less than the 8 entries that move in a cycle/],
  [
    { buffers: "capped", partitionSize: 8 },
    /reorderEntries \/ partitionSize is 1, and a shared buffer has from 2 to 16/,
  ],
  [{ buffers: "capped", partitionSize: 2, reorderEntries: 64 }, /partitionSize is 32/],
  [{ preset: "full", reorderEntries: 64 }, /more than 256 entries/],
  [{ historyBits: 12 }, /historyBits is 12, but .* only 8 bits/],
  [{ instructionCache: { lineBytes: 8 } }, /instruction cache cannot be built/],
  [{ preset: "tiny", instructionCache: { fillPlan: "plan.json" } }, /instructionCache.bytes is 0/],
  [{ threads: 9 }, /"threads" of rmt must be an integer from 1 to 8/],
])("refuses %j with the reason", (options, reason) => {
  expect(() => rmt(options)).toThrow(RequestError);
  expect(() => rmt(options)).toThrow(reason);
});
