import { DesignError } from "../../dsl/errors.js";
import { bitKey, driverOf, type FlatDesign, type FlatSignal, indexOf, nameOf } from "../../dsl/ir/flat.js";
import type { PinAssignment } from "../boards/index.js";
import { cellsOf, type ModelledTiming, segmentsOf } from "../timing/index.js";
import { nanoseconds } from "../units.js";
import { type DesignClocks, handshakeClocks, timedClocks } from "./clocks.js";
import { type ClockPair, Crossings, type SynchroniserInput, synchroniserOf } from "./crossings.js";
import { kindOf } from "./signals.js";
import { type WaveWindow, waveWindows } from "./wave-windows.js";

/** What a design asks of a place-and-route tool, in no tool's words. */
export interface ConstraintSet extends DesignClocks {
  readonly flat: FlatDesign;
  readonly top: string;
  readonly pins: PinAssignment | undefined;
  readonly timing: Pick<ModelledTiming, "plan" | "lengths">;
  /** The gates that clock self-timed stages. */
  readonly handshakeClocks: readonly FlatSignal[];
  /** The port that holds the timing latches open. */
  readonly latchOpen: FlatSignal | undefined;
  /** The period that those two kinds are given, and the most that data between stages should take. */
  readonly nominalPs: number;
  readonly handshakePairs: readonly ClockPair[];
  readonly memoryPairs: readonly (ClockPair & { readonly memory: string })[];
  readonly synchroniserInputs: readonly SynchroniserInput[];
  readonly synchroniserStages: readonly FlatSignal[];
  readonly windows: readonly WaveWindow[];
  /** Registers that a race or a clock names, which must not be merged, copied or moved. */
  readonly namedRegisters: readonly FlatSignal[];
}

const SHORTEST_NOMINAL_PS = 10_000;

/** It depends on the logic between stages only, so that resizing a chain leaves the constraints as they are. */
function nominalPeriod({ result }: Pick<ModelledTiming, "result">): number {
  const logic = result.races.filter(({ race }) => race.kind === "setup" && race.early.length === 1);
  const slowest = logic.reduce((most, { earlyPs }) => Math.max(most, earlyPs), SHORTEST_NOMINAL_PS);
  return Math.ceil(slowest / 1000) * 1000;
}

function checkedWindows(windows: readonly WaveWindow[], { clocks }: DesignClocks): readonly WaveWindow[] {
  for (const { name, clock, waves, periodPs } of windows) {
    const given = clocks.find(({ signal }) => bitKey(signal) === bitKey(clock))?.periodPs;
    if (given !== undefined && (waves === 1 ? given >= periodPs - 1 : Math.abs(given - periodPs) <= 1)) continue;
    throw new DesignError(
      `The race ${name} is timed for a period of ${nanoseconds(periodPs)} ns, but ${nameOf(clock)} ` +
        `${given === undefined ? "has no declared period" : `runs at ${nanoseconds(given)} ns`}.`,
    );
  }
  return windows;
}

export function collectConstraints(
  design: { readonly flat: FlatDesign },
  timing: Pick<ModelledTiming, "plan" | "lengths" | "result">,
  pins: PinAssignment | undefined,
): ConstraintSet {
  const { flat } = design;
  const clocks = timedClocks(design, pins);
  const handshake = handshakeClocks(flat, clocks.clocks);
  const crossings = new Crossings(flat, clocks.clocks, handshake);
  const latchOpen = flat.top.module.implicitPorts.get("latch-open");
  const named = [
    ...clocks.clocks.map(({ signal }) => signal),
    ...segmentsOf(timing.plan).flatMap(({ from, step }) => [
      ...from,
      ...(step.via ?? []),
      ...("storage" in step ? (step.storage.only ?? []) : []),
    ]),
  ].filter((signal) => kindOf(signal) === "register");
  return {
    ...clocks,
    flat,
    top: flat.top.module.name,
    pins,
    timing,
    handshakeClocks: handshake,
    latchOpen: latchOpen && { scope: flat.top, node: latchOpen },
    nominalPs: nominalPeriod(timing),
    handshakePairs: crossings.handshakePairs(),
    memoryPairs: crossings.memoryPairs(),
    synchroniserInputs: crossings.synchronisers(),
    synchroniserStages: flat.signalsWhere((node) => synchroniserOf({ node }) !== undefined),
    windows: checkedWindows(waveWindows(timing.plan), clocks),
    namedRegisters: [...new Map(named.map(({ scope, node }) => [indexOf({ scope, node }), { scope, node }])).values()],
  };
}

/** A delay buffer with no cells is only a wire, so what drives it stands for it. */
export function pastEmptyChains({ timing }: Pick<ConstraintSet, "timing">, start: FlatSignal): FlatSignal | undefined {
  const cells = cellsOf(timing.lengths);
  let signal: FlatSignal | undefined = start;
  while (signal?.node.kind === "net" && signal.node.role.kind === "delay" && cells(signal) === 0) {
    signal = driverOf(signal.scope, signal.node.role.input);
  }
  return signal;
}
