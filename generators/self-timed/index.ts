export { fromStream, toStream } from "./bridges.js";
export * from "./catalog.js";
export {
  type ChannelIn,
  channelIn,
  type ChannelOut,
  channelOut,
  type ChannelSink,
  type ChannelSource,
} from "./channel-ports.js";
export {
  type Cells,
  type Channel,
  channelWire,
  type PartOptions,
  type SelfTimedOptions,
  selfTimed,
  type StageOptions,
} from "./channel.js";
export { mutex } from "./parts/arbiter.js";
export type { ArbiterOptions } from "./parts/sampler.js";
export { type ControllerKind, controllerKinds } from "./parts/controllers.js";
export { fall, raceTo, reaches, rise } from "./parts/events.js";
export { cElement, controlGate, qsr, type QsrOptions } from "./parts/state-gates.js";
export { variableDelay, type VariableDelayOptions } from "./variable-delay.js";
/** The ways in which two pipelines, the lanes A and B, exchange packets within one stage. */
export * as coupling from "./couplings/index.js";
export type { MergeCouplingOptions, RoutedCouplingOptions, Router, Routes } from "./couplings/crossing.js";
export type { Lanes } from "./couplings/dispatch.js";
export type { CouplingMode, CouplingOptions, Meeting } from "./couplings/meeting.js";
export { omegaNetwork } from "./designs/omega.js";
export { priorityQueue } from "./designs/queue.js";
export { sorter } from "./designs/sorter.js";
export * from "./data-driven/index.js";
export { type DataflowTiming, timeDataflow } from "./ring/program-run.js";
