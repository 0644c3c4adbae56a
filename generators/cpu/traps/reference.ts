import { statusBits } from "../isa/control-registers.js";
import { CONDITION_FPR, fields, fieldValue, FPR_BASE, LINK_REGISTER } from "../isa/forms.js";
import type { Instruction } from "../isa/table.js";
import { branches } from "../reference/arithmetic.js";
import { offsetOf } from "../reference/memory-access.js";
import { modeOf, type Thread } from "../reference/thread.js";
import {
  accessBits,
  AT_PC,
  classOf,
  conditionGroups,
  entryFields,
  INDEX_BITS,
  recordWords,
  statusFields,
  transferBits,
  type TrapClass,
  trapClasses,
  trapModes,
  trapRegisters,
} from "./layout.js";
import type { TrapOptions } from "./options.js";

interface Observed {
  readonly pc: number;
  readonly word: number;
  readonly address: number;
  readonly class: TrapClass;
  readonly conditions: number;
}

/** The words of a record, and the bits of its status that depend on whether the cache missed. */
interface TrapRecord {
  readonly words: readonly number[];
  readonly open: number;
}

const EMPTY: TrapRecord = { words: [], open: 0 };

/** The trap table of one context, as the reference simulator has it. Left to itself, it has no cache misses. */
export class ReferenceTraps {
  private modes = 0;
  private index = 0;
  private readonly entries: number[] = [];
  private readonly addresses: number[] = [];
  private records = [EMPTY, EMPTY];
  private awaitsSlot = false;
  /** The trap comes before the next instruction: if the last one hit the cache, and if it missed. */
  private due = [false, false];

  constructor(private readonly options: TrapOptions) {}

  get isDue(): boolean {
    return this.due[0] === true;
  }

  /** Lets a core's choice stand where only a cache miss decides whether the trap is due. */
  follow(traps: boolean): void {
    if (this.due.includes(traps)) this.due = [traps, traps];
  }

  /** After any exception, a branch whose slot has not run will run again. */
  enterException(): void {
    this.awaitsSlot = false;
    this.due = [false, false];
  }

  read(number: number): number {
    const entry = this.index % this.options.entries;
    if (number === trapRegisters.control) return this.modes;
    if (number === trapRegisters.index) return this.index;
    if (number === trapRegisters.entry) return this.entries[entry] ?? 0;
    if (number === trapRegisters.address) return this.addresses[entry] ?? 0;
    return number === trapRegisters.record ? (this.chosen().words[this.index % recordWords.earlier] ?? 0) : 0;
  }

  /** The bits of a register that a core's timing decides. */
  timedBits(number: number): number {
    const isStatus = number === trapRegisters.record && this.index % recordWords.earlier === recordWords.status;
    return isStatus ? this.chosen().open : 0;
  }

  write(number: number, value: number): void {
    const { entries } = this.options;
    const kept = 0xffff | ((entries - 1) << entryFields.target) | (1 << entryFields.valid);
    if (number === trapRegisters.control) this.modes = value & (trapModes.user | trapModes.kernel);
    if (number === trapRegisters.index) this.index = value & (2 ** INDEX_BITS - 1);
    if (number === trapRegisters.entry) this.entries[this.index % entries] = value & kept;
    if (number === trapRegisters.address) this.addresses[this.index % entries] = value >>> 0;
  }

