import { Assembler, Label } from "../../cpu/isa/assembler.js";
import { UART_LAYOUT } from "../peripherals/uart.js";
import { BOOT_BASE, BOOT_RUN } from "../system/boot-control.js";

export const LOADER_BYTES = 256;
/** Of CRC-32. It is also the word with which the host calls the loader, which saves it two instructions. */
export const POLYNOMIAL = 0x04c11db7;

const [zero, data, status, polynomial, scratch, word, count, length, expected, at, sum] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];
const link = 31;

/**
 * The boot loader, which runs as if from address 0 and uses no memory of its own. Words go high byte first. It waits for
 * the call and answers with `signature`. It then takes a length in bytes, a CRC and the program, answers with the CRC of
 * what the RAM holds, and starts the program if the two agree.
 */
export function loaderCode(uartBase: number, signature: number): Uint32Array {
  const code = new Assembler();
  const [receive, send] = [new Label(), new Label()];
  const call = (routine: Label, bytes: number): void => {
    code.emit("jal", routine);
    code.emit("ori", count, zero, bytes);
  };
  const move = (to: number, from: number): void => code.emit("or", to, from, zero);
  const awaitStatus = (bit: number): void => {
    const again = code.place();
    code.emit("iolw", scratch, status);
    code.emit("andi", scratch, scratch, 1 << bit);
    code.emit("beq", scratch, zero, again);
    move(zero, zero);
  };

  code.constant(data, uartBase + UART_LAYOUT.data);
  code.emit("addiu", status, data, UART_LAYOUT.status - UART_LAYOUT.data);
  code.constant(polynomial, POLYNOMIAL);
  const listen = code.place();
  call(receive, 1);
  code.emit("bne", word, polynomial, listen);
  move(at, zero);
  code.constant(word, signature);
  call(send, 4);
  call(receive, 4);
  move(length, word);
  call(receive, 4);
  move(expected, word);

  const store = code.place();
  call(receive, 4);
  code.emit("addiu", at, at, 4);
  code.emit("bne", at, length, store);
  code.emit("sw", word, -4, at);

  code.emit("addiu", sum, zero, -1);
  move(at, zero);
  const nextWord = code.place();
  code.emit("lw", word, 0, at);
  code.emit("addiu", at, at, 4);
  code.emit("ori", count, zero, 32);
  code.emit("xor", sum, sum, word);
  const nextBit = code.place();
  code.emit("sra", scratch, sum, 31);
  code.emit("and", scratch, scratch, polynomial);
  code.emit("addiu", count, count, -1);
  code.emit("sll", sum, sum, 1);
  code.emit("bne", count, zero, nextBit);
  code.emit("xor", sum, sum, scratch);
  code.emit("bne", at, length, nextWord);
  move(word, sum);
  call(send, 4);
  code.emit("bne", sum, expected, listen);
  code.emit("lui", scratch, BOOT_BASE >>> 16);
  // Until the reset comes, it runs on into a harmless wait for a byte.
  code.emit("sw", zero, (BOOT_BASE & 0xffff) + BOOT_RUN, scratch);

  code.place(receive);
  awaitStatus(UART_LAYOUT.dataReady);
  code.emit("iolw", scratch, data);
  code.emit("addiu", count, count, -1);
  code.emit("sll", word, word, 8);
  code.emit("bne", count, zero, receive);
  code.emit("or", word, word, scratch);
  // The next routine's first instruction fills the delay slot.
  code.emit("jr", link);

  code.place(send);
  code.emit("srl", scratch, word, 24);
  code.emit("sw", scratch, 0, data);
  awaitStatus(UART_LAYOUT.idle);
  code.emit("addiu", count, count, -1);
  code.emit("bne", count, zero, send);
  code.emit("sll", word, word, 8);
  code.emit("jr", link);
  move(zero, zero);
  code.padTo(LOADER_BYTES);
  return code.words();
}
