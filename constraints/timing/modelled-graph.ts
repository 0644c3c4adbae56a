import { findComponents } from "../../dsl/ir/components.js";
import { clockingOf } from "../../dsl/ir/dependencies.js";
import { type FlatDesign, type FlatSignal, indexOf } from "../../dsl/ir/flat.js";
import { armsOf } from "../../dsl/ir/statements.js";
import type { DelayRange } from "../../dsl/time.js";
import { driversOfValue, type FanIn, fanInOf, isControlGate } from "./fan-in.js";
import { graphDelays, type StorageElement, type TimingArc, type TimingGraph } from "./graph.js";
import type { DelayModel } from "./model.js";
import { cellsOf, type ChainLengths } from "./plan.js";
import type { SegmentDelays } from "./segments.js";

const WIRE: DelayRange = { minPs: 0, maxPs: 0 };

/** Groups of words that feed each other although no bit feeds itself, such as a carry written as one vector. */
function wordLoops(flat: FlatDesign, fanIn: FanIn): readonly (readonly number[])[] {
  const graph = {
    size: flat.size,
    inputCount: (index: number): number => fanIn.get(index)?.length ?? 0,
    inputAt: (index: number, position: number): number => fanIn.get(index)?.[position] ?? 0,
  };
  const isCut = (index: number): boolean =>
    isControlGate(flat.signalAt(index)) || clockingOf(flat.nodeAt(index)) !== undefined;
  return findComponents(graph, isCut).cycles;
}

/**
 * A design under a delay model. Point `indexOf(signal)` is that signal's output; adding `flat.size` gives its inputs,
 * and adding it twice gives its clock pin. The arc from a signal's inputs to its output holds its whole delay.
 */
export function modelledGraph(
  { flat }: { readonly flat: FlatDesign },
  model: DelayModel,
  lengths: ChainLengths,
): TimingGraph {
  const fanIn = fanInOf(flat);
  const cells = cellsOf(lengths);
  const arcs: TimingArc[] = [];
  const gateOutputs: number[] = [];
  const storage: StorageElement[] = [];
  const connect = (from: number, to: number, { minPs, maxPs } = WIRE): void =>
    void arcs.push({ from, to, minPs, maxPs });

  const delayOf = (signal: FlatSignal): DelayRange => {
    const { node } = signal;
    if (node.kind === "net" && node.role.kind === "gate") return node.timing ?? model.gate;
    if (node.kind === "operation" || node.role.kind !== "delay") return { minPs: 0, maxPs: model.logicPs(node) };
    const { minPs, maxPs } = node.timing ?? model.cell;
    return { minPs: minPs * cells(signal), maxPs: maxPs * cells(signal) };
  };

  const addStorage = ({ scope, node }: FlatSignal, index: number): boolean => {
    const clocking = clockingOf(node);
    if (clocking === undefined || node.kind !== "net") return false;
    const clockPin = 2 * flat.size + index;
    for (const clock of driversOfValue(scope, clocking.clock)) connect(indexOf(clock), clockPin);
    const { minPs, maxPs } = node.timing ?? {
      minPs: model.clockToOutputPs,
      maxPs: model.clockToOutputPs + model.logicPs(node),
    };
    const choosingPs = node.assignments.some((each) => armsOf(each).length > 0) ? model.gate.maxPs : 0;
    const setupPs = (node.timing?.setupPs ?? model.setupPs) + choosingPs;
    const holdPs = node.timing?.holdPs ?? model.holdPs;
    storage.push({
      clockPin,
      outputs: [{ node: index, minPs, maxPs }],
      inputs: [{ node: flat.size + index, setupPs, holdPs }],
    });
    return true;
  };

  // A loop of words is timed as one lump, which each bit may have to go round once.
  const looped = new Set<number>();
  for (const members of wordLoops(flat, fanIn)) {
    const inside = new Set(members);
    const entry = flat.size + (members[0] ?? 0);
    const laps = members.reduce((widest, index) => Math.max(widest, flat.nodeAt(index).width), 1);
    const maxPs = laps * members.reduce((sum, index) => sum + delayOf(flat.signalAt(index)).maxPs, 0);
    for (const index of members) {
      looped.add(index);
      for (const driver of fanIn.get(index) ?? []) if (!inside.has(driver)) connect(driver, entry);
      connect(entry, index, { minPs: 0, maxPs });
    }
  }
  for (const [index, drivers] of fanIn) {
    if (looped.has(index)) continue;
    const signal = flat.signalAt(index);
    for (const driver of drivers) connect(driver, flat.size + index);
    if (isControlGate(signal)) gateOutputs.push(index);
    if (!addStorage(signal, index)) connect(flat.size + index, index, delayOf(signal));
  }
  return {
    size: 3 * flat.size,
    arcs,
    gateOutputs,
    storage,
    nodesOf: (signal) => [indexOf(signal)],
    inputsOf: (gate) => [flat.size + indexOf(gate)],
  };
}

/** The delays of a design's paths under a model, for `evaluateTiming`. */
export function modelledDelays(
  design: { readonly flat: FlatDesign },
  model: DelayModel,
  lengths: ChainLengths,
): SegmentDelays {
  return graphDelays(modelledGraph(design, model, lengths));
}
