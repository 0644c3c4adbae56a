import { periodOfMHz } from "tactus";
import { clockGenerator } from "../peripherals/clock-generator.js";
import { dma } from "../peripherals/dma.js";
import { interruptController } from "../peripherals/interrupt-controller.js";
import { memoryDma } from "../peripherals/memory-dma.js";
import { parallelIo } from "../peripherals/parallel-io.js";
import { pulseCounters } from "../peripherals/pulse-counters.js";
import { pwmInputs } from "../peripherals/pwm-inputs.js";
import { pwmOutputs } from "../peripherals/pwm-outputs.js";
import { spi } from "../peripherals/spi.js";
import { uart } from "../peripherals/uart.js";
import { uart16550 } from "../peripherals/uart-16550.js";
import { bootControl } from "../system/boot-control.js";
import { status } from "../system/status.js";
import { registerManual } from "./manual.js";

const INTRODUCTION = `# Registers of the peripherals

\`npm run registers\` writes this page from the descriptions that also give the hardware and the C header. It shows each
block of [a system](soc.md) with its default options, at 12 MHz and 115,200 baud. A build writes the same for its own
system to \`software/registers.md\`.

A register's name is its address in C. A field's name follows its register's, and is its mask: \`UART_STATUS_IDLE\`.
The 16550 stands here as \`uart1\`; either kind of UART can have either name.
`;

/** The text of docs/soc-registers.md. */
export function registerReference(): string {
  const clock = periodOfMHz(12);
  const blocks = [
    ...[uart({ clock }), uart16550({ clock, name: "uart1", base: 0xffff6080, interrupt: 12 }), parallelIo()],
    ...[interruptController(), spi(), pwmOutputs(), pwmInputs(), pulseCounters(), dma(), memoryDma(), clockGenerator()],
    ...[status, bootControl(clock)],
  ];
  return [INTRODUCTION, ...blocks.map(registerManual)].join("\n");
}
