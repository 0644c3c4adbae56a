import { RequestError } from "../../dsl/errors.js";
import { forEachBitInput } from "../../dsl/ir/bit-inputs.js";
import { applyOperator, evaluateWiring } from "../../dsl/ir/evaluate.js";
import { acrossPort, bitKey, type FlatSignal, indexOf, nameOf, type Scope } from "../../dsl/ir/flat.js";
import type { Arm, Expr, Net } from "../../dsl/ir/nodes.js";
import { armsOf } from "../../dsl/ir/statements.js";
import { bitSource, ones } from "../../dsl/ir/wiring.js";

/** One bit for each variable of a circuit. */
export type Levels = Uint8Array;

/** A function of some variables. */
export interface Cone {
  readonly sources: readonly number[];
  at(levels: Levels): number;
}

type Read = (value: Expr) => bigint;

/** The logic between a circuit's variables, which takes no time. */
export class Logic {
  /** @param variables The number of each bit that has a state of its own, by `bitKey`. */
  constructor(private readonly variables: ReadonlyMap<string, number>) {}

  variableOf(signal: FlatSignal): number | undefined {
    return this.variables.get(bitKey(signal));
  }

  /** The variables that these bits are, or are computed from. */
  sourcesOf(bits: readonly FlatSignal[]): number[] {
    const found = new Set<number>();
    const queue = new Map(bits.map((bit) => [bitKey(bit), bit]));
    for (const bit of queue.values()) {
      const variable = this.variableOf(bit);
      if (variable !== undefined) found.add(variable);
      else forEachBitInput(bit, (input) => queue.has(bitKey(input)) || queue.set(bitKey(input), input));
    }
    return [...found];
  }

  /** One bit of a module, as a function of variables. */
  bit(scope: Scope, value: Expr): Cone {
    const source = bitSource(value, 0);
    return this.cone(scope, source === undefined ? [] : [{ scope, ...source }], (read) => read(value));
  }

  /** What drives a bit that is itself a variable. `compute` gives it from the values of its module. */
  inputsOf(signal: FlatSignal, compute: (read: Read) => bigint): Cone {
    const inputs: FlatSignal[] = [];
    forEachBitInput(signal, (input) => inputs.push(input));
    return this.cone(signal.scope, [signal, ...inputs].slice(isRegister(signal) ? 0 : 1), compute);
  }

  private cone(scope: Scope, bits: readonly FlatSignal[], compute: (read: Read) => bigint): Cone {
    const sources = this.sourcesOf(bits);
    if (sources.length > MOST_SOURCES) {
      throw new RequestError(
        `Some logic in ${scope.module.name} has more than ${MOST_SOURCES} inputs, too many to explore.`,
      );
    }
    const known: (number | undefined)[] =
      sources.length <= MOST_DENSE_SOURCES ? new Array<undefined>(2 ** sources.length) : [];
    const at = (levels: Levels): number => {
      let row = 0;
      for (const source of sources) row = row * 2 + (levels[source] ?? 0);
      return (known[row] ??= Number(compute(this.reader(scope, levels, new Map())) & 1n));
    };
    return { sources, at };
  }

  private reader(scope: Scope, levels: Levels, known: Map<number, bigint | "pending">): Read {
    return (value) => evaluateWiring(value, (node) => this.valueOf({ scope, node }, levels, known));
  }

  private valueOf(signal: FlatSignal, levels: Levels, known: Map<number, bigint | "pending">): bigint {
    let value = known.get(indexOf(signal));
    if (value === "pending") throw new RequestError(`${nameOf(signal)} feeds its own bits, so it cannot be explored.`);
    if (value !== undefined) return value;
    known.set(indexOf(signal), "pending");
    const { scope, node } = signal;
    const read = this.reader(scope, levels, known);
    const first = this.variableOf(signal);
    const across = acrossPort(scope, node);
    if (first !== undefined)
      value = levels.subarray(first, first + node.width).reduceRight((upper, bit) => upper * 2n + BigInt(bit), 0n);
    else if (across !== undefined) value = this.valueOf(across, levels, known);
    else if (node.kind === "operation")
      value = applyOperator(node.operator, node.width, node.operands[0]?.width ?? 0, node.operands.map(read));
    else value = node.role.kind === "delay" ? read(node.role.input) : assignedValue(node, 0n, read);
    known.set(indexOf(signal), value);
    return value;
  }
}

/** A row of a truth table must be an exact number. */
const MOST_SOURCES = 52;
/** A larger truth table is left sparse. */
const MOST_DENSE_SOURCES = 12;

function isRegister({ node }: FlatSignal): boolean {
  return node.kind === "net" && node.role.kind === "register";
}

/** The value that a net's assignments give it, starting from `before`. */
export function assignedValue({ assignments }: Net, before: bigint, read: Read): bigint {
  const isTaken = (arm: Arm): boolean =>
    arm.conditional.arms.find(({ condition }) => condition === undefined || read(condition) === 1n) === arm;
  return assignments
    .filter((assignment) => armsOf(assignment).every(isTaken))
    .reduce(
      (bits, { low, value }) => (bits & ~(ones(value.width) << BigInt(low))) | (read(value) << BigInt(low)),
      before,
    );
}
