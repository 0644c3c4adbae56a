import { RequestError } from "tactus";
import { instructionNamed } from "../isa/table.js";
import { accessBits, AT_PC, classOf, entryFields, transferBits, type TrapClass, trapClasses } from "./layout.js";
import type { TrapOptions } from "./options.js";

type OneOrMore<T> = T | readonly T[];

interface OfInstruction {
  /** A mnemonic. Every instruction of the class with its major opcode matches. */
  readonly opcode?: string;
}

/** A branch or jump. */
interface Transfer extends OfInstruction {
  readonly class: "transfer";
  readonly taken?: boolean;
  /** Backward is to the branch itself or before it, whether taken or not. */
  readonly direction?: "forward" | "backward";
  /** `j`, `jal`, `jr` and `jalr` are unconditional, the last two indirect, and `jr $ra` is a return. */
  readonly kind?: OneOrMore<"unconditional" | "indirect" | "return">;
  readonly pc?: never;
}

/** A load or store. */
interface Access extends OfInstruction {
  readonly class: "access";
  readonly kind?: "load" | "store";
  /** Compares the virtual address of its first byte, unsigned. */
  readonly address?: readonly ["<" | "<=" | "==" | "!=" | ">=" | ">", number];
  readonly missed?: true;
  readonly pc?: never;
}

/** The instruction at one address, or any of the class. */
interface Plain extends OfInstruction {
  readonly class: TrapClass;
  readonly pc?: number;
  readonly taken?: never;
  readonly direction?: never;
  readonly kind?: never;
  readonly address?: never;
  readonly missed?: never;
}

/** What one entry of a trap table matches: an instruction of which all that is given holds. */
export type TrapCondition = (Transfer | Access | Plain) & { readonly unless?: never };

/** A condition that traps, unless one of its masks matches the same instruction. */
export type TrapRule = (Transfer | Access | Plain) & { readonly unless?: readonly TrapCondition[] };

/** The words to write to the entry and address registers. */
export interface TrapEntry {
  readonly entry: number;
  readonly address: number;
}

const { above, equal, below } = accessBits;
const RELATIONS = {
  "<": below,
  "<=": below | equal,
  "==": equal,
  "!=": below | above,
  ">=": above | equal,
  ">": above,
};
const TESTS: Readonly<Record<TrapClass, readonly string[]>> = {
  ...{ transfer: ["taken", "direction", "kind"], access: ["kind", "address", "missed"] },
  ...{ integer: [], other: [] },
};

/** The whole table of a core for some rules: each rule, then its masks, then empty entries. */
export function trapTable(rules: readonly TrapRule[], core: { readonly traps?: TrapOptions | undefined }): TrapEntry[] {
  const { traps } = core;
  if (traps === undefined) throw new RequestError("The core has no traps. Set traps.entries.");
  const table: TrapEntry[] = [];
  rules.forEach(({ unless = [], ...trigger }, number) => {
    const target = table.length;
    [trigger, ...unless].forEach((condition, mask) => {
      const refuse = (problem: string): never => {
        throw new RequestError(`${mask === 0 ? "Rule" : `Mask ${mask} of rule`} ${number + 1} ${problem}.`);
      };
      if ("unless" in condition) refuse("has masks of its own, and masks do not chain");
      const { entry, address } = encodeCondition(condition, traps, refuse);
      if (condition.class !== trigger.class) refuse(`is not of the class ${trigger.class}, so it would never apply`);
      table.push({ entry: entry | (target << entryFields.target) | (1 << entryFields.valid), address });
    });
  });
  if (table.length > traps.entries)
    throw new RequestError(
      `The rules and their masks need ${table.length} entries, and the core has ${traps.entries}.`,
    );
  return Array.from({ length: traps.entries }, (_, index) => table[index] ?? { entry: 0, address: 0 });
}

type Refuse = (problem: string) => never;

function encodeCondition(condition: TrapCondition, traps: TrapOptions, refuse: Refuse): TrapEntry {
  const code = trapClasses.indexOf(condition.class);
  if (code < 0) refuse(`needs a class: ${trapClasses.join(", ")}`);
  const { class: name, opcode, pc, ...tests } = condition;
  for (const [test, value] of Object.entries(tests)) {
    if (value === undefined) continue;
    if (!TESTS[name].includes(test)) refuse(`tests "${test}", which the class ${name} does not have`);
    if (pc !== undefined) refuse(`tests both the PC and "${test}", and an entry that tests the PC tests nothing else`);
  }
  const bitOf = (bits: Readonly<Record<string, number>>, key: string | undefined): number =>
    key === undefined ? 0 : Object.hasOwn(bits, key) ? (bits[key] ?? 0) : refuse(`has no test "${key}"`);
  let [bits, address] = [pc === undefined ? 0 : AT_PC, pc ?? 0];
  if (condition.class === "transfer") {
    const { taken, direction, kind = [] } = condition;
    const outcome = taken === undefined ? undefined : taken ? "taken" : "notTaken";
    for (const key of [outcome, direction, kind].flat()) bits |= bitOf(transferBits, key);
    if (taken === false && kind.length > 0) refuse("asks for a jump that is not taken, which cannot be");
  } else if (condition.class === "access") {
    if (condition.address !== undefined && !traps.addressCompare)
      refuse("compares an address, and the core has traps.addressCompare off");
    bits |= bitOf(accessBits, condition.kind) | bitOf(RELATIONS, condition.address?.[0]);
    bits |= condition.missed ? accessBits.missed : 0;
    address = condition.address?.[1] ?? address;
  }
  if (address >>> 0 !== address) refuse(`has the address ${address}, which is not from 0 to 0xffffffff`);
  if (pc !== undefined && pc % 4 !== 0) refuse("has a PC that is not a multiple of 4");
  const major = opcode === undefined ? 0 : majorOpcode(opcode, name, refuse);
  return { entry: bits | (major << entryFields.opcode) | (code << entryFields.class), address };
}

function majorOpcode(mnemonic: string, name: TrapClass, refuse: Refuse): number {
  const row = instructionNamed(mnemonic)?.row;
  if (row === undefined) return refuse(`names "${mnemonic}", which is no instruction`);
  if (classOf(row) !== name) refuse(`names ${mnemonic}, whose class is ${classOf(row)} and not ${name}`);
  return row.match >>> 26 || refuse(`names ${mnemonic}, whose major opcode is 0, which stands for the whole class`);
}
