import { HOST, hostRegisters } from "../harness/host.js";
import { type Assembler, Label } from "../isa/assembler.js";
import { mmuRegisters, ownRegister, statusBits } from "../isa/control-registers.js";
import { exceptionCodes } from "../isa/operations.js";
import type { Architecture } from "../reference/state.js";
import { readRecords } from "../traps/random.js";
import { reserved } from "./plain-code.js";

const { k0, k1, recovery } = reserved;

export const QUIET_STATUS = 1 << statusBits.useBase;
/** Pages that only the first thread maps, on demand. The low three bits of a page's number are its protection. */
export const DATA_WINDOW = 0x100000;
/** The same for code. Every page shows the first of memory, which has a return at `RETURN_STUB`. */
export const CODE_WINDOW = 0x120000;
export const RETURN_STUB = 0x10;
const VECTORS_END = 0x200;

/** Writes the return that the code window shows, the vectors and the exception handlers. */
export function writeKernel(code: Assembler, { tlbEntries, traps }: Architecture): void {
  const move = (name: string, register: number, number: number): void => {
    code.emit("ori", k1, 0, number);
    code.emit(name, register, k1);
  };
  const skip = (): void => {
    const plain = new Label();
    code.emit("beq", recovery, 0, plain);
    move("mfc0", k0, ownRegister("status"));
    code.emit("andi", k0, k0, QUIET_STATUS);
    // With EL cleared by hand the thread stays in kernel mode, which is how it gets back from user mode.
    code.emit("mtc0", k0, k1);
    code.emit("jr", recovery);
    code.emit("ori", recovery, 0, 0);
    code.place(plain);
    move("mfc0", k0, ownRegister("cause"));
    code.emit("srl", k0, k0, 31);
    code.emit("addiu", k0, k0, 1);
    code.emit("sll", recovery, k0, 2);
    move("mfc0", k0, ownRegister("exceptionPc"));
    code.emit("addu", k0, k0, recovery);
    code.emit("mtc0", k0, k1);
    code.emit("ori", recovery, 0, 0);
  };
  const clearPending = (): void => {
    move("mfc0", k0, ownRegister("status"));
    code.emit("andi", k0, k0, 0xffff);
    code.emit("mtc0", k0, k1);
    move("mtc0", 0, ownRegister("cause"));
  };
  const lowerLevel = (): void => {
    code.constant(k1, HOST);
    code.emit("sw", 0, hostRegisters.interrupt, k1);
    code.emit("iolw", k0, k1);
  };
  const refill = (side: "imm" | "dmm") => (): void => {
    const group = 1 << 4;
    move(`mf${side}`, k0, mmuRegisters.faultAddress);
    code.emit("srl", k0, k0, 12);
    code.emit("andi", k1, k0, 7);
    code.emit("sll", k0, k0, 4);
    code.emit("or", k0, k0, k1);
    code.emit("sll", k0, k0, 8);
    code.emit("ori", k0, k0, 0xfe);
    move(`mt${side}`, k0, mmuRegisters.entry1);
    code.emit("srl", k0, side === "imm" ? 0 : k0, 12);
    code.emit("sll", k0, k0, 12);
    code.emit("xori", k0, k0, (side === "imm" ? 0 : 0x3000) | group | 3);
    move(`mt${side}`, k0, mmuRegisters.entry2);
    move(`mt${side}`, 0, mmuRegisters.writeOldest);
  };
  const handlers = new Map<number, () => void>([
    [exceptionCodes.timerInterrupt, clearPending],
    [exceptionCodes.softwareInterrupt0, clearPending],
    [exceptionCodes.softwareInterrupt1, clearPending],
    [exceptionCodes.hardwareInterrupt, lowerLevel],
  ]);
  if (traps) handlers.set(exceptionCodes.userTrap, () => readRecords(code));
  if (tlbEntries > 0)
    handlers.set(exceptionCodes.fetchTlbMiss, refill("imm")).set(exceptionCodes.dataTlbMiss, refill("dmm"));

  code.padTo(RETURN_STUB);
  code.emit("jr", 31);
  const labels = new Map([skip, ...handlers.values()].map((handler) => [handler, new Label()]));
  for (let exception: number = exceptionCodes.fetchTlbMiss; exception * 16 < VECTORS_END; exception++) {
    code.padTo(exception * 16);
    code.emit("j", labels.get(handlers.get(exception) ?? skip) ?? 0);
  }
  code.padTo(VECTORS_END);
  for (const [handler, label] of labels) {
    code.place(label);
    handler();
    code.emit("eret");
  }
}
