import type { FlatDesign } from "../../dsl/ir/flat.js";
import type { Net } from "../../dsl/ir/nodes.js";
import type { SourceFile } from "../simulators/simulator.js";
import type { Bench } from "./bench.js";
import shellTemplate from "./templates/shell.v.hbs";
import { indent, literal, range } from "./text.js";

/** What the lengths of the reset and the watchdog depend on. */
export interface DesignPace {
  /** The slowest gate or delay cell. */
  readonly slowestGatePs: number;
  /** The lengths of all delay buffers. */
  readonly chains: readonly number[];
}

const FEWEST_RESET_CELLS = 512;
const CHAINS_IN_SERIES = 8;
export const QUIET_PS = 100_000_000;
export const QUIET_CYCLES = 10_000;
const DRAIN_CYCLES = 32;

/** A power of two, so that resizing one chain seldom changes the testbench. */
function resetCells(chains: readonly number[]): number {
  const longest = chains.toSorted((a, b) => b - a).slice(0, CHAINS_IN_SERIES);
  const cells = 2 * longest.reduce((sum, length) => sum + length, 0);
  return 2 ** Math.ceil(Math.log2(Math.max(FEWEST_RESET_CELLS, cells)));
}

/** `<top>_tb`, unless the design has a module of that name. */
export function benchName({ top, scopes }: FlatDesign): string {
  const taken = new Set(scopes.map(({ module }) => module.name));
  let name = `${top.module.name}_tb`;
  while (taken.has(name)) name += "_tb";
  return name;
}

function portDeclaration(bench: Bench, port: Net): string {
  const head = `${range(port.width)}${bench.netOf(port)}`;
  if (port.role.kind !== "input") return `wire ${head};`;
  const startsHigh =
    port === bench.flat.top.module.implicitPorts.get("latch-open") || bench.resets.get(port)?.active === "low";
  return `reg ${head} = ${startsHigh ? 1 : 0};`;
}

export function printBench(bench: Bench, pace: DesignPace): SourceFile {
  bench.settle();
  const top = bench.flat.top.module;
  const name = benchName(bench.flat);
  const clocks = [...bench.clocks.values()];
  const endpoints = [...bench.endpoints.values()];
  const masterReset = top.implicitPorts.get("master-reset");
  const align = bench.defaultClock()?.align() ?? "";
  const blocks = [
    ...clocks.map((clock) => clock.print(clocks.length > 1)),
    ...endpoints.map((endpoint) => endpoint.print()),
    ...bench.blocks.map((block) => block()),
  ];
  const isSelfTimed = masterReset !== undefined || endpoints.some((endpoint) => !endpoint.isStream);
  const drain = `1 + ${DRAIN_CYCLES} * slowest_period${isSelfTimed ? " + 2 * reset_ps" : ""}`;
  const patience = [literal(64, QUIET_PS), `${QUIET_CYCLES} * slowest_period`, ...bench.fixedWaits].join(" + ");
  const text = shellTemplate({
    name,
    top: top.name,
    ports: top.ports.map((port) => ({
      port: port.name,
      net: bench.netOf(port),
      declaration: portDeclaration(bench, port),
    })),
    declarations: indent(bench.declarations.join("\n")),
    blocks: blocks.map(indent),
    setup: indent(indent([...clocks.map((clock) => clock.setup()), ...bench.setup].join("\n"))),
    afterPowerUp: indent(indent(bench.afterPowerUp.join("\n"))),
    masterReset: masterReset === undefined ? "" : bench.netOf(masterReset),
    resets: [...bench.resets].map(([port, { active, clock }]) => ({
      net: bench.netOf(port),
      active: active === "high" ? 1 : 0,
      idle: active === "high" ? 0 : 1,
      align: clock?.align() ?? align,
    })),
    align,
    tasks: bench.tasks,
    sinks: bench.sinks,
    mustTransfer: endpoints.some((endpoint) => endpoint.used),
    slowestGatePs: pace.slowestGatePs,
    resetCells: resetCells(pace.chains),
    watchdog: bench.watchdogPs === undefined ? patience : literal(64, bench.watchdogPs),
    timeLimit: bench.timeLimitPs === undefined ? "" : literal(64, bench.timeLimitPs),
    drain: bench.drainPs !== undefined ? literal(64, bench.drainPs + 1) : bench.sinks.length > 0 ? drain : "1",
  });
  return { name: `${name}.v`, text };
}
