import { Bits, DesignError, elaborate, input, module, named, read, required, typeOf, wire } from "tactus";
import type { Leaf, Readable, Signal, Type } from "tactus";
import { acrossPort, armsOf, bitSource, exprOf, indexOf, nameOf, type Node, piecesOf, sliceOf } from "tactus/ir";
import type { Arm, Expr, FlatDesign, Formula, Net, Operation, ReadPortRole, Scope } from "tactus/ir";
import { at } from "../at.js";
import type { Word } from "./arithmetic.js";
import { bitNames, FALSE, LogicGraph, not, TRUE, type Literal, type Logic } from "./logic-graph.js";
import { applyToWords, isBitwise } from "./operators.js";

const MOST_ROM_ADDRESS_BITS = 12;

interface BitRequest {
  readonly scope: Scope;
  readonly node: Node;
  readonly bit: number;
}

/** A computation that asks for other bits by yielding, so that depth costs no call stack. */
type Lowering<T> = Generator<BitRequest, T, Literal>;

/** A combinational function of the language as gates, and the type of its result. Anything that holds state is refused. */
export function logicOfFunction<T extends Signal, U extends Signal>(
  type: Type<T>,
  describe: (value: T) => Readable<U>,
): { logic: Logic; resultType: Type<U> } {
  let ends: { x: Expr; y: Expr; resultType: Type<U> } | undefined;
  const { flat } = elaborate(
    module("wave_logic", { x: input(Bits(type.width)) }, ({ x }) => {
      const result = describe(type.fromBits(x));
      // Passing through the language checks that the result was made here.
      const y = named("y", wire(typeOf(result), read(result)));
      ends = { x: exprOf(x), y: exprOf(y), resultType: typeOf(result) };
    }),
  );
  refuseState(flat);
  const { x, y, resultType } = required(ends, "result of the function");
  const bitsOf = (value: Expr): BitRequest[] =>
    Array.from({ length: value.width }, (_, bit) => ({ scope: flat.top, ...required(bitSource(value, bit), "bit") }));
  const namesOf = (name: string, leaves: readonly Leaf[]): string[] =>
    leaves.flatMap(({ suffix, width }) => bitNames(name + suffix, width));
  const lowerer = new Lowerer(bitsOf(x));
  const logic = {
    graph: lowerer.graph,
    outputs: bitsOf(y).map((request) => lowerer.literalOf(request)),
    inputNames: namesOf("x", type.leaves()),
    outputNames: namesOf("y", resultType.leaves()),
  };
  return { logic, resultType };
}

function refuseState(flat: FlatDesign): void {
  for (const scope of flat.scopes) {
    const { name, blackBox, effects, nodes } = scope.module;
    if (blackBox !== undefined) throw new DesignError(`A wave stage cannot balance the black box ${name}.`);
    if (effects.length > 0)
      throw new DesignError(`A wave stage has no clock inside for the assert or print in ${name}.`);
    for (const node of nodes) {
      const what = node.kind === "net" ? stateIn(node) : undefined;
      if (what === undefined) continue;
      throw new DesignError(
        `${node.site.file}:${node.site.line}: ${nameOf({ scope, node })} is ${what} inside a wave stage. ` +
          "Waves in flight cannot wait or share storage: move it before or after the stage.",
      );
    }
  }
}

function stateIn({ role, waivers }: Net): string | undefined {
  if (role.kind === "register") return "a register";
  if (role.kind === "inout") return "a bidirectional pad";
  if (role.kind === "write-port" || (role.kind === "read-port" && role.clocking !== undefined))
    return "a clocked memory port";
  return (role.kind === "gate" && role.holdsState) || waivers?.has("latch") ? "a latch" : undefined;
}

class Lowerer {
  readonly graph: LogicGraph;
  /** The bits known so far, by the node's index in the flat design. */
  private readonly known = new Map<number, Literal[]>();

  constructor(inputs: readonly BitRequest[]) {
    this.graph = new LogicGraph(inputs.length);
    inputs.forEach((request, index) => (this.bitsOf(request)[request.bit] = this.graph.input(index)));
  }

  literalOf(root: BitRequest): Literal {
    const open = [{ request: root, lowering: this.lower(root) }];
    let answer = FALSE;
    for (let top = open.at(-1); top !== undefined; top = open.at(-1)) {
      const step = top.lowering.next(answer);
      if (step.done) {
        this.bitsOf(top.request)[top.request.bit] = answer = step.value;
        open.pop();
        continue;
      }
      const known = this.bitsOf(step.value)[step.value.bit];
      if (known === undefined) open.push({ request: step.value, lowering: this.lower(step.value) });
      else answer = known;
    }
    return answer;
  }

