import { join } from "node:path";
import { elaborate } from "tactus";
import { type ChainLengths, delayModel, modelTiming } from "tactus/constraints";
import { stpLine } from "tactus/self-timed";
import { describe, expect, test } from "vitest";
import { collectRaces } from "../../../constraints/timing/collect.js";
import { formatDelaysFile, readDelaysFile } from "../../../constraints/timing/delays-file.js";
import { evaluateTiming } from "../../../constraints/timing/evaluate.js";
import { modelledDelays } from "../../../constraints/timing/modelled-graph.js";
import { resizeChains, writtenLengths } from "../../../constraints/timing/sizing.js";
import { branch, merge } from "../../generators/self-timed/part-designs.js";
import { Random } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";

test.each([
  ["a line", stpLine({ stages: 3, logic: "square" })],
  ["a branch", branch()],
  ["a merge", merge()],
])("in %s, every auto delay buffer is as short as it can be", (_, source) => {
  const design = elaborate(source);
  const { plan, model, lengths, result } = modelTiming(design);
  expect(result.met).toBe(true);
  const sized = [...lengths].filter(([, cells]) => cells > 0);
  expect(sized.length).toBeGreaterThan(1);
  for (const [name, cells] of sized) {
    const shorter = new Map([...lengths, [name, cells - 1]]);
    expect(evaluateTiming(plan, modelledDelays(design, model, shorter)).met, name).toBe(false);
  }
});

test("with reports that differ in every compile, cells of 0.3564 ns are sized in at most four", () => {
  const design = elaborate(stpLine({ stages: 9, width: 16, logic: "square" }));
  const plan = collectRaces(design);
  const cell = { minPs: 356.4, maxPs: 356.4 };
  const model = delayModel("intel", { cell });
  for (let seed = 0; seed < 5; seed++) {
    const random = new Random(seed);
    const compile = (lengths: ChainLengths) => {
      const delays = modelledDelays(design, model, lengths);
      const wires = new Map<string, number>();
      return evaluateTiming(plan, (segment) => {
        const wirePs = wires.get(segment.key) ?? random.integer(0, 100);
        wires.set(segment.key, wirePs);
        const delay = delays(segment);
        return delay && { minPs: delay.minPs + wirePs, maxPs: delay.maxPs + wirePs };
      });
    };
    let [lengths, compiles] = [writtenLengths(plan), 1];
    for (let result = compile(lengths); !result.met && compiles < 10; result = compile(lengths), compiles++) {
      lengths = resizeChains(plan, result, lengths, { cell, reservePs: 200 }).lengths;
    }
    expect(compiles).toBeGreaterThan(1);
    expect(compiles).toBeLessThanOrEqual(4);
  }
});

test("a length that the designer wrote is never changed, and its lost race is reported as stuck", () => {
  const { plan, lengths, result, model } = modelTiming(
    elaborate(stpLine({ stages: 2, logic: "square", sendDelay: 1, ackDelay: 1 })),
  );
  expect(lengths.get("stage0_send_delay")).toBe(1);
  const { stuck } = resizeChains(plan, result, lengths, { cell: model.cell });
  expect(stuck.map(({ name }) => name)).toEqual(["stage0->stage1.setup"]);
});

test("a chain past the limit is refused, with its race", () => {
  const model = delayModel("generic", { levelPs: 10_000_000 });
  expect(() => modelTiming(elaborate(stpLine({ stages: 2, logic: "square" })), { model })).toThrow(
    /stage0->stage1.setup needs \d+ cells in stage0_send_delay/,
  );
});

describe("a delays file", () => {
  const { plan, lengths } = modelTiming(elaborate(stpLine({ stages: 2, logic: "square" })));
  const readBack = (content: string | Buffer) =>
    readDelaysFile(join(scratch({ "delays.json": content }), "delays.json"), plan);
  const withCells = (cells: unknown) => JSON.stringify({ formatVersion: 1, cells });

  test("gives back what was written, also after a Windows editor has saved it", () => {
    const text = formatDelaysFile(plan, lengths);
    expect(readBack(text)).toEqual(lengths);
    expect(readBack(Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"))).toEqual(lengths);
  });

  test.each([
    [withCells({ stage0_send_dealy: 1 }), /no delay buffer "stage0_send_dealy".*stage0_send_delay/],
    [withCells({ stage0_send_delay: -1 }), /whole number from 0 to 4096, but is -1/],
    [withCells({ stage0_send_delay: "3" }), /whole number from 0 to 4096, but is "3"/],
    [withCells([]), /"cells" must be an object/],
    ['{ "formatVersion": 2, "cells": {} }', /"formatVersion" must be 1, .* but is 2/],
  ])("%s is refused", (content, message) => {
    expect(() => readBack(content)).toThrow(message);
  });
});
