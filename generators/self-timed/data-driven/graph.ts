import { misuse } from "tactus";
import { DATA_WORDS, type Operation, WORD_MASK } from "./instructions.js";

/** What makes the values on an arc. Arcs are named by their index in the graph. */
export type Producer =
  | { readonly kind: "input"; readonly name: string }
  | { readonly kind: "binary"; readonly operation: Operation; readonly left: number; readonly right: number }
  | { readonly kind: "constant"; readonly operation: Operation; readonly left: number; readonly constant: number }
  | { readonly kind: "junction"; readonly sources: number[]; readonly initial?: number };

/** A dataflow graph, as `dataflow` gives it. */
export interface DataflowGraph {
  readonly arcs: readonly Producer[];
  readonly outputs: readonly { readonly name: string; readonly arc: number }[];
  /** The first words of the data memory. The rest start at zero. */
  readonly memory: readonly number[];
}

/** The second operand: another flow, or a constant from -32768 to 65535. */
export type Operand = Flow | number;

/** Far more than the program store holds. It stops a runaway description early. */
const MOST_ARCS = 1024;

/** A number as 16 bits. */
export function wordOf(value: number, what: string): number {
  if (Number.isInteger(value) && value >= -0x8000 && value <= WORD_MASK) return value & WORD_MASK;
  return misuse(`${what} is ${String(value)}, which is not a 16-bit word.`, "Give an integer from -32768 to 65535.");
}

/** The arcs of a graph that is being described. */
class Draft {
  readonly arcs: Producer[] = [];
  isOpen = true;

  add(producer: Producer): number {
    this.expectOpen();
    if (this.arcs.length >= MOST_ARCS) misuse(`The graph has more than ${MOST_ARCS} arcs.`, "Make it smaller.");
    return this.arcs.push(producer) - 1;
  }

  arcOf(flow: Flow): number {
    this.expectOpen();
    if (!(flow instanceof Flow)) misuse(`${String(flow)} is not a flow.`, "Start from an input of the graph.");
    if (flow.draft !== this) misuse("This flow belongs to another graph.", "Use the flows of this one.");
    return flow.arc;
  }

  private expectOpen(): void {
    if (!this.isOpen) misuse("This graph is finished.", "Describe all of it inside the call of dataflow().");
  }
}

/** A stream of tagged 16-bit values. An operation fires for each tag that both of its operands have. */
export class Flow {
  /** @internal */
  constructor(
    readonly draft: Draft,
    readonly arc: number,
  ) {}

  private apply(operation: Operation, right: Operand): Flow {
    const { draft, arc: left } = this;
    const producer: Producer =
      typeof right === "number"
        ? { kind: "constant", operation, left, constant: wordOf(right, `The constant of ${operation}`) }
        : { kind: "binary", operation, left, right: draft.arcOf(right) };
    return new Flow(draft, draft.add(producer));
  }

  /** The sum, with its carry. */
  add(right: Operand): Flow {
    return this.apply("add", right);
  }

  /** The difference. Its carry is the borrow. */
  sub(right: Operand): Flow {
    return this.apply("sub", right);
  }

  /** The low 16 bits of the product. */
  mul(right: Operand): Flow {
    return this.apply("mul", right);
  }

  /** Bitwise AND. */
  and(right: Operand): Flow {
    return this.apply("and", right);
  }

  /** Bitwise OR. */
  or(right: Operand): Flow {
    return this.apply("or", right);
  }

  /** Bitwise exclusive OR. */
  xor(right: Operand): Flow {
    return this.apply("xor", right);
  }

  /** Shifts left, by the amount modulo 16. */
  shl(amount: Operand): Flow {
    return this.apply("shl", amount);
  }

  /** Shifts right and keeps the sign, by the amount modulo 16. */
  sra(amount: Operand): Flow {
    return this.apply("sra", amount);
  }

  /** The word of the data memory at this value plus the offset, modulo 1024. */
  load(offset: Operand = 0): Flow {
    return this.apply("load", offset);
  }

  /** Writes this value at the address, modulo 1024, and then passes it on. The result need not be used. */
  store(address: Operand): Flow {
    return this.apply("store", address);
  }

  /** This value if the condition is not zero. Otherwise it is erased. */
  when(condition: Operand): Flow {
    return this.apply("when", condition);
  }

  /** This value if the condition is zero. Otherwise it is erased. */
  unless(condition: Operand): Flow {
    return this.apply("unless", condition);
  }

  /** This value, once the other flow has one with the same tag. It puts loads and stores in order. */
  after(other: Flow): Flow {
    return this.when(other.or(1));
  }

  /** This value in a later generation, modulo 256. */
  advance(generations: Operand = 1): Flow {
    return this.apply("advance", generations);
  }

  /** The value of the generation before. Each colour gets `initial` in generation 0. */
  previous(initial: number): Flow {
    const sources = [this.advance().arc];
    return new Flow(
      this.draft,
      this.draft.add({ kind: "junction", sources, initial: wordOf(initial, "The initial value") }),
    );
  }
}

/** A flow that carries the values of all that feed it. It can be used before it is fed, as a loop needs. */
export class Junction extends Flow {
  private readonly sources: number[];

  /** @internal */
  constructor(draft: Draft) {
    const sources: number[] = [];
    super(draft, draft.add({ kind: "junction", sources }));
    this.sources = sources;
  }

  /** Adds sources. */
  feed(...flows: readonly Flow[]): this {
    this.sources.push(...flows.map((flow) => this.draft.arcOf(flow)));
    return this;
  }
}

/** What the body of `dataflow` describes a graph with. */
export interface DataflowBuilder {
  /** Values that come from outside. */
  input(name: string): Flow;
  /** Sends a flow's values out. */
  output(name: string, flow: Flow): void;
  /** Joins flows into one. More can be fed to it later. */
  junction(...sources: readonly Flow[]): Junction;
  /** Sets words of the data memory at power-up. */
  memory(address: number, words: readonly number[]): void;
}

/** Runs a description. The graph that it gives is not yet checked as a whole. */
export function draftGraph(describe: (graph: DataflowBuilder) => void): DataflowGraph {
  const draft = new Draft();
  const outputs: { name: string; arc: number }[] = [];
  const memory: number[] = [];
  describe({
    input(name) {
      if (draft.arcs.some((arc) => arc.kind === "input" && arc.name === name)) {
        misuse(`The graph has two inputs named "${name}".`, "Use the flow that the first call returned.");
      }
      return new Flow(draft, draft.add({ kind: "input", name }));
    },
    output(name, flow) {
      if (outputs.some((output) => output.name === name)) {
        misuse(`The graph has two outputs named "${name}".`, "Rename one, or join the flows in a junction.");
      }
      outputs.push({ name, arc: draft.arcOf(flow) });
    },
    junction: (...sources) => new Junction(draft).feed(...sources),
    memory(address, words) {
      if (!Number.isInteger(address) || address < 0 || address + words.length > DATA_WORDS) {
        misuse(`${words.length} words at ${address} do not fit the data memory.`, `It has ${DATA_WORDS} words.`);
      }
      words.forEach((word, index) => (memory[address + index] = wordOf(word, `The word at ${address + index}`)));
    },
  });
  draft.isOpen = false;
  return { arcs: draft.arcs, outputs, memory: Array.from(memory, (word: number | undefined) => word ?? 0) };
}
