import { HOST, hostRegisters } from "../../cpu/harness/host.js";
import { Assembler, Label } from "../../cpu/isa/assembler.js";
import { UART_LAYOUT } from "../peripherals/uart.js";

export const GREETING = "Hello, world!\r\n";

const [zero, uart, status, next, byte, scratch] = [0, 1, 2, 3, 4, 5];

/** Prints the greeting, if there is a UART, and exits. It needs no compiler. */
export function greetingProgram(uartBase: number | undefined): Uint32Array {
  const code = new Assembler();
  const text = new Label();
  if (uartBase !== undefined) {
    code.constant(uart, uartBase);
    code.emit("addiu", status, uart, UART_LAYOUT.status);
    code.constant(next, text);
    const poll = code.place();
    code.emit("iolw", scratch, status);
    code.emit("andi", scratch, scratch, 1 << UART_LAYOUT.transmitEmpty);
    code.emit("beq", scratch, zero, poll);
    code.emit("lbu", byte, 0, next);
    code.emit("sw", byte, UART_LAYOUT.data, uart);
    code.emit("lbu", byte, 1, next);
    code.emit("bne", byte, zero, poll);
    code.emit("addiu", next, next, 1);
  }
  code.constant(scratch, HOST);
  code.emit("sw", zero, hostRegisters.exit, scratch);
  code.emit("j", code.place());
  code.emit("sll", zero, zero, 0);
  code.place(text);
  const bytes = Buffer.from(`${GREETING}\0\0\0\0`);
  for (let at = 0; at + 4 <= bytes.length; at += 4) code.word(bytes.readUInt32BE(at));
  return code.words();
}
