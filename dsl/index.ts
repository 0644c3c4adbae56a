export { type Design, elaborate, type ElaborateOptions } from "./elaborate.js";
export { DesignError, RequestError, required, TactusError, ToolError } from "./errors.js";
export { type Fault, FaultError, type FaultName } from "./faults.js";
export { JsonValue } from "./files/json-value.js";
export { readBytes, readTextFile } from "./files/text-file.js";
export * from "./generator/index.js";
export { indexWidth } from "./ir/wiring.js";
export {
  type CellTiming,
  delay,
  gate,
  type GateOptions,
  masterReset,
  withMasterReset,
  withTiming,
} from "./language/cells.js";
export { type ClockDomain, currentClock, currentReset, declareClock, withClock } from "./language/clocks.js";
export { cat, mux, select } from "./language/combine.js";
export { type Case, type Switch, switchOn, when, type When } from "./language/conditionals.js";
export {
  named,
  numberedName,
  reg,
  regNext,
  type SynchroniserOptions,
  synchroniserStage,
  waive,
  wire,
} from "./language/declare.js";
export { assert, binary, hex, type MessagePart, print } from "./language/effects.js";
export { instance, type InstanceOptions } from "./language/instance.js";
export {
  memory,
  type Memory,
  type MemoryOptions,
  type ReadOptions,
  rom,
  type Rom,
  type RomOptions,
  type WriteOptions,
} from "./language/memory.js";
export {
  addToReport,
  blackBox,
  type BlackBoxOptions,
  currentTarget,
  isModule,
  module,
  type Module,
} from "./language/module.js";
export {
  type Connections,
  inout,
  type Inout,
  input,
  type Input,
  type InputOptions,
  type InstanceIo,
  type InstancePad,
  type Io,
  output,
  type Output,
  type Pad,
  portGroup,
  type PortGroup,
  type Ports,
  type PortSpec,
} from "./language/ports.js";
export { misuse, refuse } from "./language/reject.js";
export { handshake, race, type RaceDeclaration } from "./language/races.js";
export { stateMachine, type States } from "./language/state-machine.js";
export { limits } from "./limits.js";
export { suggestName } from "./nearest.js";
export { lutInputs, type Target, targets } from "./target.js";
export { type DelayRange, ns, periodOfMHz, ps, type Time } from "./time.js";
export * from "./types/index.js";
export type { SimulatedDelays } from "./verilog/page.js";
export { type PrintOptions, printVerilog } from "./verilog/print-verilog.js";
export type { VerilogFile } from "./verilog/verilog-file.js";
