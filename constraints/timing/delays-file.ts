import { RequestError } from "../../dsl/errors.js";
import { JsonValue } from "../../dsl/files/json-value.js";
import { suggestName } from "../../dsl/nearest.js";
import type { PlainPlan } from "./plain.js";
import type { ChainLengths } from "./plan.js";
import { LONGEST_CHAIN } from "./sizing.js";

const FORMAT_VERSION = 1;

/** The text of a delays file. It leaves out the buffers that have the length that the designer gave them. */
export function formatDelaysFile({ chains }: Pick<PlainPlan, "chains">, lengths: ChainLengths): string {
  const listed = chains.filter(({ name, cells }) => lengths.has(name) && lengths.get(name) !== cells);
  const cells = Object.fromEntries(listed.map(({ name }) => [name, lengths.get(name)]));
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, cells }, undefined, 2)}\n`;
}

/** Reads a delays file. With a plan, it also refuses a name that is no delay buffer of that design. */
export function readDelaysFile(path: string, plan?: Pick<PlainPlan, "chains">): ChainLengths {
  const file = JsonValue.read(path, "delays file", FORMAT_VERSION).withKeys(["formatVersion", "cells"]);
  const names = plan && new Set(plan.chains.map(({ name }) => name));
  return file.field("cells").map((cells, name) => {
    if (names?.has(name) === false)
      throw new RequestError(`${path}: the design has no delay buffer "${name}".${suggestName(name, names)}`);
    return cells.integer(0, LONGEST_CHAIN);
  });
}
