import { Dice } from "../../../../generators/cpu/random/dice.js";
import { reservationModes } from "../../../../generators/cpu/vector/meanings.js";
import { type VectorSettings, vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { type VectorStep, VectorSteps } from "../../../../generators/cpu/vector/random/steps.js";
import { vectorRows } from "../../../../generators/cpu/vector/table.js";
import { range } from "../rmt/unit-bench.js";
import type { Completion, Trial } from "./host.js";

export const step = (
  name: string,
  fields: VectorStep["fields"] = {},
  operand?: number | VectorStep["operand"],
): VectorStep => ({
  ...{ name, fields, operand: typeof operand === "number" ? BigInt(operand) : operand },
});

/** Threads of mixed priorities, each with random work for the units that there are. */
export function randomTrial(settings: VectorSettings, seed: number, threads: number, bursts: number): Trial {
  const dice = new Dice(seed);
  const fitting = reservationModes.filter((mode) => 64 * 2 ** (mode >> 2) * threads <= settings.pool);
  const programs = range(threads).map(() => {
    const kinds = [settings.integerLanes, settings.floatLanes].flatMap((lanes, kind) =>
      lanes > 0 ? [kind === 1] : [],
    );
    const units = kinds.map((isFloat) => new VectorSteps(dice, isFloat, fitting, true));
    // The integer unit has twice the rows.
    return range(bursts).flatMap(() => dice.pick([units[0]!, ...units]).burst());
  });
  return { programs, seed, priorities: programs.map(() => dice.below(2)) };
}

/** The vector rows that are not among these. `vfeci` can only trap. */
export const rowsNotIn = (ran: Iterable<string>) => {
  const names = new Set(ran);
  return vectorRows.map(({ name }) => name).filter((name) => !names.has(name) && name !== "vfeci");
};

export const succeeded = (results: Completion[][][]) =>
  results.flat(2).flatMap(({ name, fault }) => (fault === 0 ? [name] : []));

/** The cycle in which the last thread of a trial ends. */
export const endOf = (threads: Completion[][]) => Math.max(...threads.flat().map(({ cycle }) => cycle));

/** Reserves, waits until the registers are wiped, runs some work, and ends with a read that waits for it. */
export function timed(prefix: "vi" | "vf", mode: number, work: VectorStep[]) {
  const drain = [step(`${prefix}mfv`), step(`${prefix}mfs`)];
  return [step(`${prefix}rsv`, {}, mode), ...drain, ...work, ...drain];
}

/** Two threads that each run so many independent operations on 32 elements. */
export function twoStreams(prefix: "vi" | "vf", count: number): Trial {
  const name = prefix === "vi" ? "vmadd.vv" : "vmadd.d.vv";
  const work = range(count).map((index) => step(name, { vd: index % 6, vs: 6, vt: 7 }));
  return { programs: [timed(prefix, 0xa, work), timed(prefix, 0xa, work)] };
}

export const narrow: VectorSettings = {
  ...vectorPresets.full,
  integerLanes: 2,
  floatLanes: 0,
  pipelines: 1,
  issueWidth: 1,
};

export const values = (done: Completion[]) => done.filter(({ name }) => name === "vimfs").map(({ value }) => value);
export const sums = (registers: number[]) =>
  registers.flatMap((vs) => [step("vacc", { vd: 0, vs }), step("vimfs", { vs: 0 })]);
/** Gives every element of a fresh register r the value `first` + r. */
export const fill = (count: number, first: number) =>
  range(count).flatMap((vd) => [step("vimts", { vd }, first + vd), step("vor.vs", { vd, vs: vd, vt: vd })]);

/** Defines entries from `first` on that each add vector s times scalar t to vector d. */
export const define = (first: number, entries: [d: number, s: number, t: number][]) =>
  entries.map(([d, s, t], index) => {
    const entry = ((32 + d) << 23) | (t << 17) | ((32 + s) << 11) | 9;
    return step("vidci", { vd: first + index }, entry + (index < entries.length - 1 ? 2 ** 31 : 0));
  });
