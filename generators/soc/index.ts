export type { Answer, MasterPorts, TargetPorts, Transfer } from "./bus/protocol.js";
export {
  type Lines,
  type MemorySignals,
  type MemoryWindow,
  peripheral,
  type Peripheral,
  type PeripheralOptions,
  type PeripheralSignals,
} from "./peripheral.js";
export { interruptController } from "./peripherals/interrupt-controller.js";
export { type Access, channels, field, type FieldOptions, register } from "./registers/description.js";
export { raiseFlags } from "./registers/hardware.js";
export { linkLatencyBound, type LinkPath } from "./link/latency.js";
export { type LinkCable, type LinkOptions, responsiveLink } from "./link/link.js";
