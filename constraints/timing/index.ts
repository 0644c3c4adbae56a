export { collectRaces } from "./collect.js";
export { chainsCrossed } from "./crossings.js";
export { formatDelaysFile, readDelaysFile } from "./delays-file.js";
export { describeFailure } from "./describe.js";
export {
  evaluatePlainTiming,
  evaluateTiming,
  type Slack,
  type LinkResult,
  type RaceResult,
  type TimingOptions,
  type TimingResult,
} from "./evaluate.js";
export { graphDelays, type StorageElement, type TimingArc, type TimingGraph } from "./graph.js";
export { type DelayFigures, type DelayModel, delayModel } from "./model.js";
export { type ModelledTiming, modelTiming, type ModelTimingOptions } from "./model-timing.js";
export { modelledDelays, modelledGraph } from "./modelled-graph.js";
export { cellsOf, type Chain, type ChainLengths, type Stage, type TimingPlan } from "./plan.js";
export {
  type Segment,
  type SegmentDelay,
  type SegmentDelays,
  segmentOf,
  segmentsOf,
  segmentsOfPath,
} from "./segments.js";
export { LONGEST_CHAIN, resizeChains, type Sizing, type SizingOptions, writtenLengths } from "./sizing.js";
export {
  isWaveRace,
  type PlainChain,
  type PlainLink,
  type PlainPath,
  type PlainPlan,
  plainPlan,
  type PlainRace,
} from "./plain.js";
