import { describe, expect, it } from "vitest";
import { Machine } from "../../../../bench/rmt/jobs.js";
import * as experiments from "../../../../bench/rmt/priorities.js";
import { runRandomPrograms } from "./random-runs.js";
import { shown } from "./shown.js";

const feedback = new Machine({
  preset: "small",
  threads: 8,
  fetchPolicy: "occupancy",
  issuePolicy: "occupancy",
  ipcControl: "feedback",
});

describe("the occupancy policies with feedback", () => {
  it("match the reference on random programs", async () => {
    expect((await runRandomPrograms(feedback, 4)).commits).toBeGreaterThan(10_000);
  });

  it("run the top thread against the same crowds", async () => {
    expect((await shown("crowds by occupancy", experiments.againstCrowds(feedback, 3))).total).toBeGreaterThan(1);
  });

  it("hold a rate to within 2% in every mix", async () => {
    const { worstError, spread, leastProgress } = await shown("holding", experiments.holdRate(feedback));
    expect(worstError).toBeLessThanOrEqual(0.02);
    expect(spread.on).toBeLessThan(spread.off);
    expect(leastProgress).toBeGreaterThan(0.05);
  });

  it("reach a target that the policies alone miss", async () => {
    const { unaided, aided } = await shown("nearly all", experiments.askNearlyAll(feedback));
    expect(unaided).toBeLessThan(0.95);
    expect(Math.abs(aided - 1)).toBeLessThanOrEqual(0.02);
  });

  it.each(["crc", "sort", "matrix"] as const)("give up the bias for a target that %s cannot meet", async (kernel) => {
    const { meanBias, atLimit, backlogs, othersIpc } = await shown(kernel, experiments.askTooMuch(feedback, kernel));
    expect(meanBias).toBeLessThan(28);
    expect(atLimit).toBeLessThan(0.5);
    expect([0, ...backlogs]).toEqual([0, ...backlogs].toSorted((a, b) => a - b));
    expect(othersIpc).toBeGreaterThan(0.5);
  });

  it("repay the backlog of a slow phase", async () => {
    const { backlog, error } = await shown("backlog", experiments.repayBacklog(feedback));
    expect(backlog).toBeGreaterThan(1000);
    expect(Math.abs(error)).toBeLessThanOrEqual(0.02);
  });

  it("are compared with the priority policies", async () => {
    const { total } = await shown("crowds by priority", experiments.againstCrowds(new Machine({ preset: "small" }), 3));
    expect(total).toBeGreaterThan(1);
  });
});
