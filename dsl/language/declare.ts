import { assign } from "../builder/assign.js";
import { builder, fault } from "../builder/builder.js";
import { required } from "../errors.js";
import type { Constant, Expr, Net, Role, Waivable } from "../ir/nodes.js";
import { concatOf, piecesOf, sourceOf, splitInto } from "../ir/wiring.js";
import { originOf, type Origin } from "../source/origin.js";
import type { Time } from "../time.js";
import {
  exprOf,
  PLACE,
  type Readable,
  read,
  type Signal,
  type Source,
  typeOf,
  writable,
  type Writable,
} from "../types/signal.js";
import type { Type } from "../types/type.js";
import { currentClocking } from "./clocks.js";

const WIRE: Role = { kind: "wire" };

/** One net for each leaf of a type. */
export function declareNets(type: Type, origin: Origin, fallback: string, roleOf: (leaf: number) => Role): Expr {
  const owner = builder();
  const name = origin.isHeld ? origin.name : origin.name === undefined ? fallback : `${origin.name}_${fallback}`;
  const nets = type
    .leaves()
    .map(({ suffix, width }, leaf) => owner.net(`${name}${suffix}`, width, roleOf(leaf), origin.site, owner.scope));
  return nets.length === 1 ? required(nets[0], "net") : concatOf(nets);
}

/** A wire. Every bit needs a value in every case; `fallback` gives it one for the cases that nothing else covers. */
export function wire<T extends Signal>(type: Type<T>, fallback?: Source<NoInfer<T>>): Writable<T> {
  const origin = originOf(wire);
  const bits = declareNets(type, origin, "w", () => WIRE);
  if (fallback !== undefined) assign(bits, type.bitsOf(fallback), origin.site, true);
  return writable(type.wrap(bits));
}

/** A register, which keeps its value unless it is set. The reset loads `initial`; without it, it starts unknown. */
export function reg<T extends Signal>(type: Type<T>, initial?: Source<NoInfer<T>>): Writable<T> {
  const origin = originOf(reg);
  const clocking = currentClocking(initial !== undefined);
  const widths = type.leaves().map((leaf) => leaf.width);
  const values = initial === undefined ? [] : splitInto(type.bitsOf(initial), widths).map(constantInitial);
  const roleOf = (leaf: number): Role => ({
    kind: "register",
    clocking,
    initial: values[leaf],
    synchroniser: undefined,
  });
  return writable(type.wrap(declareNets(type, origin, "r", roleOf)));
}

function constantInitial(value: Expr): Constant | undefined {
  if (value.kind === "constant") return value;
  fault("not-constant", "A register's initial value must be constant.", "Load a changing value with when() and set().");
  return undefined;
}

/** A value, one clock cycle later. */
export function regNext<T extends Signal>(value: Readable<T>, initial?: Source<NoInfer<T>>): T {
  const register = reg(typeOf(value), initial);
  register.set(read(value));
  return read<T>(register);
}

/** Gives a signal the name that it will have in the Verilog, in place of its variable's. */
export function named<S extends Signal>(name: string, signal: S): S;
export function named(name: string, signal: Signal): Signal {
  const type = typeOf(signal);
  const leaves = type.leaves();
  const pieces = piecesOf(builder().own(exprOf(signal)));
  const nodes = pieces.filter((piece) => piece.kind === "net" || piece.kind === "operation");
  const isOwn = nodes.length === pieces.length && nodes.every((node, at) => node.width === leaves[at]?.width);
  if (isOwn && nodes.every((node) => node.kind === "operation" || !isPortOrPin(node))) {
    nodes.forEach((node, at) => (node.name = name + (leaves[at]?.suffix ?? "")));
    return signal;
  }
  const { site } = originOf(named);
  const bits = declareNets(type, { site, name, isHeld: true }, name, () => WIRE);
  assign(bits, exprOf(signal), site);
  return type.wrap(bits, signal[PLACE]);
}

/** The next name of a series in this module: `stage0`, `stage1`. It suits parts whose names users store, as in a delays file. */
export function numberedName(stem: string): string {
  const { namesGiven } = builder();
  const number = namesGiven.get(stem) ?? 0;
  namesGiven.set(stem, number + 1);
  return `${stem}${number}`;
}

function isPortOrPin({ role }: Net): boolean {
  return role.kind === "input" || role.kind === "output" || role.kind === "inout" || role.kind === "pin";
}

/** The nets that a signal is declared as, for a function that marks them. */
export function netsOf(signal: Readable<Signal>, user: string): Net[] {
  const nodes = piecesOf(builder().own(exprOf(signal))).map(sourceOf);
  const nets = nodes.filter((node) => node?.kind === "net");
  if (nets.length < nodes.length) {
    fault("misuse", `${user} takes a declared signal, not a computed value.`, "Put the value on a wire first.");
  }
  return nets;
}

/**
 * Accepts a latch or a clock crossing on one wire or register, and on nothing else. The reason is kept as a comment
 * in the Verilog.
 */
export function waive(signal: Readable<Signal>, check: Waivable, reason: string): void {
  if (check !== "latch" && check !== "clock-crossing") {
    fault("misuse", `The check "${String(check)}" cannot be waived.`, 'Only "latch" and "clock-crossing" can.');
  }
  for (const net of netsOf(signal, "waive")) net.waivers = new Map(net.waivers).set(check, reason);
}

/** Options of `synchroniserStage`. */
export interface SynchroniserOptions {
  /** Only the first register of a chain takes a signal from another clock. */
  readonly first: boolean;
  /** The longest that the crossing may take; without it the crossing is not timed. */
  readonly maxDelay?: Time | undefined;
}

/** Marks a register as one stage of a synchroniser, for the clock-crossing check and the constraint files. */
export function synchroniserStage(register: Readable<Signal>, { first, maxDelay }: SynchroniserOptions): void {
  for (const { role, name } of netsOf(register, "synchroniserStage")) {
    if (role.kind === "register") role.synchroniser = { first, maxDelayPs: maxDelay?.ps };
    else fault("misuse", `${name} is not a register, so it cannot synchronise.`, "Declare it with reg().");
  }
}
