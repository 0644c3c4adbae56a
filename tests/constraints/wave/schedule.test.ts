import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  distributeClock,
  idealRegisters,
  padAndSchedule,
  periodWindows,
  scheduleClocks,
  scheduleViolations,
  skewWindow,
  waveBounds,
} from "../../../constraints/wave/index.js";
import { forwarding, huangRegisters, huangStages, ohishiStages } from "./processors.js";

describe("windows", () => {
  test("delays of 8 and 10 ns have four windows, and the fifth has no width", () => {
    expect(periodWindows({ earlyPs: 8000, latePs: 10000 })).toEqual([
      { waves: 1, fromPs: 10000 },
      { waves: 2, fromPs: 5000, toPs: 8000 },
      { waves: 3, fromPs: 3334, toPs: 4000 },
      { waves: 4, fromPs: 2500, toPs: 2666 },
    ]);
  });

  test("skew moves the windows, and a slow cell cuts off the fast ones", () => {
    expect(periodWindows({ earlyPs: 8000, latePs: 10000, floorPs: 3000 }, 2000)).toEqual([
      { waves: 1, fromPs: 8000 },
      { waves: 2, fromPs: 4000, toPs: 6000 },
    ]);
    expect(periodWindows({ earlyPs: 8000, latePs: 10000 }, 8001)).toEqual([]);
  });
});

describe("Huang's five-stage processor", () => {
  test("has the published skew windows at 2950 ps, and narrower ones with real registers", () => {
    const windows = (registers) =>
      huangStages("R5").map((stage) => {
        const { minPs, maxPs } = skewWindow(waveBounds(stage, registers), stage.waves, 2950);
        return [minPs, maxPs].map((value) => Number(value.toFixed(1)));
      });
    // prettier-ignore
    expect(windows(idealRegisters)).toEqual([[45.5, 431.9], [-33.5, 423], [1152.6, 1502.6], [-1072.7, 521.5], [-1163.4, 247.4]]);
    // prettier-ignore
    expect(windows(huangRegisters)).toEqual([[240.2, 350.3], [161.2, 341.4], [1347.3, 1421], [-878, 439.9], [-968.7, 165.8]]);
  });

  test.each([
    ["best", [1502, 1570, 1571, 3013, 3013], ["setup IF", "setup ID", "hold EXE"]],
    ["nominal", [1512, 1608, 1609, 3036, 3036], ["setup IF", "setup ID", "hold EXE"]],
    ["worst", [1530, 1673, 1674, 3073, 3073], ["setup IF", "setup ID"]],
  ])("the published %s offsets hold only with ideal registers", (_corner, arrivals, failures) => {
    const paths = huangStages("R5").slice(0, 4);
    const offsets = Object.fromEntries(arrivals.map((arrival, index) => [`R${index}`, arrival]));
    expect(scheduleViolations({ paths }, 2950, offsets)).toEqual([]);
    const violations = scheduleViolations({ paths, registers: huangRegisters }, 2950, offsets);
    expect(violations.map(({ check, path }) => `${check} ${path}`)).toEqual(failures);
  });

  test.each([
    ["an open chain", "R5", 2876.3],
    ["a closed loop", "R0", 2933.7],
  ])("as %s it beats 2950 ps with real registers", (_shape, last, optimum) => {
    const design = { paths: huangStages(last), registers: huangRegisters };
    const { periodPs, offsetsPs } = scheduleClocks(design);
    expect(periodPs).toBeCloseTo(optimum, 1);
    expect(scheduleViolations(design, periodPs, offsetsPs)).toEqual([]);
  });

  test.each([
    ["ideal", idealRegisters, 2790],
    ["real", huangRegisters, 3447],
  ])(
    "buffers and inversion give offsets that hold at every corner with %s registers",
    async (_name, registers, expectedPs) => {
      const design = { paths: huangStages("R5").slice(0, 4), registers };
      const { periodPs, corners } = await distributeClock(design, {
        bufferPs: { best: 19.1, nominal: 26.9, worst: 36.1 },
        periodStepPs: 95,
      });
      expect(Object.keys(corners)).toHaveLength(3);
      for (const offsets of Object.values(corners)) expect(scheduleViolations(design, periodPs, offsets)).toEqual([]);
      expect(periodPs).toBe(expectedPs);
    },
  );

  test("a period too long for the two waves of EXE is refused, with the checks at fault", () => {
    expect(() => scheduleClocks({ paths: huangStages("R0") }, { periodPs: 7000 })).toThrow(/hold of EXE/);
  });
});

