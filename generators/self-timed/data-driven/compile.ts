import { misuse, required } from "tactus";
import type { DataflowGraph } from "./graph.js";
import { checkedInputs, initialToken, type InputValue } from "./inputs.js";
import {
  CONSTANT_WORDS,
  type Destination,
  type Opcode,
  type Operation,
  type PacketValue,
  PROGRAM_WORDS,
  RING_CAPACITY,
  type Token,
} from "./instructions.js";

/** A word of the constant store. */
export interface DataflowConstant {
  readonly opcode: Opcode;
  readonly value: number;
}

/** A graph as the contents of the processor's memories. */
export interface DataflowProgram {
  /** The program store, by node. */
  readonly destinations: readonly Destination[];
  /** The constant store, by node. */
  readonly constants: readonly DataflowConstant[];
  /** The first words of the data memory. */
  readonly memory: readonly number[];
  /** Where the packets of each input go. */
  readonly inputs: ReadonlyMap<string, Destination>;
  /** The packets that start a colour, one for each `previous`. */
  readonly initial: readonly { readonly destination: Destination; readonly value: number }[];
  /** The names of the outputs. A packet that leaves has its output's index as its node. */
  readonly outputs: readonly string[];
  /** The most packets that may be let into the ring together, so that all of their copies fit. At least 1. */
  readonly admitted: number;
}

/** Words that belong to no node. A packet that fetches one is flagged as stray. */
export const NO_DESTINATION: Destination = { node: 0, isRight: false, copies: true, opcode: "absorb" };
export const NO_CONSTANT: DataflowConstant = { opcode: "absorb", value: 0 };

const ABSORBED: Destination = { ...NO_DESTINATION, copies: false };

interface Node {
  readonly operation: Operation;
  readonly constant: number | undefined;
  targets: readonly Target[];
}

type Target = { readonly to: Node; readonly isRight: boolean } | { readonly output: number };

/** The nodes of a graph, with those that hand on values where more than two want them. */
class Netlist {
  readonly nodes: Node[] = [];
  private readonly byArc = new Map<number, Node>();

  constructor(private readonly graph: DataflowGraph) {
    graph.arcs.forEach((producer, arc) => {
      if (producer.kind === "input" || producer.kind === "junction") return;
      const constant = producer.kind === "constant" ? producer.constant : undefined;
      this.byArc.set(arc, this.add({ operation: producer.operation, constant, targets: [] }));
    });
    for (const [arc, node] of this.byArc) node.targets = this.atMostTwo(this.targetsOf(arc));
  }

  /** The one node that a packet from outside must go to, to put a value on an arc. */
  entryOf(arc: number): Target {
    const targets = this.targetsOf(arc);
    const [only] = targets;
    return only && targets.length === 1 && "to" in only ? only : this.relay(targets);
  }

  private add(node: Node): Node {
    this.nodes.push(node);
    if (this.nodes.length > PROGRAM_WORDS) tooLarge("program store", `more than ${PROGRAM_WORDS}`, PROGRAM_WORDS);
    return node;
  }

  private targetsOf(from: number): Target[] {
    const outputs = this.graph.outputs.flatMap(({ arc }, output) => (arc === from ? [{ output }] : []));
    const readers = this.graph.arcs.flatMap((reader, arc): Target[] => {
      if (reader.kind === "input") return [];
      if (reader.kind === "junction") return reader.sources.includes(from) ? this.targetsOf(arc) : [];
      const to = required(this.byArc.get(arc), "node");
      const left = reader.left === from ? [{ to, isRight: false }] : [];
      return reader.kind === "binary" && reader.right === from ? [...left, { to, isRight: true }] : left;
    });
    return [...outputs, ...readers];
  }

  /** A chain and not a tree, since it puts fewer copies in the ring at once. */
  private atMostTwo(targets: readonly Target[]): readonly Target[] {
    return targets.length <= 2 ? targets : [...targets.slice(0, 1), this.relay(targets.slice(1))];
  }

  private relay(targets: readonly Target[]): Target {
    const to = this.add({ operation: "advance", constant: 0, targets: [] });
    to.targets = this.atMostTwo(targets);
    return { to, isRight: false };
  }
}

function tooLarge(store: string, needed: number | string, words: number): never {
  return misuse(
    `The graph needs ${needed} words of the ${store}, which has ${words}.`,
    "Make it smaller. A node takes one word for each of up to two users, and each further user adds a node.",
  );
}

