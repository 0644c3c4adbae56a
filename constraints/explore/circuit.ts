import { RequestError, required } from "../../dsl/errors.js";
import { evaluateFormula } from "../../dsl/ir/evaluate.js";
import { bitKey, type FlatDesign, type FlatSignal, nameOf } from "../../dsl/ir/flat.js";
import type { Net, Node, RegisterRole } from "../../dsl/ir/nodes.js";
import { cellsOf, type ChainLengths } from "../timing/plan.js";
import { assignedValue, type Cone, type Levels, Logic } from "./logic.js";

/**
 * A bit that takes an unknown time to follow its inputs: a gate, a delay buffer, a register's output, or a wire that a
 * neighbour drives. Its number is its place in `Levels`.
 */
export interface Element {
  readonly signal: FlatSignal;
  readonly kind: "gate" | "passage" | "register" | "handshake" | "data" | "fixed";
  /** The level that it is heading for. For a register, `sources` are those of its clock. */
  readonly next: Cone;
}

/** The input side of a register's bit. */
export interface Capture {
  readonly element: number;
  /** Where the captured level waits in `Levels` until the output follows. */
  readonly slot: number;
  readonly clock: Cone;
  readonly clockLevel: number;
  readonly data: Cone;
  /** The variables that its clock and its reset are made from. */
  readonly triggers: readonly number[];
  /** What the reset forces now, if anything. */
  forced(levels: Levels, atEdge: boolean): number | undefined;
}

/** One wire of a channel that the design drives, and the level to which the protocol lets it change. */
export interface Duty {
  readonly name: string;
  readonly level: Cone;
  allowed(levels: Levels): number;
}

export interface Circuit {
  readonly logic: Logic;
  readonly elements: readonly Element[];
  readonly captures: readonly Capture[];
  readonly duties: readonly Duty[];
  /** The levels while `mr` is high, before anything has followed it. */
  readonly powerUp: Levels;
  readonly masterReset: number | undefined;
}

export function bitsOf({ scope, node, bit }: FlatSignal): FlatSignal[] {
  return bit === undefined
    ? Array.from({ length: node.width }, (_, at) => ({ scope, node, bit: at }))
    : [{ scope, node, bit }];
}

function refuse(what: string): never {
  throw new RequestError(`Only self-timed logic between channels can be explored, and ${what}.`);
}

/** A design's gates and registers, with a free-running four-phase neighbour on each of its channels. */
export function circuitOf(flat: FlatDesign, lengths: ChainLengths): Circuit {
  const { top } = flat;
  for (const { module } of flat.scopes) {
    if (module.blackBox !== undefined || module.memories.length > 0)
      refuse(`${module.name} is a black box or has a memory`);
  }
  const kindOf = (node: Node): string => (node.kind === "net" ? node.role.kind : "");
  const signals = [
    ...top.module.ports.filter((node) => node.role.kind !== "output").map((node) => ({ scope: top, node })),
    ...flat
      .signalsWhere((node) => ["gate", "delay", "register"].includes(kindOf(node)))
      .filter((signal) => kindOf(signal.node) !== "delay" || cellsOf(lengths)(signal) > 0),
  ].flatMap(bitsOf);
  const logic = new Logic(new Map(signals.map((signal, at) => [bitKey(signal), at])));
  const { neighbours, duties } = channelEnds(flat, logic);
  const captures: Capture[] = [];

  const elements = signals.map((signal, element): Element => {
    const { node } = signal;
    const role = node.kind === "net" ? node.role : undefined;
    if (role?.kind === "gate") {
      const next = logic.inputsOf(signal, (read) => {
        const row = role.inputs.reduceRight((upper, input) => upper * 2 + Number(read(input)), 0);
        return BigInt(evaluateFormula(role.formula, row));
      });
      return { signal, kind: role.isLogic ? "passage" : "gate", next };
    }
    if (role?.kind === "delay") return { signal, kind: "passage", next: logic.bit(signal.scope, role.input) };
    if (node.kind === "net" && role?.kind === "register") {
      const slot = signals.length + captures.length;
      const capture = { element, slot, ...captureOf(logic, signal, node, role) };
      captures.push(capture);
      return { signal, kind: "register", next: { sources: capture.clock.sources, at: (levels) => levels[slot] ?? 0 } };
    }
    const neighbour = neighbours.get(node) ?? refuse(`the port ${nameOf(signal)} is part of no channel`);
    return {
      signal,
      kind: neighbour.kind,
      next: { sources: neighbour.sources, at: (levels) => neighbour.next(levels, levels[element] ?? 0) },
    };
  });

  const powerUp = new Uint8Array(signals.length + captures.length);
  const [masterReset, latchOpen] = (["master-reset", "latch-open"] as const).map((kind) => {
    const node = top.module.implicitPorts.get(kind);
    return node && logic.variableOf({ scope: top, node });
  });
  for (const port of [masterReset, latchOpen]) if (port !== undefined) powerUp[port] = 1;
  return { logic, elements, captures, duties, powerUp, masterReset };
}

