import type { Module } from "tactus";
import { BOARD_LEDS, onBoard } from "../harness/on-board.js";
import { Assembler, Label } from "../isa/assembler.js";
import { type CorePorts, DEVICE_BASE } from "../ports.js";
import type { RmtConfig } from "./config.js";

const [zero, id, entry, device, light, pause, left] = [0, 1, 2, 3, 4, 5, 6];

/** Each thread toggles an LED of its own. The pause doubles until it has 20 bits, so a simulation sees it start. */
export function blinker(threads: number): Uint32Array {
  const code = new Assembler();
  const start = new Label();
  code.constant(entry, start);
  for (let thread = 1; thread < threads; thread++) {
    code.emit("ori", id, zero, thread);
    code.emit("mkth", zero, id, entry);
    code.emit("runth", zero, id);
  }
  code.place(start);
  code.emit("getotid", id);
  code.emit("ori", light, zero, 1);
  code.emit("sllv", light, light, id);
  code.constant(device, DEVICE_BASE);
  const blink = code.place();
  code.emit("sw", light, 0, device);
  code.emit("sll", pause, pause, 13);
  code.emit("srl", pause, pause, 12);
  code.emit("ori", pause, pause, 1);
  code.emit("srlv", left, pause, id);
  code.emit("bgtz", left, code.place());
  code.emit("addiu", left, left, -1);
  code.emit("j", blink);
  code.emit("sll", zero, zero, 0);
  return code.words();
}

/** The core with RAM, and an LED for each of its first threads. */
export function rmtOnBoard(processor: Module<CorePorts>, config: RmtConfig): Module {
  const threads = Math.min(config.threads, BOARD_LEDS);
  return onBoard(processor, config, { program: blinker(threads), blinking: threads, twoPorts: false });
}
