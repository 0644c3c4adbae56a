export type { Board, BoardResource, BoardTarget } from "./boards/board.js";
export { boardNames, loadBoard } from "./boards/load-board.js";
export type { PinFile } from "./boards/pin-files/pin-file.js";
export { readPinFile } from "./boards/pin-files/read-pin-file.js";
export { type Exploration, type ExploreOptions, exploreStates, type Finding } from "./explore/explore.js";
export { findRings, routeBetween } from "./ring/find.js";
export {
  type RingLimit,
  type RingLink,
  ringModel,
  type RingModel,
  type RingModelOptions,
  type RingPoint,
} from "./ring/model.js";
export { type RingRun, type RingWorkload, simulateRing } from "./ring/simulate.js";
export type { LinkResult, RaceResult, TimingResult } from "./timing/evaluate.js";
export { type ModelledTiming, modelTiming, type ModelTimingOptions } from "./timing/model-timing.js";
export { type DelayFigures, delayModel, type DelayModel } from "./timing/model.js";
export type { ChainLengths } from "./timing/plan.js";
export type { ClockedPaths, PathCheck, ScheduledPath } from "./wave/clock-graph.js";
export { type ClockDistribution, type ClockTap, distributeClock, type DistributionOptions } from "./wave/clock-taps.js";
export { LinearProgram, loadSolver, type Solver, type Term } from "./wave/linear-program.js";
export { padAndSchedule, type PaddedSchedule, type PaddingOptions } from "./wave/padding.js";
export { periodReport, type StagePeriods } from "./wave/period-report.js";
export {
  type ClockOffsets,
  type ClockSchedule,
  scheduleClocks,
  type ScheduleOptions,
  scheduleViolations,
} from "./wave/schedule.js";
export {
  describeWindow,
  maxWaves,
  periodWindow,
  type PeriodWindow,
  periodWindows,
  type RegisterTiming,
  skewWindow,
  type WaveBounds,
  waveBounds,
  waveSlack,
} from "./wave/windows.js";