/** The most packets that can stem from one at a node, if every partner is there and nothing is erased. */
function widthFrom(start: Node): number {
  const next = (node: Node): Node[] => node.targets.flatMap((target) => ("to" in target ? [target.to] : []));
  let widest = 1;
  let lap = [start];
  // A loop that copies passes the capacity within this many laps, and one that does not has repeated itself.
  for (let laps = 0; laps < PROGRAM_WORDS * RING_CAPACITY && widest <= RING_CAPACITY; laps++) {
    widest = Math.max(
      widest,
      lap.reduce((places, node) => places + Math.max(1, next(node).length), 0),
    );
    lap = lap.flatMap(next);
  }
  return widest;
}

/** Gives each node its address. Those with a constant come first, since the constant store is the smaller. */
function placeNodes(nodes: readonly Node[]): Map<Node, number> {
  const size = (node: Node): number => Math.max(1, node.targets.length);
  const withConstant = nodes.filter(({ constant }) => constant !== undefined).sort((a, b) => size(a) - size(b));
  const addresses = new Map<Node, number>();
  let words = 0;
  for (const node of [...withConstant, ...nodes.filter(({ constant }) => constant === undefined)]) {
    addresses.set(node, words);
    words += size(node);
  }
  if (words > PROGRAM_WORDS) tooLarge("program store", words, PROGRAM_WORDS);
  const constantWords = Math.max(0, ...withConstant.map((node) => required(addresses.get(node), "address") + 1));
  if (constantWords > CONSTANT_WORDS) tooLarge("constant store", constantWords, CONSTANT_WORDS);
  return addresses;
}

/** Compiles a graph to the processor's memories, or refuses one that does not fit them. */
export function compileDataflow(graph: DataflowGraph): DataflowProgram {
  if (graph.outputs.length > PROGRAM_WORDS) tooLarge("program store", graph.outputs.length, PROGRAM_WORDS);
  const netlist = new Netlist(graph);
  const inputs = new Map<string, Target>();
  const initial: { target: Target; value: number }[] = [];
  graph.arcs.forEach((producer, arc) => {
    if (producer.kind === "input") inputs.set(producer.name, netlist.entryOf(arc));
    if (producer.kind === "junction" && producer.initial !== undefined) {
      initial.push({ target: netlist.entryOf(arc), value: producer.initial });
    }
  });
  const addresses = placeNodes(netlist.nodes);
  const destinationOf = (target: Target): Destination => {
    if ("output" in target) return { node: target.output, isRight: false, copies: false, opcode: "output" };
    const { to, isRight } = target;
    const opcode = to.constant === undefined ? to.operation : "constant";
    return { node: required(addresses.get(to), "address"), isRight, copies: to.targets.length === 2, opcode };
  };
  const placed = [...addresses.keys()];
  return {
    destinations: placed.flatMap(({ targets }) => (targets.length === 0 ? [ABSORBED] : targets.map(destinationOf))),
    constants: placed
      .flatMap(({ operation, constant, targets }) =>
        constant === undefined
          ? []
          : [{ opcode: operation, value: constant }, ...targets.slice(1).map(() => NO_CONSTANT)],
      )
      .slice(0, CONSTANT_WORDS),
    memory: graph.memory,
    inputs: new Map([...inputs].map(([name, target]) => [name, destinationOf(target)])),
    initial: initial.map(({ target, value }) => ({ destination: destinationOf(target), value })),
    outputs: graph.outputs.map(({ name }) => name),
    admitted: Math.max(1, Math.floor(RING_CAPACITY / Math.max(...placed.map(widthFrom)))),
  };
}

/** A value on its way to a destination. */
export function packetOf(destination: Destination, { colour, generation, value, carry }: Token): PacketValue {
  return { ...destination, colour, generation, value, carry, zero: value === 0 };
}

/** The packets to send for some values. Before the first of each colour come those that start its `previous` flows. */
export function inputPackets(program: DataflowProgram, inputs: readonly InputValue[]): PacketValue[] {
  const started = new Set<number>();
  return checkedInputs(inputs, program.inputs).flatMap(([entry, token]) => {
    const initial = started.has(token.colour) ? [] : program.initial;
    started.add(token.colour);
    return [
      ...initial.map(({ destination, value }) => packetOf(destination, initialToken(token.colour, value))),
      packetOf(entry, token),
    ];
  });
}