  private bitsOf({ scope, node }: Omit<BitRequest, "bit">): Literal[] {
    const bits = this.known.get(indexOf({ scope, node })) ?? [];
    this.known.set(indexOf({ scope, node }), bits);
    return bits;
  }

  private *lower({ scope, node, bit }: BitRequest): Lowering<Literal> {
    if (node.kind === "operation") return yield* this.operation(scope, node, bit);
    const across = acrossPort(scope, node);
    if (across !== undefined) return yield { ...across, bit };
    const { role } = node;
    if (role.kind === "delay") return yield* this.bit(scope, role.input, 0);
    if (role.kind === "read-port") return yield* this.romBit(scope, role, bit);
    if (role.kind === "gate") {
      const inputs: Literal[] = [];
      for (const input of role.inputs) inputs.push(yield* this.bit(scope, input, 0));
      return this.formula(role.formula, inputs);
    }
    // Every bit has a value in every case, so the first assignment may stand for the cases that no later one covers.
    const covering = node.assignments.filter(({ low, value }) => low <= bit && bit < low + value.width);
    const first = Math.max(
      0,
      covering.findLastIndex((assignment) => armsOf(assignment).length === 0),
    );
    let result: Literal | undefined;
    for (const assignment of covering.slice(first)) {
      const value = yield* this.bit(scope, assignment.value, bit - assignment.low);
      result =
        result === undefined ? value : this.graph.mux(yield* this.taken(scope, armsOf(assignment)), value, result);
    }
    return result ?? FALSE;
  }

  /** Bit by bit where the operator allows, because a word may feed itself although no bit does. */
  private *operation(scope: Scope, node: Operation, bit: number): Lowering<Literal> {
    const { operator, operands } = node;
    if (operator === "repeat") return yield* this.bit(scope, at(operands, 0), bit % at(operands, 0).width);
    const words: Word[] = [];
    for (const [position, operand] of operands.entries()) {
      const chooses = position === 0 && (operator === "mux" || operator === "select");
      words.push(yield* this.word(scope, isBitwise(operator) && !chooses ? sliceOf(operand, bit, 1) : operand));
    }
    if (isBitwise(operator)) return at(applyToWords(this.graph, operator, 1, words), 0);
    const result = applyToWords(this.graph, operator, node.width, words);
    this.known.set(indexOf({ scope, node }), [...result]);
    return at(result, bit);
  }

  private *romBit(scope: Scope, { memory, address }: ReadPortRole, bit: number): Lowering<Literal> {
    if (address.width > MOST_ROM_ADDRESS_BITS) {
      throw new DesignError(
        `${memory.name} has more than the ${2 ** MOST_ROM_ADDRESS_BITS} words that a wave stage takes.`,
      );
    }
    const isSet = (row: number): boolean => (((memory.initial?.[row] ?? 0n) >> BigInt(bit)) & 1n) === 1n;
    return this.graph.lookUp(yield* this.word(scope, address), isSet);
  }

  private *taken(scope: Scope, arms: readonly Arm[]): Lowering<Literal> {
    const terms: Literal[] = [];
    for (const { conditional, index } of arms) {
      for (const arm of conditional.arms.slice(0, index + 1)) {
        const holds = arm.condition === undefined ? TRUE : yield* this.bit(scope, arm.condition, 0);
        terms.push(arm.index === index ? holds : not(holds));
      }
    }
    return this.graph.all(terms);
  }

  private *bit(scope: Scope, value: Expr, bit: number): Lowering<Literal> {
    const source = bitSource(value, bit);
    if (source !== undefined) return yield { scope, ...source };
    const piece = at(piecesOf(sliceOf(value, bit, 1)), 0);
    return piece.kind === "constant" && piece.value === 1n ? TRUE : FALSE;
  }

  private *word(scope: Scope, value: Expr): Lowering<Word> {
    const bits: Literal[] = [];
    for (let bit = 0; bit < value.width; bit++) bits.push(yield* this.bit(scope, value, bit));
    return bits;
  }

  private formula(formula: Formula, inputs: Word): Literal {
    if (typeof formula === "boolean") return formula ? TRUE : FALSE;
    if (typeof formula === "number") return at(inputs, formula);
    const operands = formula.operands.map((operand) => [this.formula(operand, inputs)]);
    return at(applyToWords(this.graph, formula.operator, 1, operands), 0);
  }
}
