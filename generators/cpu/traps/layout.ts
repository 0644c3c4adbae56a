import { hasDelaySlot, type Instruction } from "../isa/table.js";

/** The system registers of the traps. Each reaches the copy of the caller's context. */
export const trapRegisters = { control: 0xd0, index: 0xd1, entry: 0xd2, address: 0xd3, record: 0xd4 } as const;

/** Bits of the control register: the modes in which instructions are matched. Exception handlers never are. */
export const trapModes = { user: 1, kernel: 2 } as const;

/** The classes of instruction, by their codes. */
export const trapClasses = ["transfer", "access", "integer", "other"] as const;
export type TrapClass = (typeof trapClasses)[number];

/** What may be true of a branch or jump. */
export const transferBits = {
  ...{ notTaken: 0x01, taken: 0x02, forward: 0x04, backward: 0x08 },
  ...{ unconditional: 0x10, indirect: 0x20, return: 0x40 },
} as const;

/** What may be true of a load or store. Its address is compared with the entry's. */
export const accessBits = { load: 0x01, store: 0x02, above: 0x08, equal: 0x10, below: 0x20, missed: 0x40 } as const;

/** The condition that compares the PC with the entry's address, and overrides the others. */
export const AT_PC = 0x80;

/** In each group, an entry that names any bits needs one of them to be true. */
export const conditionGroups = { transfer: [0x03, 0x0c, 0x70], access: [0x03, 0x38, 0x40] } as const;

/** The lowest bit of each field of an entry. Its conditions are bits 7:0. */
export const entryFields = { opcode: 8, class: 14, target: 16, valid: 20 } as const;

/** The same for a record's status, whose bits 6:0 are the conditions that did not depend on an entry. */
export const statusFields = { inSlot: 8, class: 14, fired: 16 } as const;

/** The index of each word of the last instruction's record. That of the instruction before it follows at `earlier`. */
export const recordWords = { pc: 0, word: 1, address: 2, value: 3, status: 4, earlier: 8 } as const;

export const INDEX_BITS = 4;

export function classOf(row: Instruction): TrapClass {
  if (hasDelaySlot(row)) return "transfer";
  if (row.unit === "memory") return "access";
  const computes = row.unit === "integer" || row.unit === "multiply";
  return computes && row.form.result !== undefined ? "integer" : "other";
}
