import { stop } from "../../dsl/builder/builder.js";
import { piecesOf } from "../../dsl/ir/wiring.js";
import { when } from "../../dsl/language/conditionals.js";
import type { Ports } from "../../dsl/language/ports.js";
import { suggestName } from "../../dsl/nearest.js";
import { ns, type Time } from "../../dsl/time.js";
import { Bool, type Literal, Signal, typeOf, type UInt } from "../../dsl/types/index.js";
import { exprOf, writable } from "../../dsl/types/signal.js";
import type { Clock } from "./clock.js";
import type { Recorder } from "./recorder.js";
import type { Testbench } from "./testbench.js";
import { wholeNumber } from "./values.js";

/** Values for some of the ports. */
export type Vector<Io> = Io extends Signal ? Literal<Io> : { readonly [K in keyof Io]?: Vector<Io[K]> };

/** Options of a testbench's `vectors`. */
export interface VectorOptions {
  /** How many rising edges after a row's inputs its outputs appear. By default none. */
  readonly latency?: number | undefined;
  /** By default the main clock, if there is one. */
  readonly clock?: Clock | undefined;
  /** With no clock, how long each row lasts. By default 100 ns. */
  readonly settle?: Time | undefined;
}

interface Column {
  readonly name: string;
  /** By row; a hole is a row that leaves the port out. */
  readonly values: unknown[];
}

function columnsOf(io: unknown, rows: readonly unknown[]): Map<Signal, Column> {
  const columns = new Map<Signal, Column>();
  const add = (port: unknown, value: unknown, path: readonly string[], row: number): void => {
    if (value === undefined) return;
    if (port instanceof Signal) {
      const column = columns.get(port) ?? { name: path.join("."), values: [] };
      columns.set(port, column);
      column.values[row] = value;
      return;
    }
    const members = new Map<string, unknown>(Object.entries(port ?? {}));
    if (typeof value !== "object" || value === null) {
      stop(
        "type-mismatch",
        `Vector ${row} gives ${path.join(".") || "its ports"} no object.`,
        "Give a value for each port by name.",
      );
    }
    for (const [name, each] of Object.entries(value)) {
      if (!members.has(name)) {
        stop(
          "type-mismatch",
          `Vector ${row} names no port: "${name}".${suggestName(name, members.keys())}`,
          "Correct the name.",
        );
      }
      add(members.get(name), each, [...path, name], row);
    }
  };
  rows.forEach((values, row) => add(io, values, [], row));
  return columns;
}

export function applyVectors<P extends Ports>(
  tb: Testbench<P>,
  recorder: Recorder,
  rows: readonly unknown[],
  { latency = 0, clock, settle = ns(100) }: VectorOptions,
): void {
  wholeNumber(latency, "The latency");
  if (latency > 0 && clock === undefined)
    stop("misuse", "The vectors have a latency, but the design has no clock.", "Leave it out.");
  const setters: ((row: UInt) => void)[] = [];
  const checkers: ((row: UInt) => void)[] = [];
  for (const [port, { name, values }] of columnsOf(tb.io, rows)) {
    const type = typeOf(port);
    const given = rows.map((_, row) => values[row] !== undefined);
    const table = tb.table(
      type,
      rows.map((_, row) => values[row] ?? type.zero()),
    );
    const mask = given.includes(false) ? tb.table(Bool, given) : undefined;
    const isInput = piecesOf(exprOf(port)).every((piece) => piece.kind === "net" && recorder.inputs.has(piece));
    const use = (row: UInt): void =>
      isInput ? writable(port).set(table.at(row)) : tb.expect(port, table.at(row), `${name} in vector `, row);
    (isInput ? setters : checkers).push((row) =>
      mask === undefined ? use(row) : void when(mask.at(row), () => use(row)),
    );
  }
  const apply = (steps: typeof setters, row: UInt, condition: Bool): void => {
    const all = (): void => steps.forEach((step) => step(row));
    if (latency === 0) all();
    else when(condition, all);
  };
  tb.process("vectors", () =>
    tb.repeat(rows.length + latency, (row) => {
      apply(setters, row, row.lt(rows.length));
      if (clock === undefined) tb.delay(settle);
      else clock.beforeEdge();
      apply(checkers, latency === 0 ? row : row.sub(latency), row.ge(latency));
      clock?.tick();
    }),
  );
}
