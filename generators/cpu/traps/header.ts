import {
  accessBits,
  AT_PC,
  entryFields,
  recordWords,
  statusFields,
  transferBits,
  trapClasses,
  trapModes,
  trapRegisters,
} from "./layout.js";
import type { TrapFeatures } from "./options.js";
import { DESCENDING_BIT, prefetchRows } from "./rows.js";

/** The constants that C needs for traps, under the prefixes of their names. */
export function trapConstants({ traps, prefetch }: TrapFeatures): Record<string, Record<string, number | boolean>> {
  const plain = {
    ...{ trapEntries: traps?.entries ?? 0, trapAddressCompare: traps?.addressCompare ?? false },
    prefetchDistance: prefetch?.distance ?? 0,
  };
  return {
    "": plain,
    TRAP_: trapRegisters,
    TRAP_IN_: trapModes,
    TRAP_CLASS_: Object.fromEntries(trapClasses.map((name, code) => [name, code])),
    TRAP_IF_: { ...transferBits, ...accessBits, atPc: AT_PC },
    TRAP_ENTRY_: entryFields,
    TRAP_STATUS_: statusFields,
    TRAP_RECORD_: recordWords,
    OPCODE_: { ...Object.fromEntries(prefetchRows.map(({ name, match }) => [name, match])), down: 1 << DESCENDING_BIT },
  };
}
