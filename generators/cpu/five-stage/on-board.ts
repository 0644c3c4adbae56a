import { type Module, RequestError } from "tactus";
import { onBoard } from "../harness/on-board.js";
import { Assembler, Label } from "../isa/assembler.js";
import { type CorePorts, DEVICE_BASE } from "../ports.js";
import type { FiveStageConfig } from "./config.js";

const [zero, device, light, pause, left, limit] = [0, 1, 2, 3, 4, 5];

/** The core with RAM and a blinking LED. The program needs no bypass and five instructions, so it suits a pruned core. */
export function fiveStageOnBoard(processor: Module<CorePorts>, config: FiveStageConfig): Module {
  const code = new Assembler();
  const emit = (name: string, ...operands: readonly (number | Label)[]): void => {
    if (config.omitted?.includes(name))
      throw new RequestError(`On a board the core blinks an LED, for which instructions must list ${name}.`);
    code.emit(name, ...operands);
    code.padTo(code.address + 8);
  };
  emit("lui", device, DEVICE_BASE >>> 16);
  emit("lui", limit, 0x10);
  emit("addiu", light, zero, 1);
  emit("addiu", pause, zero, 1);
  const [blink, wait] = [code.place(), new Label()];
  emit("sw", light, 0, device);
  emit("addiu", left, pause, 0);
  code.place(wait);
  emit("addiu", left, left, -1);
  emit("bne", left, zero, wait);
  // The pause doubles until it is long enough to see, so a simulation sees it start.
  emit("sll", pause, pause, 1);
  emit("bne", pause, limit, blink);
  emit("lui", pause, 0x08);
  emit("bne", pause, zero, blink);
  return onBoard(processor, config, { program: code.words(), blinking: 1, twoPorts: true });
}
