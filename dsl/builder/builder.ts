import { RequestError } from "../errors.js";
import { FaultError, type Fault, type FaultName } from "../faults.js";
import type { BlackBox, ImplicitPort, ModuleIr } from "../ir/module.js";
import type { Arm, Expr, Net, Node, Operation, Operator, Role } from "../ir/nodes.js";
import { constantOf, piecesOf, sourceOf } from "../ir/wiring.js";
import { limits } from "../limits.js";
import { describeSite } from "../source/code-frame.js";
import { designerSite } from "../source/origin.js";
import type { Site } from "../source/site.js";
import type { Target } from "../target.js";

/** How registers are clocked, apart from the signals. An instance takes it from the place where it is made. */
export interface ClockStyle {
  readonly edge: "rise" | "fall";
  readonly reset: "synchronous" | "asynchronous" | "none";
}

/** A clock or reset that is absent is the module's implicit port. */
export interface Domain extends ClockStyle {
  readonly clock?: Expr | undefined;
  readonly resetSignal?: Expr | undefined;
  readonly resetActive: "high" | "low";
}

/** The state of one call of `elaborate`. */
export interface Elaboration {
  readonly target: Target;
  readonly faults: Fault[];
  /** By module, then by clock style. */
  readonly built: Map<object, Map<string, ModuleIr>>;
  /** The nodes of each finished module, with those of all that it instantiates. */
  readonly flatSizes: Map<ModuleIr, number>;
  nodeCount: number;
}

export const IMPLICIT_PORT_NAMES: ReadonlyMap<ImplicitPort, string> = new Map([
  ["clock", "clk"],
  ["reset", "rst"],
  ["master-reset", "mr"],
  ["latch-open", "lopen"],
]);

let current: Builder | undefined;

/** A module while its body runs. */
export class Builder {
  readonly ir: ModuleIr;
  /** The arm of the conditional that is being described. */
  scope: Arm | undefined;
  depth = 0;
  domain: Domain;
  /** Stands in for the implicit port `mr`. */
  masterReset: Expr | undefined;
  /** Orders assignments and effects. */
  sequence = 0;
  /** How many names `numberedName` has given for each stem. */
  readonly namesGiven = new Map<string, number>();
  /** Work that needs the whole body to have run. */
  readonly deferred: (() => void)[] = [];

  constructor(
    readonly elaboration: Elaboration,
    readonly parent: Builder | undefined,
    /** The module being built. */
    readonly source: { readonly name: string; readonly site: Site },
    style: ClockStyle,
    blackBox: BlackBox | undefined,
  ) {
    this.domain = { edge: style.edge, reset: style.reset, resetActive: "high" };
    this.ir = {
      name: source.name,
      site: source.site,
      ports: [],
      implicitPorts: new Map(),
      portGroups: [],
      nodes: [],
      instances: [],
      memories: [],
      effects: [],
      clocks: [],
      races: [],
      handshakes: [],
      reports: [],
      blackBox,
    };
  }

  /** Makes this the module that the language's functions add to, while `describe` runs. */
  run(describe: () => void): void {
    const outer = enter(this);
    try {
      describe();
      for (const finish of this.deferred.splice(0)) finish();
    } finally {
      enter(outer);
    }
  }

  net<R extends Role>(name: string, width: number, role: R, site: Site, scope: Arm | undefined): Net & { role: R } {
    const { ir } = this;
    const id = this.nextId();
    // prettier-ignore
    const net: Net & { role: R } = {
      kind: "net", id, module: ir, width, site, name, role, assignments: [], scope, waivers: undefined, timing: undefined,
    };
    ir.nodes.push(net);
    return net;
  }

  operation(operator: Operator, width: number, operands: readonly Expr[], site: Site): Operation {
    const { ir } = this;
    const id = this.nextId();
    const operation: Operation = {
      kind: "operation",
      id,
      module: ir,
      width,
      site,
      operator,
      operands,
      name: undefined,
    };
    ir.nodes.push(operation);
    return operation;
  }

  private nextId(): number {
    if (++this.elaboration.nodeCount > limits.nodes) refuseSize();
    return this.ir.nodes.length;
  }

  /** The port that carries a clock or reset. A declared one-bit input with its name serves; otherwise it is added. */
  implicitPort(kind: ImplicitPort): Net {
    const { ports, implicitPorts, site } = this.ir;
    let port = implicitPorts.get(kind);
    if (port !== undefined) return port;
    const name = IMPLICIT_PORT_NAMES.get(kind) ?? kind;
    port = ports.find((each) => each.name === name && each.width === 1 && each.role.kind === "input");
    if (port === undefined) {
      port = this.net(name, 1, { kind: "input", asynchronous: false }, site, undefined);
      const order = [...IMPLICIT_PORT_NAMES.values()];
      const before = order.slice(0, order.indexOf(name));
      ports.splice(ports.filter((each) => each.site === site && before.includes(each.name)).length, 0, port);
    }
    implicitPorts.set(kind, port);
    return port;
  }

  /** The value itself if it belongs to this module. Otherwise that is a fault, and zero stands in for it. */
  own(value: Expr): Expr {
    const stranger = this.strangerIn(value);
    if (stranger === undefined) return value;
    this.elaboration.faults.push({
      name: "outside-module",
      message: `${stranger.name ?? "A value"} belongs to the module ${stranger.module.name}, but is used in ${this.ir.name}.`,
      fix: "Pass it through a port.",
      site: designerSite(),
      related: [{ what: "made here", site: stranger.site }],
    });
    return constantOf(value.width, 0n);
  }

  private strangerIn(value: Expr): Node | undefined {
    if (value.kind === "concat") {
      return piecesOf(value)
        .map(sourceOf)
        .find((node) => node !== undefined && node.module !== this.ir);
    }
    const node = sourceOf(value);
    return node?.module === this.ir ? undefined : node;
  }
}

function enter(next: Builder | undefined): Builder | undefined {
  const outer = current;
  current = next;
  return outer;
}

/** The module whose body is running. */
export function builder(): Builder {
  return (
    current ?? stop("outside-module", "Hardware is described outside any module.", "Move this into a module's body.")
  );
}

export function builderIfAny(): Builder | undefined {
  return current;
}

/** Records a fault at the designer's line and goes on, so that all faults are reported together. */
export function fault(name: FaultName, message: string, fix: string): void {
  if (current === undefined) stop(name, message, fix);
  current.elaboration.faults.push({ name, message, fix, site: designerSite() });
}

/** Reports a fault after which elaboration cannot go on, with those found before it. */
export function stop(name: FaultName, message: string, fix: string): never {
  throw new FaultError([...(current?.elaboration.faults ?? []), { name, message, fix, site: designerSite() }]);
}

/** Refuses a design that is past one of the stated limits. */
export function refuseLimit(reason: string): never {
  throw new RequestError(`${describeSite(designerSite())}: [limit] ${reason}`);
}

export function refuseSize(): never {
  refuseLimit(`The design has more than ${limits.nodes} signals and operations, which is the limit.`);
}

/** Checks a width or a length that the designer computed. */
export function checkSize(size: number, what: string, limit: number = limits.width): number {
  if (size > limit) refuseLimit(`${what} is ${size}, and the limit is ${limit}.`);
  if (!Number.isInteger(size) || size < 1) {
    stop("zero-width", `${what} is ${size}, but must be a whole number from 1.`, "Leave out a part that has no bits.");
  }
  return size;
}
