import { elaborate, type Module } from "tactus";
import { runTestbench, type TestResult } from "tactus/sim";
import { expect } from "vitest";
import { prepareTestbench } from "../../../sim/prepare.js";

/** Every run passed, and each compared at least that many values. */
export function expectPassed(result: TestResult, runs: number, checksInEach = 1) {
  expect(result.failure).toBeUndefined();
  expect(result.runs.filter(({ passed, checks }) => passed && checks >= checksInEach)).toHaveLength(runs);
}

/** Runs a design's own testbench on its simulation files with one mistake put in. No race monitor helps. */
export function runBroken(module: Module, right: string | RegExp, wrong: string | ((right: string) => string)) {
  const prepared = prepareTestbench(elaborate(module));
  const netlist = prepared.simulation.map(({ name, text }) => ({ name, text: text.replace(right, wrong as string) }));
  expect(
    netlist.map(({ text }) => text),
    `${right} is in the design`,
  ).not.toEqual(prepared.simulation.map(({ text }) => text));
  return runTestbench(prepared, { netlist });
}
