import type { Assembler } from "../isa/assembler.js";
import { type PlainCode, reserved } from "../random/plain-code.js";
import { accessBits, AT_PC, entryFields, recordWords, trapModes, trapRegisters } from "./layout.js";
import type { TrapOptions } from "./options.js";

const { k0, k1, other, scratch, ownData } = reserved;
const OPCODES = [0x01, 0x03, 0x04, 0x05, 0x09, 0x0f, 0x20, 0x23, 0x28, 0x2b];

/** Reads both records, so that every word of them passes through the commit log. */
export function readRecords(code: Assembler): void {
  for (const first of [0, recordWords.earlier]) {
    for (let word = 0; word <= recordWords.status; word++) {
      code.emit("ori", k0, 0, first + word);
      code.emit("ori", k1, 0, trapRegisters.index);
      code.emit("mtc0", k0, k1);
      code.emit("ori", k1, 0, trapRegisters.record);
      code.emit("mfc0", k0, k1);
    }
  }
}

/** Rewrites some entries of the table at random, and turns it on. Only if `isTimed` may an entry ask for a miss. */
export function rewriteTable({ code, dice }: PlainCode, { entries }: TrapOptions, isTimed: boolean): void {
  const send = (register: number): void => {
    code.emit("ori", scratch, 0, register);
    code.emit("mtc0", other, scratch);
  };
  const write = (register: number, value: number): void => {
    code.constant(other, value);
    send(register);
  };
  write(trapRegisters.control, 0);
  const trigger = dice.below(entries);
  const kind = dice.pick([0, 0, 0, 1, 1, 1, 2, 3]);
  for (let count = 1 + dice.below(3), index = trigger; count > 0; count--, index = dice.below(entries)) {
    const byPc = dice.oneIn(kind > 1 ? 2 : 8);
    const mayMiss = isTimed || kind !== 1 ? 0x7f : 0x7f & ~accessBits.missed;
    const conditions = (dice.word() & dice.word() & mayMiss) | (byPc ? AT_PC : 0);
    const opcode = dice.oneIn(4) ? dice.pick(OPCODES) : 0;
    const target = dice.oneIn(5) ? dice.below(entries) : trigger;
    const fields = (opcode << entryFields.opcode) | (kind << entryFields.class) | (target << entryFields.target);
    write(trapRegisters.index, index);
    write(trapRegisters.entry, conditions | fields | (Number(!dice.oneIn(6)) << entryFields.valid));
    if (byPc) code.constant(other, code.address + 4 * (8 + dice.below(32)));
    else code.emit("addiu", other, ownData, 4 * dice.below(4));
    send(trapRegisters.address);
  }
  if (isTimed) {
    code.emit("ori", scratch, 0, dice.pick(Object.values(trapRegisters)));
    code.emit("mfc0", other, scratch);
  }
  const both = trapModes.user | trapModes.kernel;
  write(trapRegisters.control, dice.pick([both, both, both, trapModes.kernel, trapModes.user]));
}
