import { type DelayRange, JsonValue, RequestError } from "tactus";
import blocks from "./data/blocks.json" with { type: "json" };
import gates from "./data/gates.json" with { type: "json" };
import lut4 from "./data/lut4.json" with { type: "json" };
import nand from "./data/nand.json" with { type: "json" };
import { cellDelay, fullTable, MOST_PINS, type Cell, type DelayLibrary, type Table } from "./library.js";

const BUILT_IN = new Map<string, unknown>(Object.entries({ gates, lut4, blocks, nand }));
export const libraryNames: readonly string[] = [...BUILT_IN.keys()];
const FORMAT_VERSION = 1;
const MOST_CELLS = 500;
const LARGEST_FIGURE = 1e6;

/** Each function's value, given how many of its inputs are set. */
const FUNCTIONS = new Map<string, (set: number, inputs: number) => boolean>([
  ["buffer", (set) => set === 1],
  ["inverter", (set) => set === 0],
  ["and", (set, inputs) => set === inputs],
  ["nand", (set, inputs) => set < inputs],
  ["or", (set) => set > 0],
  ["nor", (set) => set === 0],
  ["xor", (set) => set % 2 === 1],
  ["xnor", (set) => set % 2 === 0],
]);

/** A built-in delay library (`gates`, `lut4`, `blocks`, `nand`), or the one in a `.json` file. */
export function loadDelayLibrary(nameOrPath: string): DelayLibrary {
  if (/\.jsonc?$/i.test(nameOrPath)) return parseLibrary(JsonValue.read(nameOrPath, "delay library", FORMAT_VERSION));
  const data = BUILT_IN.get(nameOrPath);
  if (data !== undefined) return parseLibrary(JsonValue.of(data, nameOrPath));
  throw new RequestError(
    `There is no delay library "${nameOrPath}". Give a .json file, or one of ${libraryNames.join(", ")}.`,
  );
}

function figure(value: JsonValue): number {
  return value.number(0, LARGEST_FIGURE);
}

/** One number, or the least and the most. */
function range(value: JsonValue): [number, number] {
  const [least, most, ...more] = Array.isArray(value.raw) ? value.list(figure) : [figure(value), figure(value)];
  const fits = least !== undefined && most !== undefined && least <= most && more.length === 0;
  return fits ? [least, most] : value.expected("a number or [least, most]");
}

function span(value: JsonValue): DelayRange {
  const [minPs, maxPs] = range(value);
  return { minPs, maxPs };
}

function parseLibrary(file: JsonValue): DelayLibrary {
  file.withKeys(["formatVersion", "name", "origin", "register", "pinFf", "maxFanOut", "wires", "cells"]);
  const cells = file.field("cells").list(parseCell);
  if (cells.length === 0 || cells.length > MOST_CELLS)
    file.field("cells").expected(`a list of 1 to ${MOST_CELLS} cells`);
  const register = file.field("register").withKeys(["clockToOutputPs", "setupPs", "holdPs", "uncertaintyPs"]);
  const library: DelayLibrary = {
    name: file.field("name").text(),
    origin: file.field("origin").text(),
    cells,
    register: {
      clockToOutput: span(register.field("clockToOutputPs")),
      setupPs: figure(register.field("setupPs")),
      holdPs: figure(register.field("holdPs")),
      uncertaintyPs: figure(register.field("uncertaintyPs", 0)),
    },
    pinFf: figure(file.field("pinFf", 1)),
    maxFanOut: file.field("maxFanOut", LARGEST_FIGURE).integer(2, LARGEST_FIGURE),
    wires: file.field("wires").optional(parseWires),
    resolutionPs: 0.001,
  };
  const instant = cells.find((cell) => cellDelay(library, cell, 1).minPs < 1);
  if (instant === undefined) return library;
  return file.refuse(`has a cell "${instant.name}" that takes less than 1 ps with one load. Delays are in ps.`);
}

function parseWires(wires: JsonValue): DelayLibrary["wires"] {
  wires.withKeys(["ffPerUm", "kOhmPerUm", "rowPitchUm", "columnPitchUm"]);
  return {
    ffPerUm: figure(wires.field("ffPerUm")),
    kOhmPerUm: figure(wires.field("kOhmPerUm")),
    rowPitchUm: figure(wires.field("rowPitchUm")),
    columnPitchUm: figure(wires.field("columnPitchUm")),
  };
}

function parseCell(cell: JsonValue): Cell {
  cell.withKeys(["name", "function", "inputs", "area", "delayPs", "driveKOhm", "outputFf"]);
  const kind = cell.field("function").text().trim().toLowerCase();
  const hasOneInput = kind === "buffer" || kind === "inverter";
  const inputs = hasOneInput ? cell.field("inputs", 1).integer(1, 1) : cell.field("inputs").integer(2, MOST_PINS);
  return {
    name: cell.field("name").text(),
    inputs,
    table: kind === "lut" ? undefined : parseFunction(cell.field("function"), kind, inputs),
    area: figure(cell.field("area", 1)),
    delay: span(cell.field("delayPs", 0)),
    driveKOhm: range(cell.field("driveKOhm", 0)),
    outputFf: figure(cell.field("outputFf", 0)),
  };
}

function parseFunction(field: JsonValue, kind: string, inputs: number): Table {
  const valueOf = FUNCTIONS.get(kind);
  const rows = Array.from({ length: 2 ** inputs }, (_, row) => row.toString(2).replaceAll("0", "").length);
  const bits = valueOf === undefined ? kind : rows.map((set) => Number(valueOf(set, inputs))).join("");
  if (bits.length !== rows.length || !/^[01]+$/.test(bits)) {
    field.expected(`${[...FUNCTIONS.keys()].join(", ")}, lut, or the ${rows.length} bits of a truth table`);
  }
  return parseInt([...bits].reverse().join(""), 2) & fullTable(inputs);
}
