import type { FlatDesign } from "../../dsl/ir/flat.js";
import { collectRaces } from "./collect.js";
import { evaluateTiming, type TimingResult } from "./evaluate.js";
import { type DelayModel, delayModel, type Target } from "./model.js";
import { modelledDelays } from "./modelled-graph.js";
import type { ChainLengths, TimingPlan } from "./plan.js";
import type { SegmentDelays } from "./segments.js";
import { resizeChains, writtenLengths } from "./sizing.js";

/** A design's races and the lengths of its delay buffers, judged under modelled delays. */
export interface ModelledTiming {
  readonly plan: TimingPlan;
  readonly model: DelayModel;
  /** Of every delay buffer. */
  readonly lengths: ChainLengths;
  readonly result: TimingResult;
  /** The delays of paths with those lengths. */
  readonly delays: SegmentDelays;
}

/** Options of `modelTiming`. */
export interface ModelTimingOptions {
  /** By default, that of the design's target. */
  readonly model?: DelayModel | undefined;
  /** Lengths to keep, such as those of a delays file. */
  readonly lengths?: ChainLengths | undefined;
}

const MOST_ROUNDS = 8;

/** Collects a design's races, sizes its `auto` delay buffers under a delay model, and judges the result. */
export function modelTiming(
  design: { readonly flat: FlatDesign; readonly target: Target },
  { model = delayModel(design.target), lengths: given = new Map() }: ModelTimingOptions = {},
): ModelledTiming {
  const plan = collectRaces(design);
  const free = { chains: plan.chains.filter(({ name }) => !given.has(name)) };
  let lengths: ChainLengths = new Map([...writtenLengths(plan), ...given]);
  let graph: SegmentDelays | undefined;
  // Most clocked designs have no races, and must not pay for a graph.
  const delays: SegmentDelays = (segment) => (graph ??= modelledDelays(design, model, lengths))(segment);
  let result = evaluateTiming(plan, delays);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const sizing = resizeChains(free, result, lengths, {
      cell: { minPs: model.cell.minPs, maxPs: model.cell.minPs },
      trim: true,
    });
    if (!sizing.changed) break;
    lengths = sizing.lengths;
    graph = undefined;
    result = evaluateTiming(plan, delays);
  }
  return { plan, model, lengths, result, delays };
}
