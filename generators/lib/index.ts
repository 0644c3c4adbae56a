export {
  fixedArbiter,
  type Grant,
  priorityArbiter,
  type PriorityOptions,
  roundRobinArbiter,
  type RoundRobinOptions,
} from "./arbiters.js";
export {
  adder,
  type AdderArchitecture,
  type AdderOptions,
  carrySave,
  pipelinedAdder,
  saturatingAdd,
  saturatingSub,
  type Sum,
  sumOf,
} from "./arithmetic/adders.js";
export { divider, type Division, iterativeDivider, pipelinedDivider } from "./arithmetic/dividers.js";
export type { IterativeOptions } from "./arithmetic/iterate.js";
export { iterativeMultiplier, pipelinedMultiplier, treeMultiplier } from "./arithmetic/multipliers.js";
export {
  countOnes,
  fromGray,
  highestIndex,
  indexToOneHot,
  leadingZeros,
  lowestIndex,
  oneHotMux,
  oneHotToIndex,
  type Position,
  priorityMux,
  toGray,
  trailingZeros,
} from "./bits/encoders.js";
export { allOf, anyOf, type Flags, packFlags, reduceTree } from "./bits/flags.js";
export { countWidth, fillDown, fillUp, highestOne, lowestOne, lowMask, rotateLeft, rotateRight } from "./bits/masks.js";
export {
  counter,
  type Counter,
  type CounterOptions,
  grayCounter,
  lfsr,
  powerOnReset,
  upDownCounter,
  type UpDownOptions,
} from "./counters.js";
export {
  type BoundedCrossingOptions,
  type ChainOptions,
  type CrossingOptions,
  synchronise,
  synchroniseCount,
  type SynchroniseOptions,
  synchronisePulse,
  synchroniseReset,
} from "./crossings/synchronisers.js";
export { twoClockFifo, type TwoClockFifo } from "./crossings/two-clock-fifo.js";
export { delayBy, type DelayOptions, fell, type PipelineOptions, rose } from "./delays.js";
export { floatAdd, type FloatAddOptions } from "./float/add.js";
export { floatCompare, type FloatCompareOptions, type FloatOrder } from "./float/compare.js";
export { floatConvert, floatFromInteger, floatToInteger } from "./float/convert.js";
export { floatDivide, iterativeFloatDivider } from "./float/divide.js";
export {
  FloatFlags,
  type FloatFormat,
  floatFormats,
  type FloatOptions,
  type FloatResult,
  floatWidth,
  Rounding,
} from "./float/formats.js";
export { floatMultiply } from "./float/multiply.js";
export { fifo, type Fifo, type FifoOptions } from "./streams/fifo.js";
export { fork, join } from "./streams/fork-join.js";
export { pipelineStream } from "./streams/pipeline.js";
export { registerSlice, type SliceKind } from "./streams/register-slice.js";
export { deserialise, serialise } from "./streams/resize.js";
export {
  arbitrate,
  type ArbitrateOptions,
  type MergedStream,
  pauseStream,
  streamDemux,
  streamMux,
} from "./streams/routing.js";
export {
  connect,
  filterStream,
  fires,
  mapStream,
  type Stream,
  streamIn,
  type StreamIn,
  streamOf,
  streamOut,
  type StreamOut,
  type StreamSink,
  streamWire,
} from "./streams/stream.js";
export {
  cyclesPerBit,
  type UartOptions,
  uartReceiver,
  type UartReceiver,
  uartTransmitter,
  type UartTransmitter,
} from "./uart.js";