function captureOf(
  logic: Logic,
  signal: FlatSignal,
  node: Net,
  { clocking, initial }: RegisterRole,
): Omit<Capture, "element" | "slot"> {
  const { scope, bit = 0 } = signal;
  const { reset } = clocking;
  const resetLevel = reset && logic.bit(scope, reset.signal);
  const initialLevel = initial && Number((initial.value >> BigInt(bit)) & 1n);
  const clock = logic.bit(scope, clocking.clock);
  return {
    clock,
    triggers: [...clock.sources, ...(resetLevel?.sources ?? [])],
    clockLevel: clocking.edge === "rise" ? 1 : 0,
    data: logic.inputsOf(signal, (read) => assignedValue(node, read(node), read) >> BigInt(bit)),
    forced: (levels, atEdge) =>
      (atEdge || reset?.asynchronous === true) && resetLevel?.at(levels) === Number(reset?.active === "high")
        ? initialLevel
        : undefined,
  };
}

interface Neighbour {
  readonly kind: "handshake" | "data" | "fixed";
  readonly sources: readonly number[];
  next(levels: Levels, own: number): number;
}

function channelEnds({ top }: FlatDesign, logic: Logic): { neighbours: Map<Node, Neighbour>; duties: Duty[] } {
  const neighbours = new Map<Node, Neighbour>();
  const duties: Duty[] = [];
  for (const [kind, port] of top.module.implicitPorts) {
    if (kind === "master-reset" || kind === "latch-open")
      neighbours.set(port, { kind: "fixed", sources: [], next: (_, own) => own });
  }
  for (const { protocol, direction, members } of top.module.portGroups) {
    if (protocol !== "channel") continue;
    const portOf = (member: string): Net => required(members.get(member)?.[0], member);
    const [send, ack] = [logic.bit(top, portOf("send")), logic.bit(top, portOf("ack"))];
    const nextSend = (levels: Levels): number => 1 - ack.at(levels);
    const nextAck = (levels: Levels): number => send.at(levels);
    const sources = [...send.sources, ...ack.sources];
    const isInput = direction === "in";
    neighbours.set(portOf(isInput ? "send" : "ack"), {
      kind: "handshake",
      sources,
      next: isInput ? nextSend : nextAck,
    });
    duties.push({
      name: portOf(isInput ? "ack" : "send").name,
      level: isInput ? ack : send,
      allowed: isInput ? nextAck : nextSend,
    });
    // A source may change its data at any time between packets.
    const next = (levels: Levels, own: number): number => (send.at(levels) + ack.at(levels) === 0 ? 1 - own : own);
    for (const port of isInput ? (members.get("data") ?? []) : [])
      neighbours.set(port, { kind: "data", sources, next });
  }
  return { neighbours, duties };
}
