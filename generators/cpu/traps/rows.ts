import type { Form } from "../isa/forms.js";
import type { Operation } from "../isa/operations.js";
import { type Instruction, major, rowsOf } from "../isa/rows.js";

/** The major opcode of the prefetching loads and stores. */
export const PREFETCH_OPCODE = 0x27;
/** The bit of their words that makes them read towards lower addresses. */
export const DESCENDING_BIT = 10;
/** What stands before the name of the plain instruction. */
export const PREFETCH_PREFIX = "pf";

const load: Form = { operands: ["rt", "nearOffset", "base"], a: "rs", result: "rt" };
const store: Form = { operands: ["rt", "nearOffset", "base"], a: "rs", b: "rt" };
const directions = [
  { text: "", bits: 0 },
  { text: ".down", bits: 1 << DESCENDING_BIT },
];
const row = rowsOf("memory", { needs: "prefetch", native: true, suffixes: [directions] });

/** In the order of bits 15:13. */
const plainForms: readonly (readonly [string, Operation<"memory">])[] = [
  ["lb", "loadByte"],
  ["lbu", "loadByteUnsigned"],
  ["lh", "loadHalf"],
  ["lhu", "loadHalfUnsigned"],
  ["lw", "loadWord"],
  ["sb", "storeByte"],
  ["sh", "storeHalf"],
  ["sw", "storeWord"],
];

/** Loads and stores that also bring a line further on, or with `.down` further back, into the data cache. */
export const prefetchRows: readonly Instruction[] = plainForms.map(([name, operation], code) =>
  row(
    PREFETCH_PREFIX + name,
    major(PREFETCH_OPCODE) | (code << 13),
    operation.startsWith("store") ? store : load,
    operation,
    `\`${name}\` with an offset of 10 bits, and a prefetch`,
  ),
);
