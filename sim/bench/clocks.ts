import { clockingOf } from "../../dsl/ir/dependencies.js";
import { driverOf, type FlatDesign, type Scope } from "../../dsl/ir/flat.js";
import type { Clocking, Expr, Net } from "../../dsl/ir/nodes.js";
import clockTemplate from "./templates/clock.v.hbs";
import { commentText, literal } from "./text.js";

export const DEFAULT_PERIOD_PS = 10_000;
/** A cycle must have room for an edge, a change of the inputs and a sample. */
export const SHORTEST_PERIOD_PS = 10;

/** A clock that the testbench makes. */
export class BenchClock {
  phasePs = 0;

  constructor(
    readonly id: string,
    readonly port: Net,
    private readonly net: string,
    public periodPs: number,
  ) {}

  /** Statements that wait: past some rising edges, until just before one, and until inputs may change. */
  tick(edges: string): string {
    return `#(${this.id}_after_edges(${edges}));`;
  }

  beforeEdge(): string {
    return `#(${this.id}_until_sample($time));`;
  }

  align(): string {
    return `if (${this.id}_until_drive($time) != 0) #(${this.id}_until_drive($time));`;
  }

  get plusarg(): string {
    return `${this.port.name}_period_ps`;
  }

  setup(): string {
    const { id } = this;
    return [
      `if (!$value$plusargs("${this.plusarg}=%d", ${id}_period)) ${id}_period = ${literal(64, this.periodPs)};`,
      `${id}_drive = ${id}_period * 2 / 5;`,
      `if (${id}_period > slowest_period) slowest_period = ${id}_period;`,
    ].join("\n");
  }

  print(hasOthers: boolean): string {
    const { id, net, plusarg } = this;
    return clockTemplate({
      id,
      net,
      plusarg,
      hasOthers,
      label: commentText(this.port.name),
      phase: literal(64, this.phasePs),
    });
  }
}

function inputBehind(flat: FlatDesign, scope: Scope, signal: Expr): Net | undefined {
  const driver = driverOf(scope, signal);
  if (driver?.scope !== flat.top || driver.node.kind !== "net") return undefined;
  return driver.node.role.kind === "input" && driver.node.width === 1 ? driver.node : undefined;
}

/** The inputs that clock something, each with its declared period. */
export function clockInputs(flat: FlatDesign): Map<Net, number | undefined> {
  const inputs = new Map<Net, number | undefined>();
  const implicit = flat.top.module.implicitPorts.get("clock");
  if (implicit !== undefined) inputs.set(implicit, undefined);
  for (const scope of flat.scopes) {
    const clocks = new Set(scope.module.effects.map((effect) => effect.clocking.clock));
    for (const node of scope.module.nodes) {
      const clocking = clockingOf(node);
      if (clocking !== undefined) clocks.add(clocking.clock);
    }
    for (const clock of clocks) {
      const input = inputBehind(flat, scope, clock);
      if (input !== undefined && !inputs.has(input)) inputs.set(input, undefined);
    }
    for (const { signal, periodPs } of scope.module.clocks) {
      const input = inputBehind(flat, scope, signal);
      if (input !== undefined) inputs.set(input, inputs.get(input) ?? periodPs);
    }
  }
  return inputs;
}

/** The inputs that reset registers, each with its active level. */
export function resetInputs(flat: FlatDesign): Map<Net, "high" | "low"> {
  const inputs = new Map<Net, "high" | "low">();
  for (const scope of flat.scopes) {
    const resets = new Set<Clocking["reset"]>();
    for (const node of scope.module.nodes) resets.add(clockingOf(node)?.reset);
    for (const reset of resets) {
      const input = reset && inputBehind(flat, scope, reset.signal);
      if (reset !== undefined && input !== undefined) inputs.set(input, reset.active);
    }
  }
  return inputs;
}

/** The input that clocks the register nearest behind an output. */
export function clockBehind(flat: FlatDesign, output: Net): Net | undefined {
  const reached = new Set([flat.top.base + output.id]);
  for (const index of reached) {
    const clocking = clockingOf(flat.nodeAt(index));
    if (clocking !== undefined) return inputBehind(flat, flat.scopeAt(index), clocking.clock);
    for (const input of flat.inputsOf(index)) reached.add(input);
  }
  return undefined;
}