describe("Ohishi's processor with forwarding", () => {
  const full = [...ohishiStages("after", "R0"), forwarding];
  const selfLoop = { name: "loop", from: "R3", to: "R3", minPs: 11800, maxPs: 11800 };

  test.each([
    ["before padding", { paths: [...ohishiStages("before", "R0"), forwarding] }, 11700, ["MEM"]],
    ["open, without forwarding", { paths: ohishiStages("after", "R5") }, 6180, ["MEM"]],
    ["open", { paths: [...ohishiStages("after", "R5"), forwarding] }, 7205, ["EX", "forward"]],
    ["closed", { paths: full }, 8358, ["EX", "ID", "IF", "MEM", "WB"]],
    ["closed, in steps", { paths: full, stepPs: 250 }, 8450, ["EX", "ID", "IF", "MEM", "WB"]],
    ["with a self-loop", { paths: [...full, selfLoop] }, 11800, ["loop"]],
  ])("%s", (_name, design, expectedPs, limits) => {
    const { periodPs, offsetsPs, limitedBy } = scheduleClocks(design);
    expect(periodPs).toBeCloseTo(expectedPs, 0);
    expect([...new Set(limitedBy.map(({ path }) => path))].sort()).toEqual(limits);
    expect(scheduleViolations(design, periodPs, offsetsPs)).toEqual([]);
    expect(scheduleViolations(design, periodPs - 1, offsetsPs)).not.toEqual([]);
  });

  test("padding beats 9.03 ns, reaching the bound of the five-stage loop", () => {
    const design = { paths: [...ohishiStages("before", "R0"), forwarding], stepPs: 250 };
    const { periodPs, offsetsPs, paths, buffers } = padAndSchedule(design, { bufferPs: 250 });
    expect(buffers).toEqual({ IF: 5, EX: 12, MEM: 13 });
    expect(periodPs).toBe(8450);
    expect(scheduleViolations({ paths }, periodPs, offsetsPs)).toEqual([]);
    expect(scheduleViolations(design, periodPs, offsetsPs)).not.toEqual([]);
    expect(Object.values(offsetsPs).map((offset) => Math.abs(offset % 250))).toEqual([0, 0, 0, 0, 0]);
    expect(padAndSchedule(design, { bufferPs: 250, maxBuffers: 4 }).periodPs).toBeGreaterThan(10000);
  });
});

test("offsets stay at the preferred ones where those work", () => {
  const paths = [{ name: "a", from: "u", to: "v", minPs: 10, maxPs: 12 }];
  expect(scheduleClocks({ paths }, { periodPs: 20, preferredPs: { v: 3 } }).offsetsPs).toEqual({ u: 0, v: 3 });
  expect(() => scheduleClocks({ paths }, { preferredPs: { vv: 3 } })).toThrow(/nearest is "v"/);
});

test("the shortest period in steps is the one that trying every offset finds", () => {
  const register = fc.constantFrom("a", "b", "c");
  const path = fc.record({ from: register, to: register, minPs: fc.nat(20), more: fc.nat(8), waves: fc.nat(1) });
  const steps = Array.from({ length: 61 }, (_, index) => 3 * (index - 30));
  const property = fc.property(fc.array(path, { minLength: 1, maxLength: 4 }), (drawn) => {
    const paths = drawn.map((each, index) => ({
      ...each,
      name: `p${index}`,
      maxPs: each.minPs + each.more,
      waves: each.waves + 1,
    }));
    const holds = (period, at) =>
      paths.every(({ from, to, minPs, maxPs, waves }) => {
        const skew = at[to] - at[from];
        return skew + waves * period >= maxPs && skew + (waves - 1) * period <= minPs;
      });
    const works = (period) => steps.some((b) => steps.some((c) => holds(period, { a: 0, b, c })));
    const first = Array.from({ length: 80 }, (_, index) => (index + 1) / 2).find(works);
    if (first === undefined) return void expect(() => scheduleClocks({ paths, stepPs: 3 })).toThrow(/No clock period/);
    const { periodPs, offsetsPs } = scheduleClocks({ paths, stepPs: 3 });
    expect(Math.ceil(periodPs * 2) / 2).toBe(first);
    expect(holds(periodPs, offsetsPs)).toBe(true);
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
});
