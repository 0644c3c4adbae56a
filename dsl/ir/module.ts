import type { ReportPart } from "../generator/report.js";
import type { Site } from "../source/site.js";
import type { Arm, Clocking, Expr, Net, NetWith, Node, ReadPortRole, WritePortRole } from "./nodes.js";
import type { HandshakePart, Race } from "./races.js";

/** A module once its body has run: its ports, nodes, instances and races. */
export interface ModuleIr {
  readonly name: string;
  readonly site: Site;
  /** Implicit ports (clock, resets) first, then the declared ones in order. */
  readonly ports: Net[];
  readonly implicitPorts: Map<ImplicitPort, Net>;
  readonly portGroups: PortGroup[];
  readonly nodes: Node[];
  readonly instances: Instance[];
  readonly memories: Memory[];
  readonly effects: Effect[];
  readonly clocks: ClockDeclaration[];
  readonly races: Race<Expr>[];
  readonly handshakes: HandshakePart<Expr>[];
  readonly reports: ReportPart[];
  readonly blackBox: BlackBox | undefined;
}

export type ImplicitPort = "clock" | "reset" | "master-reset" | "latch-open";

/** Ports that follow one protocol together. */
export interface PortGroup {
  readonly name: string;
  /** Testbenches and timing know `channel` (send, ack, data) and `stream` (valid, ready, data). */
  readonly protocol: string;
  /** The way that data flows. */
  readonly direction: "in" | "out";
  /** Each member's ports, least significant first. */
  readonly members: ReadonlyMap<string, readonly Net[]>;
}

export interface Instance {
  name: string;
  readonly site: Site;
  readonly definition: ModuleIr;
  /** From each port of the definition to the parent's net. */
  readonly pins: Map<Net, Net>;
}

export interface Memory {
  name: string;
  readonly site: Site;
  readonly width: number;
  readonly depth: number;
  /** Words past the end of the list start at zero. Without a list they start unknown. */
  readonly initial: readonly bigint[] | undefined;
  /** Synthesis is asked for block RAM. */
  readonly inBlockRam?: boolean;
  readonly reads: NetWith<ReadPortRole>[];
  /** Where two write the same word at once, the later wins. */
  readonly writes: NetWith<WritePortRole>[];
}

export interface PrintedValue {
  readonly value: Expr;
  readonly format: "decimal" | "signed" | "hex" | "binary";
}

/** A message on a clock edge, in simulation only. */
export interface Effect {
  readonly clocking: Clocking;
  readonly scope: Arm | undefined;
  /** With a condition, the message is a failure that happens when it does not hold. */
  readonly assertion: Expr | undefined;
  readonly message: readonly (string | PrintedValue)[];
}

export interface ClockDeclaration {
  readonly signal: Expr;
  readonly periodPs: number;
  readonly site: Site;
}

export interface BlackBox {
  readonly parameters: Readonly<Record<string, number | bigint | string>>;
  /** Absolute paths of the Verilog that defines it. */
  readonly sources: readonly string[];
  /** Models for simulation only, as for a vendor's primitive. */
  readonly simulationSources: readonly string[];
  /** From an output port to the input ports that reach it without a clock. */
  readonly combinational: Map<Net, readonly Net[]>;
}
