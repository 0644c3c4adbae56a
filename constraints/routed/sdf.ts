import { ToolError } from "../../dsl/errors.js";
import type { DelayRange } from "../../dsl/time.js";

export interface SdfWire extends DelayRange {
  /** The pin that drives it, as `cell/port`. */
  readonly from: string;
}

export interface SdfPath extends DelayRange {
  readonly from: string;
  readonly to: string;
}

export interface SdfCheck {
  readonly port: string;
  readonly clock: string;
  readonly setupPs: number;
  readonly holdPs: number;
}

export interface SdfCell {
  readonly paths: readonly SdfPath[];
  readonly checks: readonly SdfCheck[];
}

export interface Sdf {
  /** By the pin at which each ends, as `cell/port`. */
  readonly wires: ReadonlyMap<string, SdfWire>;
  readonly cells: ReadonlyMap<string, SdfCell>;
}

type Item = string | Item[];

const PS_PER_UNIT: Readonly<Record<string, number>> = { fs: 0.001, ps: 1, ns: 1000, us: 1e6 };

/** Reads the part of the Standard Delay Format that nextpnr writes. A delay of any other kind is refused, not lost. */
export function parseSdf(text: string): Sdf {
  const [file] = listsIn(parseLists(text), "DELAYFILE");
  if (file === undefined) throw malformed("it has no DELAYFILE");
  const scale = picosecondsPerUnit(listsIn(file, "TIMESCALE")[0]?.join("") ?? "1ns");
  const wires = new Map<string, SdfWire>();
  const cells = new Map<string, SdfCell>();
  for (const cell of listsIn(file, "CELL")) {
    const paths: SdfPath[] = [];
    for (const entry of listsIn(cell, "DELAY").flat()) {
      if (entry[0] !== "ABSOLUTE") throw malformed(`it has ${nameIn(entry[0])} delays`);
      for (const delay of entry.slice(1)) {
        const [kind, from, to, ...values] = delay;
        if (kind !== "INTERCONNECT" && kind !== "IOPATH") throw malformed(`it has a ${nameIn(kind)} delay`);
        const span = spanOf(values, scale);
        if (kind === "INTERCONNECT") wires.set(nameIn(to), { from: nameIn(from), ...span });
        else paths.push({ from: nameIn(from), to: nameIn(to), ...span });
      }
    }
    cells.set(nameIn(listsIn(cell, "INSTANCE")[0]?.[0] ?? ""), { paths, checks: checksIn(cell, scale) });
  }
  return { wires, cells };
}

/** One check for each pin and clock: the worse of the two edges of the data. */
function checksIn(cell: readonly Item[], scale: number): SdfCheck[] {
  const checks = new Map<string, SdfCheck>();
  for (const [kind, data, edge, setup, hold] of listsIn(cell, "TIMINGCHECK").flat()) {
    if (kind !== "SETUPHOLD") throw malformed(`it has a ${nameIn(kind)} check`);
    const [port, clock] = [nameIn(data), nameIn(edge)];
    const other = checks.get(`${port} ${clock}`);
    checks.set(`${port} ${clock}`, {
      port,
      clock,
      setupPs: Math.max(spanOf([setup], scale).maxPs, other?.setupPs ?? -Infinity),
      holdPs: Math.max(spanOf([hold], scale).maxPs, other?.holdPs ?? -Infinity),
    });
  }
  return [...checks.values()];
}

function parseLists(text: string): Item[] {
  const outermost: Item[] = [];
  const enclosing: Item[][] = [];
  let list = outermost;
  for (const token of text.match(/[()]|"[^"]*"|(?:[^\s()\\]|\\.)+/g) ?? []) {
    if (token === "(") {
      enclosing.push(list);
      list.push((list = []));
    } else if (token === ")") {
      const outer = enclosing.pop();
      if (outer === undefined) throw malformed("a bracket closes nothing");
      list = outer;
    } else list.push(token);
  }
  if (enclosing.length > 0) throw malformed("it is cut short");
  return outermost;
}

/** What follows the keyword in each list that starts with it. */
function listsIn(items: readonly Item[], keyword: string): Item[][] {
  return items.flatMap((item) => (typeof item !== "string" && item[0] === keyword ? [item.slice(1)] : []));
}

/** A name without its escapes, and without the edge in `(posedge CLK)`. */
function nameIn(item: Item | undefined): string {
  const name = typeof item === "string" ? item : item?.[1];
  if (typeof name !== "string") throw malformed("a name is missing");
  return name.includes("\\") ? name.replace(/\\(.)/g, "$1") : name;
}

function spanOf(values: readonly (Item | undefined)[], scale: number): DelayRange {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    for (const corner of String(value ?? "").split(":")) {
      if (corner === "") continue;
      least = Math.min(least, Number(corner));
      most = Math.max(most, Number(corner));
    }
  }
  if (!Number.isFinite(least + most)) throw malformed("a delay is not a number");
  return { minPs: Math.floor(least * scale), maxPs: Math.ceil(most * scale) };
}

function picosecondsPerUnit(timescale: string): number {
  const [, count, unit = ""] = /^([\d.]+)([a-z]+)$/.exec(timescale) ?? [];
  const scale = Number(count) * (PS_PER_UNIT[unit] ?? NaN);
  if (!(scale > 0)) throw malformed(`its time scale is ${timescale}`);
  return scale;
}

function malformed(reason: string): ToolError {
  return new ToolError(`Cannot use the SDF file that nextpnr wrote: ${reason}.`);
}
