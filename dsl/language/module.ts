import { dirname, resolve } from "node:path";
import { describeNow } from "../builder/assign.js";
import { builder, fault } from "../builder/builder.js";
import type { ReportPart } from "../generator/report.js";
import type { BlackBox } from "../ir/module.js";
import type { Net, Role } from "../ir/nodes.js";
import { concatOf } from "../ir/wiring.js";
import { suggestName } from "../nearest.js";
import { originOf, runModuleBody } from "../source/origin.js";
import type { Site } from "../source/site.js";
import type { Target } from "../target.js";
import { type Io, mapPorts, Pad, type Ports } from "./ports.js";

/** A description of hardware with ports. Its body runs when a design that holds it is elaborated. */
export class Module<P extends Ports = Ports> {
  /** @internal */
  constructor(
    readonly name: string,
    readonly ports: P,
    readonly site: Site,
    /** @internal Fills the current builder. */
    readonly describe: () => void,
    /** @internal */
    readonly blackBox?: Omit<BlackBox, "combinational">,
  ) {}
}

/** Whether a value was made by `module` or `blackBox`. */
export function isModule(value: unknown): value is Module {
  return value instanceof Module;
}

/** Declares a module. `clk` and `rst` are added to its ports if its registers need them. */
export function module<P extends Ports>(name: string, ports: P, body: (io: Io<P>) => unknown): Module<P> {
  const describe = (): void => {
    const io = declarePorts(ports);
    describeNow(() => runModuleBody(() => body(io)));
  };
  return new Module(name, ports, originOf(module, true).site, describe);
}

function declarePorts<P extends Ports>(ports: P): Io<P>;
function declarePorts(ports: Ports): unknown {
  const owner = builder();
  const { ir } = owner;
  const declared: { readonly path: readonly string[]; readonly nets: readonly Net[] }[] = [];
  // The implicit ports are told from these by having the module's own site.
  const site = { ...ir.site };
  const declare = <R extends Role>(name: string, width: number, role: R): Net & { role: R } => {
    const net = owner.net(name, width, role, site, undefined);
    ir.ports.push(net);
    return net;
  };
  return mapPorts(ports, {
    port(port, path) {
      const name = path.join("_");
      if (port.direction === "inout")
        return new Pad(declare(name, port.type.width, { kind: "inout", driver: undefined }));
      const role: Role =
        port.direction === "input" ? { kind: "input", asynchronous: port.asynchronous } : { kind: "output" };
      const nets = port.type.leaves().map(({ suffix, width }) => declare(name + suffix, width, role));
      declared.push({ path, nets });
      return port.type.wrap(concatOf(nets));
    },
    group({ protocol, direction, members }, path) {
      const netsOf = (member: string): Net[] =>
        declared
          .filter((each) => [...path, member].every((step, at) => each.path[at] === step))
          .flatMap((each) => each.nets);
      const byMember = new Map(Object.keys(members).map((member) => [member, netsOf(member)]));
      ir.portGroups.push({ name: path.join("_"), protocol, direction, members: byMember });
    },
  });
}

/** Options of `blackBox`. */
export interface BlackBoxOptions {
  /** Verilog parameters. */
  readonly parameters?: Readonly<Record<string, number | bigint | string>>;
  /** The Verilog files that define it, relative to the calling file. They are copied into the output. */
  readonly sources?: readonly string[];
  /** Models for simulation only, as for a vendor's primitive. */
  readonly simulationSources?: readonly string[];
  /**
   * For each output, the inputs that reach it without a clock, by their Verilog names. If this is left out, the checks
   * assume that every input reaches every output.
   */
  readonly combinational?: Readonly<Record<string, readonly string[]>>;
}

/** A module that is defined elsewhere, in Verilog or by a vendor. Its clocks are ordinary ports. */
export function blackBox<P extends Ports>(name: string, ports: P, options: BlackBoxOptions = {}): Module<P> {
  const { site } = originOf(blackBox, true);
  const located = (paths: readonly string[] = []): string[] => paths.map((path) => resolve(dirname(site.file), path));
  const describe = (): void => {
    declarePorts(ports);
    declarePaths(options.combinational);
  };
  return new Module(name, ports, site, describe, {
    parameters: options.parameters ?? {},
    sources: located(options.sources),
    simulationSources: located(options.simulationSources),
  });
}

function declarePaths(paths: BlackBoxOptions["combinational"]): void {
  const { ports, blackBox, name } = builder().ir;
  const ofKind = (kind: Role["kind"]): Net[] => ports.filter((port) => port.role.kind === kind);
  const find = (kind: "input" | "output", wanted: string): Net[] => {
    const found = ofKind(kind).filter((port) => port.name === wanted);
    const hint = suggestName(
      wanted,
      ofKind(kind).map((port) => port.name),
    );
    if (found.length === 0) fault("misuse", `${name} has no ${kind} "${wanted}".${hint}`, "Correct the name.");
    return found;
  };
  if (paths === undefined) for (const port of ofKind("output")) blackBox?.combinational.set(port, ofKind("input"));
  for (const [to, from] of Object.entries(paths ?? {})) {
    for (const port of find("output", to))
      blackBox?.combinational.set(
        port,
        from.flatMap((each) => find("input", each)),
      );
  }
}

/** The FPGA family that the design is being elaborated for. */
export function currentTarget(): Target {
  return builder().elaboration.target;
}

/** Adds figures, notes, tables or plots to the report of any design that holds this module. */
export function addToReport(part: ReportPart): void {
  builder().ir.reports.push(part);
}
