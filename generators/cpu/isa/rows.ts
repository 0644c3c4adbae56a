import { fieldMask, fields, type Form, type FormName, forms } from "./forms.js";
import type { Condition, ExceptionName, Operation, Unit } from "./operations.js";

/** Parts of the instruction set that a core may leave out. Their instructions then raise "reserved instruction". */
export type Feature =
  "mips2Compat" | "mmu" | "sharedRegisters" | "float" | "int64" | "prefetch" | "simd" | "integerVector" | "floatVector";

/** A part of a mnemonic, such as `.16`, with the bits that it sets. The text may be empty. */
export interface Suffix {
  readonly text: string;
  readonly bits: number;
}

export interface Traits {
  readonly condition?: Condition;
  /** The delay slot runs only if the branch is taken. */
  readonly likely?: boolean;
  /** Never runs speculatively, and nothing of its thread overlaps it. */
  readonly ordered?: boolean;
  readonly raises?: ExceptionName;
  /** With `mips2Compat` and rd = 0, the operation whose result goes to HI while the row's own goes to LO. */
  readonly high?: Operation<"multiply">;
  readonly needs?: Feature;
  /** Not an instruction of MIPS II, or not written as it is there, so assemblers need a macro. */
  readonly native?: boolean;
  /** A load or store of eight bytes. */
  readonly double?: boolean;
  /** One of each group completes the mnemonic: in place of `.size` or `.cond` if the name has that, else at its end. */
  readonly suffixes?: readonly (readonly Suffix[])[];
  /** What it does is not known. It can be assembled, and every core raises "reserved instruction". */
  readonly lost?: boolean;
  /** The chip's manual does not give the encoding legibly. This says where ours comes from. */
  readonly guessed?: string;
}

/** One row of the instruction table. Its words have `(word & mask) === match`, and the bits of one of its spellings. */
export interface Instruction extends Traits {
  readonly name: string;
  readonly match: number;
  readonly mask: number;
  readonly form: Form;
  readonly unit: Unit;
  readonly operation: Operation;
  readonly summary: string;
}

/** A row with its suffixes chosen. */
export interface Spelling {
  readonly name: string;
  readonly match: number;
  readonly mask: number;
}

const bitsOf = (suffixes: readonly Suffix[]): number => suffixes.reduce((all, { bits }) => all | bits, 0);

/** Gives a function that makes rows of one unit. */
export const rowsOf =
  <U extends Unit>(unit: U, shared: Traits = {}) =>
  (
    name: string,
    match: number,
    shape: FormName | Form,
    operation: Operation<U>,
    summary: string,
    own?: Traits,
  ): Instruction => {
    const form: Form = typeof shape === "string" ? forms[shape] : shape;
    const traits = { ...shared, ...own };
    const others = (form.ignored ?? 0) | bitsOf(traits.suffixes?.flat() ?? []);
    const free = form.operands.reduce((bits, field) => bits | fieldMask(fields[field]), others);
    return { name, match: match >>> 0, mask: ~free >>> 0, form, unit, operation, summary, ...traits };
  };

/** The bits of a primary opcode. */
export const major = (opcode: number): number => opcode << 26;
/** The bits of a system instruction that reads. */
export const from = (code: number): number => major(0x10) | code;
/** The bits of a system instruction that writes. */
export const to = (code: number): number => from(code) | (4 << 21);
/** Bit 6, or bit 21 in a shift by a constant, turns a MIPS instruction into its RMT sibling. */
export const SIBLING = 1 << 6;
export const ROTATE = 1 << 21;

const PLACEHOLDER = /\.(size|cond)\b|$/;
const spellings = new WeakMap<Instruction, readonly Spelling[]>();

/** Every way to complete a row's mnemonic. */
export function spellingsOf(row: Instruction): readonly Spelling[] {
  const complete = (partial: readonly Spelling[], group: readonly Suffix[]): Spelling[] =>
    partial.flatMap(({ name, match, mask }) =>
      group.map(({ text, bits }) => ({
        name: name.replace(PLACEHOLDER, text),
        match: (match | bits) >>> 0,
        mask: (mask | bitsOf(group)) >>> 0,
      })),
    );
  const all = spellings.get(row) ?? (row.suffixes ?? []).reduce<readonly Spelling[]>(complete, [row]);
  spellings.set(row, all);
  return all;
}

/** The spelling that a word has, if it belongs to this row. */
export function spellingOf(row: Instruction, word: number): Spelling | undefined {
  if ((word & row.mask) >>> 0 !== row.match) return undefined;
  return spellingsOf(row).find(({ match, mask }) => (word & mask) >>> 0 === match);
}

/** A row's mnemonic with its choices in braces, as in `sadd{.8|.16|.32}`, or in brackets if they may be left out. */
export function mnemonicPattern({ name, suffixes = [] }: Instruction): string {
  return suffixes.reduce((pattern, group) => {
    const texts = group.map(({ text }) => text).filter((text) => text !== "");
    return pattern.replace(PLACEHOLDER, texts.length < group.length ? `[${texts.join("|")}]` : `{${texts.join("|")}}`);
  }, name);
}