  /** Looks at an instruction before it runs. Call what this gives once it has completed, with its last result. */
  observe(
    thread: Thread,
    row: Instruction,
    word: number,
  ): ((result: number | undefined, afterSlot: number | undefined) => void) | undefined {
    const { pc, registers, control } = thread;
    const mode = modeOf(thread) === 0 ? trapModes.kernel : trapModes.user;
    const inException = (control.status >> statusBits.inException) & 1;
    if (!(this.modes & mode) || inException || !this.entries.some((entry) => entry >> entryFields.valid))
      return undefined;
    const [s = 0, t = 0] = [fields.rs, fields.rt].map((field) => registers[fieldValue(word, field)]);
    const tested = row.name.startsWith("bc1") ? (registers[FPR_BASE + CONDITION_FPR] ?? 0) : s;
    const [name, inSlot, stores] = [classOf(row), thread.afterSlot !== undefined, row.operation.startsWith("store")];
    return (result, afterSlot) => {
      const seen =
        name === "transfer"
          ? transferOf(row, word, pc, tested, t, afterSlot)
          : name === "access"
            ? { address: (s + offsetOf(row, word)) >>> 0, conditions: stores ? accessBits.store : accessBits.load }
            : { address: 0, conditions: 0 };
      const value = stores ? (row.form.b === "rt" ? t : 0) : (result ?? 0);
      this.complete({ pc, word, class: name, ...seen }, value, inSlot, afterSlot !== undefined);
    };
  }

  private chosen(): TrapRecord {
    return this.records[Number(this.index >= recordWords.earlier)] ?? EMPTY;
  }

  private complete(seen: Observed, value: number, inSlot: boolean, hasSlot: boolean): void {
    const missed = seen.class === "access" ? accessBits.missed : 0;
    const [onHit, onMiss] = [this.fired(seen), this.fired({ ...seen, conditions: seen.conditions | missed })];
    const kind = (Number(inSlot) << statusFields.inSlot) | (trapClasses.indexOf(seen.class) << statusFields.class);
    const status = (seen.conditions | kind | (onHit << statusFields.fired)) >>> 0;
    const open = missed | ((onHit ^ onMiss) << statusFields.fired);
    this.records = [{ words: [seen.pc, seen.word, seen.address, value, status], open }, this.records[0] ?? EMPTY];
    this.due = [onHit, onMiss].map((fired) => !hasSlot && (fired !== 0 || this.awaitsSlot));
    this.awaitsSlot = hasSlot && onHit !== 0;
  }

  /** A bit for each trigger that matches and that no mask vetoes. */
  private fired(seen: Observed): number {
    let [triggers, vetoes] = [0, 0];
    this.entries.forEach((entry, index) => {
      if (!this.matches(entry, this.addresses[index] ?? 0, seen)) return;
      const target = (entry >> entryFields.target) & 15;
      if (target === index) triggers |= 1 << index;
      else vetoes |= 1 << target;
    });
    return triggers & ~vetoes;
  }

  private matches(entry: number, address: number, seen: Observed): boolean {
    const opcode = (entry >> entryFields.opcode) & 63;
    if (entry >> entryFields.valid === 0 || trapClasses[(entry >> entryFields.class) & 3] !== seen.class) return false;
    if (opcode !== 0 && opcode !== seen.word >>> 26) return false;
    if (entry & AT_PC) return seen.pc === address;
    if (seen.class !== "transfer" && seen.class !== "access") return true;
    const relation = seen.address > address ? "above" : seen.address < address ? "below" : "equal";
    const holds = seen.conditions | (seen.class === "access" && this.options.addressCompare ? accessBits[relation] : 0);
    return conditionGroups[seen.class].every((group) => (entry & group) === 0 || (entry & group & holds) !== 0);
  }
}

function transferOf(
  row: Instruction,
  word: number,
  pc: number,
  s: number,
  t: number,
  afterSlot: number | undefined,
): Pick<Observed, "address" | "conditions"> {
  const isRelative = row.form.operands.includes("label");
  const address = (isRelative ? pc + 4 + 4 * fieldValue(word, fields.label) : (afterSlot ?? 0)) >>> 0;
  const taken = branches.get(row.name)?.taken(s, t, word) ?? (afterSlot !== undefined && afterSlot >>> 0 === address);
  const conditions =
    (taken ? transferBits.taken : transferBits.notTaken) |
    (address <= pc ? transferBits.backward : transferBits.forward) |
    (isRelative ? 0 : transferBits.unconditional) |
    (row.operation === "jumpRegister" ? transferBits.indirect : 0) |
    (row.name === "jr" && fieldValue(word, fields.rs) === LINK_REGISTER ? transferBits.return : 0);
  return { address, conditions };
}
