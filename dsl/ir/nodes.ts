import type { Site } from "../source/site.js";
import type { Instance, Memory, ModuleIr } from "./module.js";

/**
 * A value is plain bits. Signs, structs and enums exist only in the language, and every operand already has the width
 * that its operator needs, so Verilog's rules for context never come into play.
 */
export type Expr = Piece | Concat;
export type Piece = Node | Constant | Slice;
/** Anything that drives bits. */
export type Node = Net | Operation;

export interface Constant {
  readonly kind: "constant";
  readonly width: number;
  readonly value: bigint;
  /** The enum member that this value stands for. */
  readonly label?: string;
}

export interface Slice {
  readonly kind: "slice";
  readonly width: number;
  readonly source: Node;
  readonly low: number;
}

export interface Concat {
  readonly kind: "concat";
  readonly width: number;
  /** Least significant first. */
  readonly parts: readonly Piece[];
}

export type Comparison = "lt" | "le" | "gt" | "ge";

/**
 * `alias` names some wiring. `mux` takes a condition and then its true and false values. `select` takes an index and
 * then its options, and gives zero past the last. `div` and `rem` are unsigned, and their divisor must not be zero.
 */
export type Operator =
  | ("alias" | "repeat" | "not" | "and" | "or" | "xor" | "all" | "any" | "parity")
  | ("add" | "sub" | "neg" | "mul" | "signed-mul" | "div" | "rem")
  | ("shl" | "shr" | "signed-shr" | "eq" | "ne" | Comparison | `signed-${Comparison}` | "mux" | "select");

interface NodeBase {
  /** The index in `module.nodes`. An operation comes after its operands. */
  readonly id: number;
  readonly module: ModuleIr;
  readonly width: number;
  readonly site: Site;
}

/** An operator applied to operands that already have the widths that it needs. */
export interface Operation extends NodeBase {
  readonly kind: "operation";
  readonly operator: Operator;
  readonly operands: readonly Expr[];
  name: string | undefined;
}

/** A named signal: a port, a wire, a register, a gate or a pin of an instance. */
export interface Net extends NodeBase {
  readonly kind: "net";
  /** A wish until the module is finished, then its name in the Verilog. */
  name: string;
  readonly role: Role;
  /** In program order; the last active one wins. */
  assignments: Assignment[];
  /** The arm in which the net was declared. Conditions around it do not apply to assignments to the net. */
  readonly scope: Arm | undefined;
  waivers: ReadonlyMap<Waivable, string> | undefined;
  timing: ModelledTiming | undefined;
}

/** Replaces the target's modelled delay of a gate, of each cell of a delay buffer, or from a register's clock. */
export interface ModelledTiming {
  readonly minPs: number;
  readonly maxPs: number;
  readonly setupPs?: number | undefined;
  readonly holdPs?: number | undefined;
}

export type Waivable = "latch" | "clock-crossing";

export type Role =
  | { readonly kind: "input"; readonly asynchronous: boolean }
  | { readonly kind: "output" | "wire" }
  | PadRole
  | PinRole
  | RegisterRole
  | GateRole
  | DelayRole
  | ReadPortRole
  | WritePortRole;

export interface PadRole {
  readonly kind: "inout";
  driver: { readonly value: Expr; readonly enable: Expr } | undefined;
}

/** A port of an instance, as its parent sees it. */
export interface PinRole {
  readonly kind: "pin";
  readonly instance: Instance;
  readonly port: Net;
  /** For a bidirectional port, the parent's pad. */
  pad: Net | undefined;
}

export interface Clocking {
  readonly clock: Expr;
  readonly edge: "rise" | "fall";
  readonly reset:
    { readonly signal: Expr; readonly asynchronous: boolean; readonly active: "high" | "low" } | undefined;
}

export interface RegisterRole {
  readonly kind: "register";
  readonly clocking: Clocking;
  /** Loaded by the reset, or at power-up if the clocking has none. */
  readonly initial: Constant | undefined;
  synchroniser: Synchroniser | undefined;
}

export interface Synchroniser {
  /** Only the first register of a chain takes a signal from another clock. */
  readonly first: boolean;
  /** The longest that the crossing may take; without it the crossing is not timed. */
  readonly maxDelayPs: number | undefined;
}

/** A Boolean function of a gate's inputs: an input's index, a constant, or an operator. */
export type Formula =
  number | boolean | { readonly operator: "not" | "and" | "or" | "xor" | "mux"; readonly operands: readonly Formula[] };

/** One LUT that synthesis must keep. */
export interface GateRole {
  readonly kind: "gate";
  /** Loops through this gate are intended. */
  readonly holdsState: boolean;
  /** The paths of races pass through it as through plain logic. */
  readonly isLogic: boolean;
  /** The gate signal of the always-open latch that follows the LUT, where the vendor's timer needs one. */
  readonly latchOpen: Expr | undefined;
  /** Distinct single bits; filled in when the module is finished. */
  inputs: readonly Expr[];
  formula: Formula;
}

/** A chain of kept LUTs. */
export interface DelayRole {
  readonly kind: "delay";
  readonly input: Expr;
  readonly cells: number | "auto";
}

/** What makes a net the data of a memory's read port. */
export interface ReadPortRole {
  readonly kind: "read-port";
  readonly memory: Memory;
  readonly address: Expr;
  /** Absent for an asynchronous read. */
  readonly clocking: Clocking | undefined;
  readonly enable: Expr;
  /** Whether the word being written reads as unknown, rather than as its old value. */
  readonly collisionUndefined: boolean;
}

/** Stands for the words that the port has stored; it is not a signal in the Verilog. */
export interface WritePortRole {
  readonly kind: "write-port";
  readonly memory: Memory;
  readonly address: Expr;
  readonly clocking: Clocking;
  readonly data: Expr;
  /** One bit for each equal lane of the word. */
  readonly enables: Expr;
}

export type NetWith<R extends Role> = Net & { readonly role: R };

export interface Assignment {
  readonly target: Net;
  readonly low: number;
  readonly value: Expr;
  readonly scope: Arm | undefined;
  readonly site: Site;
  /** Orders the assignments of a module. */
  readonly sequence: number;
  /** The value that a wire was declared with, which other assignments are meant to replace. */
  readonly isDefault: boolean;
}

/** An if/else chain or a switch. The first arm whose condition holds is taken. */
export interface Conditional {
  readonly parent: Arm | undefined;
  arms: Arm[];
  /** Set while every arm compares this value with constants of its own, so that it prints as a `case`. */
  subject: Expr | undefined;
}

/** One branch of a `when` or a `switchOn`. */
export interface Arm {
  readonly conditional: Conditional;
  readonly index: number;
  /** Absent on an arm that takes all remaining cases. */
  condition: Expr | undefined;
  readonly labels: readonly Constant[];
}
