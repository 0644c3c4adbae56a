import { DesignError } from "../../dsl/errors.js";
import { bitKey, type FlatDesign, type FlatSignal, indexOf, nameOf } from "../../dsl/ir/flat.js";
import type { PinAssignment } from "../boards/index.js";
import { nanoseconds } from "../units.js";
import { clockDriver, coneOf, domainsOf, gateOf, kindOf, startsPaths } from "./signals.js";

/** A clock with a period. */
export interface TimedClock {
  /** As the constraints name it. */
  readonly name: string;
  /** What really drives it. */
  readonly signal: FlatSignal;
  readonly periodPs: number;
}

export interface DesignClocks {
  readonly clocks: readonly TimedClock[];
  /** Sources that clock some storage, and have neither a period nor a handshake behind them. */
  readonly untimed: readonly FlatSignal[];
  readonly warnings: readonly string[];
}

/** A name that no tool reads as a pattern. */
export function clockName(signal: FlatSignal): string {
  const name =
    signal.node.name === undefined ? [...signal.scope.path, `clock_${signal.node.id}`].join(".") : nameOf(signal);
  return name.replace(/\[(\d+)\]$/, ".$1").replace(/[^\w.]/g, "_");
}

/** The shortest period that a design declares for each driver. */
export function declaredClocks(flat: FlatDesign): Map<string, TimedClock> {
  const clocks = new Map<string, TimedClock>();
  for (const scope of flat.scopes) {
    for (const { signal: declared, periodPs, site } of scope.module.clocks) {
      const signal = clockDriver(scope, declared);
      if (signal === undefined) {
        throw new DesignError(`${site.file}:${site.line}: the clock declared here is constant, so it cannot be timed.`);
      }
      const earlier = clocks.get(bitKey(signal))?.periodPs ?? Infinity;
      if (periodPs < earlier) clocks.set(bitKey(signal), { name: clockName(signal), signal, periodPs });
    }
  }
  return clocks;
}

/** The declared clocks, ports, registers, black boxes and state-holding gates that a clock wire is made from. */
export function sourcesOfClock(flat: FlatDesign, driver: FlatSignal, clocks: readonly TimedClock[]): FlatSignal[] {
  const declaredAt = (signal: FlatSignal): FlatSignal[] =>
    clocks.map((clock) => clock.signal).filter((each) => indexOf(each) === indexOf(signal));
  if (startsPaths(driver) || declaredAt(driver).some((each) => bitKey(each) === bitKey(driver))) return [driver];
  const isEnd = (signal: FlatSignal): boolean => startsPaths(signal) || declaredAt(signal).length > 0;
  const { ends } = coneOf(flat, flat.inputsOf(indexOf(driver)), isEnd);
  // Where a known clock is gated, the other inputs are only its enables.
  const known = ends.flatMap((end) => (isHandshakeGate(end) ? [end] : declaredAt(end)));
  return known.length > 0 ? known : [driver];
}

export function isHandshakeGate(signal: FlatSignal): boolean {
  return gateOf(signal)?.holdsState === true;
}

/** Merges the periods from `declareClock`, the board's oscillator and the pin file. The shortest is checked. */
export function timedClocks({ flat }: { readonly flat: FlatDesign }, pins?: PinAssignment): DesignClocks {
  const byDriver = declaredClocks(flat);
  const warnings: string[] = [];
  for (const { port, bit, pin, period } of pins?.bindings ?? []) {
    const node = period && flat.top.module.ports.find(({ name, role }) => name === port && role.kind !== "output");
    if (period === undefined || node === undefined) continue;
    const signal = { scope: flat.top, node, bit };
    const declaredPs = byDriver.get(bitKey(signal))?.periodPs;
    const periodPs = Math.min(period.ps, declaredPs ?? Infinity);
    byDriver.set(bitKey(signal), { name: clockName(signal), signal, periodPs });
    if (declaredPs !== undefined && Math.abs(declaredPs - period.ps) > 1) {
      warnings.push(
        `${nameOf(signal)} is declared with a period of ${nanoseconds(declaredPs)} ns, but the clock on pin ${pin} has ` +
          `${nanoseconds(period.ps)} ns. It is checked at ${nanoseconds(periodPs)} ns.`,
      );
    }
  }
  const clocks = [...byDriver.values()];
  const untimed = domainsOf(flat)
    .flatMap(({ driver }) => sourcesOfClock(flat, driver, clocks))
    .filter((source) => !byDriver.has(bitKey(source)) && !isHandshakeGate(source));
  return { clocks, untimed, warnings };
}

/** The state-holding gates that clock some storage, as `cp` does in a self-timed stage. */
export function handshakeClocks(flat: FlatDesign, clocks: readonly TimedClock[]): FlatSignal[] {
  const declared = new Set(clocks.map(({ signal }) => bitKey(signal)));
  const gates = domainsOf(flat)
    .flatMap(({ driver }) => sourcesOfClock(flat, driver, clocks))
    .filter((source) => kindOf(source) === "gate" && isHandshakeGate(source) && !declared.has(bitKey(source)));
  return [...new Map(gates.map((gate) => [indexOf(gate), gate])).values()];
}
