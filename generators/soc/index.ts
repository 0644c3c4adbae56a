export type { AddressWindow } from "./bus/address-map.js";
export type { BusAnswer, BusMasterPorts, BusTargetPorts, BusTransfer } from "./bus/protocol.js";
export { rmtSoc } from "./generator.js";
export {
  type PeripheralLines,
  type MemorySignals,
  type MemoryWindow,
  peripheral,
  type Peripheral,
  type PeripheralOptions,
  type PeripheralSignals,
} from "./peripheral.js";
export { clockGenerator } from "./peripherals/clock-generator.js";
export type { ChannelOptions } from "./peripherals/common.js";
export { dma, type DmaOptions } from "./peripherals/dma.js";
export { interruptController, type InterruptControllerOptions } from "./peripherals/interrupt-controller.js";
export { memoryDma, type MemoryDmaOptions } from "./peripherals/memory-dma.js";
export { parallelIo, type ParallelIoOptions } from "./peripherals/parallel-io.js";
export { type EncoderPins, pulseCounters } from "./peripherals/pulse-counters.js";
export { pwmInputs } from "./peripherals/pwm-inputs.js";
export { pwmOutputs } from "./peripherals/pwm-outputs.js";
export { spi, type SpiOptions, type SpiPins } from "./peripherals/spi.js";
export { type SerialOptions, type SerialPins, uart } from "./peripherals/uart.js";
export { uart16550, type Uart16550Options } from "./peripherals/uart-16550.js";
export {
  wishboneMaster,
  type WishboneMasterOptions,
  type WishboneMasterPins,
  wishboneSlave,
  type WishboneSlaveOptions,
  type WishboneSlavePins,
} from "./peripherals/wishbone.js";
export { responsiveLinkNode } from "./link/generator.js";
export { linkLatencyBound, type LinkPath } from "./link/latency.js";
export { type LinkCable, type LinkOptions, responsiveLink } from "./link/link.js";
export { type FieldAccess, channels, field, type FieldOptions, register } from "./registers/description.js";
export { raiseFlags, stickyFlag } from "./registers/hardware.js";
export { soc, type Soc, type SocPorts, type SocProgram, withSoc } from "./soc.js";
export type { SerialLine } from "./software/upload.js";
export { boardClock } from "./system/board.js";
export type { SocOptions } from "./system/plan.js";
export type { ProgramTest } from "./system/testbench.js";
