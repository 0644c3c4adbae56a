import type { Instance, ModuleIr } from "../ir/module.js";
import type { Clocking, Expr, Node } from "../ir/nodes.js";
import type { Target } from "../target.js";
import type { DelayRange } from "../time.js";
import type { Expressions } from "./expressions.js";
import type { Hazards } from "./hazards.js";

/** The delays of the simulation view. */
export interface SimulatedDelays {
  readonly gate: DelayRange;
  /** One cell of a delay buffer. */
  readonly cell: DelayRange;
  readonly clockToOutputPs: number;
  /** The delay of an operation, of the conditionals that drive a wire, or of an asynchronous read. */
  logicPs(node: Node): number;
}

export type CellKind = "gate" | "delay" | "logic";

export interface View extends Hazards {
  readonly target: Target;
  readonly simulated: SimulatedDelays | undefined;
}

/** Stands in a line for what is known only once equal modules have been merged. No name or string can hold it. */
export const HOLE = "\0";

/** Joining lines early frees the many small strings that they are made of, before the collector has to copy them. */
const LINES_PER_BATCH = 500;

/** The statements of a module while they are printed. */
export class Page {
  readonly lines: string[] = [];
  private readonly batches: string[] = [];
  readonly cells = new Set<CellKind>();
  /** What each `HOLE` stands for, in order: an instance's module and parameters, or a delay buffer's length. */
  readonly holes: (Instance | Node)[] = [];

  constructor(
    readonly module: ModuleIr,
    readonly view: View,
    readonly values: Expressions,
    /** False in the pass that only counts uses. */
    readonly isFinal: boolean,
  ) {}

  freshName(wish: string): string {
    return this.isFinal ? this.values.freshName(wish) : wish;
  }

  /** Leaves a blank line before what follows. */
  paragraph(): void {
    const { lines } = this;
    if (lines.length > LINES_PER_BATCH) {
      const batch = lines.splice(0, lines.length - 1);
      if (this.isFinal) this.batches.push(batch.join("\n"));
    }
    if (lines.at(-1) !== "") lines.push("");
  }

  text(): string {
    return [...this.batches, ...this.lines].join("\n").replace(/^\n+/, "").trimEnd();
  }

  logicPs(node: Node): number {
    return this.view.simulated?.logicPs(node) ?? 0;
  }

  /** Drives bits of a node continuously, through its modelled delay if it has one. */
  assign(node: Node, target: string, width: number, value: string): void {
    const delayPs = Math.round(this.logicPs(node));
    if (delayPs === 0) return void this.lines.push(`  assign ${target} = ${value};`);
    this.cells.add("logic");
    const name = this.freshName(`${target.replace(/\W+/g, "_")}_delay`);
    this.lines.push(`  tactus_logic #(.WIDTH(${width}), .PS(${delayPs})) ${name} (.i(${value}), .o(${target}));`);
  }

  /** A non-blocking assignment's operator, with the modelled delay from the clock. */
  load(node: Node): string {
    const { simulated } = this.view;
    const delayPs = simulated && ((node.kind === "net" ? node.timing?.maxPs : undefined) ?? simulated.clockToOutputPs);
    return delayPs ? `<= #${Math.round(delayPs)}` : "<=";
  }

  /** The event of a block. An asynchronous reset is part of it only if the block acts on the reset. */
  event({ clock, edge, reset }: Clocking, withReset: boolean): string {
    const tick = `${edge === "rise" ? "posedge" : "negedge"} ${this.values.operand(clock)}`;
    if (!withReset || reset?.asynchronous !== true) return `@(${tick})`;
    return `@(${tick} or ${reset.active === "high" ? "posedge" : "negedge"} ${this.values.operand(reset.signal)})`;
  }

  /** The condition that a bit has a level. */
  isAt(bit: Expr, level: "high" | "low"): string {
    return level === "high" ? this.values.text(bit) : `!${this.values.operand(bit).replace(/^~[^]*/, "($&)")}`;
  }
}
