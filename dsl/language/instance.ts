import { assign } from "../builder/assign.js";
import { builder, fault, IMPLICIT_PORT_NAMES, stop } from "../builder/builder.js";
import { write } from "../builder/write.js";
import { required } from "../errors.js";
import type { ImplicitPort, Instance } from "../ir/module.js";
import type { Expr, Net, PinRole } from "../ir/nodes.js";
import { concatOf } from "../ir/wiring.js";
import { suggestName } from "../nearest.js";
import { originOf } from "../source/origin.js";
import type { Site } from "../source/site.js";
import { describeValue, exprOf, PLACE, Signal, typeOf } from "../types/signal.js";
import { buildModule } from "./build-module.js";
import { masterReset } from "./cells.js";
import { currentClock, currentReset } from "./clocks.js";
import { isModule, type Module } from "./module.js";
import { type Connections, type InstanceIo, InstancePad, mapPorts, Pad, type Ports } from "./ports.js";

/** Options of `instance`. */
export interface InstanceOptions {
  /** Its name in the Verilog, in place of its variable's. */
  readonly name?: string;
}

/**
 * Places a copy of a module and gives its ports. Inputs may be given here or set afterwards. An output may be given
 * the wire that it drives, so a whole stream or channel can be handed over. The clock and resets are connected to those
 * in force at the call.
 */
export function instance<P extends Ports>(
  module: Module<P>,
  connections?: Connections<NoInfer<P>>,
  options?: InstanceOptions,
): NoInfer<InstanceIo<P>>;
export function instance(module: Module, connections?: unknown, options: InstanceOptions = {}): unknown {
  const owner = builder();
  if (!isModule(module)) {
    stop("misuse", `A module is needed here, not ${describeValue(module)}.`, "Call a generator to get its module.");
  }
  const { site, name, isHeld } = originOf(instance);
  const definition = buildModule(module, owner.domain, owner.elaboration, owner);
  const unheld = name === undefined ? `${module.name}_inst` : `${name}_${module.name}`;
  const made: Instance = { name: options.name ?? (isHeld && name ? name : unheld), site, definition, pins: new Map() };
  owner.ir.instances.push(made);

  const pins = definition.ports.map((port) => {
    const role: PinRole = { kind: "pin", instance: made, port, pad: undefined };
    const pin = owner.net(port.name, port.width, role, site, owner.scope);
    made.pins.set(port, pin);
    return pin;
  });
  for (const kind of IMPLICIT_PORT_NAMES.keys()) {
    const port = definition.implicitPorts.get(kind);
    if (port !== undefined) assign(required(made.pins.get(port), "pin"), implicitValue(kind), site, true);
  }
  const declared = pins.filter((pin) => pin.role.port.site !== definition.site).values();
  const nextPin = (): Net & { role: PinRole } => required<Net & { role: PinRole }>(declared.next().value, "pin");
  const sides: Sides = { outputs: new Set(), groups: new Set() };
  const io = mapPorts(module.ports, {
    port({ direction, type }) {
      if (direction === "inout") return new InstancePad(nextPin());
      const signal = type.wrap(concatOf(type.leaves().map(nextPin)));
      if (direction === "output") sides.outputs.add(signal);
      return signal;
    },
    group: (_group, _path, members) => void sides.groups.add(members),
  });
  connect(io, connections, module.name, site, sides);
  return io;
}

/** Which parts of an instance's `io` are outputs, and which are groups. */
interface Sides {
  readonly outputs: Set<unknown>;
  readonly groups: Set<unknown>;
}

function implicitValue(kind: ImplicitPort): Expr {
  if (kind === "clock") return exprOf(currentClock());
  if (kind === "master-reset") return exprOf(masterReset());
  return kind === "reset" ? exprOf(currentReset()) : builder().implicitPort(kind);
}

function connect(port: unknown, value: unknown, path: string, site: Site, sides: Sides): void {
  if (value === undefined) return;
  if (port instanceof Signal && sides.outputs.has(port)) {
    if (value instanceof Signal) return write(value[PLACE], typeOf(value).bitsOf(port), site, false);
    return fault("type-mismatch", `${path} is an output, but is given ${describeValue(value)}.`, "Give it a wire.");
  }
  if (port instanceof Signal) return assign(exprOf(port), typeOf(port).bitsOf(value), site);
  if (port instanceof InstancePad && isPad(value)) return port.connect(value);
  if (port instanceof InstancePad || typeof value !== "object" || value === null || value instanceof Signal) {
    return fault(
      "type-mismatch",
      `${path} cannot be connected to ${describeValue(value)}.`,
      "Give a value of the port's shape.",
    );
  }
  const members = new Map<string, unknown>(Object.entries(port ?? {}));
  for (const [name, each] of Object.entries(value)) {
    if (members.has(name)) connect(members.get(name), each, `${path}.${name}`, site, sides);
    // A part's stream may carry more than the protocol's wires, such as a FIFO's level.
    else if (!sides.groups.has(port))
      fault("type-mismatch", `${path} has no port "${name}".${suggestName(name, members.keys())}`, "Correct the name.");
  }
}

function isPad(value: unknown): value is Pad {
  return value instanceof Pad;
}
