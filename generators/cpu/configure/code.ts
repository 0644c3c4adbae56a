import { RequestError } from "tactus";
import { fields, fieldValue, HI, LINK_REGISTER, LO, type RegisterChoice } from "../isa/forms.js";
import { decodeInstruction, hasDelaySlot, type Instruction } from "../isa/table.js";
import type { Program } from "../software/elf.js";

/** An instruction of a program. */
export interface Site {
  readonly address: number;
  readonly word: number;
  readonly row: Instruction;
}

/** Where a jump through a register may go: to the instruction after a call's slot, or to any allowed target. */
export type Fan = "returns" | "targets";

/** The number of the general register, HI or LO that an instruction names. 0 stands for none. */
export function registerOf({ word }: Site, choice: RegisterChoice | undefined): number {
  if (choice === "rs" || choice === "rt" || choice === "rd") return fieldValue(word, fields[choice]);
  return choice === "ra" ? LINK_REGISTER : choice === "hi" ? HI : choice === "lo" ? LO : 0;
}

/** The registers that an instruction writes, in the order in which it does. */
export function resultsOf(site: Site): number[] {
  const result = registerOf(site, site.row.form.result);
  return result !== 0 ? [result] : site.row.high === undefined ? [] : [LO, HI];
}

export function isCall({ row }: Site): boolean {
  return hasDelaySlot(row) && row.form.result !== undefined;
}

/** Whether a branch can go on after its slot. */
export function mayFallThrough(site: Site): boolean {
  const { row } = site;
  const [a, b] = [registerOf(site, row.form.a), registerOf(site, row.form.b)];
  const isAlwaysTaken = row.condition === "equal" ? a === b : row.condition === "notNegative" && a === 0;
  return row.condition !== undefined && !isAlwaysTaken;
}

/** Where a branch or jump goes when it is taken. */
export function targetOf(site: Site): number | Fan {
  const { address, word, row } = site;
  if (row.operation === "jumpRegister")
    return row.name === "jr" && registerOf(site, "rs") === LINK_REGISTER ? "returns" : "targets";
  if (row.form.operands.includes("label")) return (address + 4 + 4 * fieldValue(word, fields.label)) >>> 0;
  return (((address + 4) & 0xf0000000) | (4 * fieldValue(word, fields.target))) >>> 0;
}

/** The instructions of a program. A word that is none raises the same exception on every core, and is left out. */
export class ProgramCode {
  readonly sites: readonly Site[];
  readonly fans: Readonly<Record<Fan, readonly Site[]>>;
  private readonly byAddress = new Map<number, Site>();

  constructor(
    readonly name: string,
    readonly program: Program,
    targets: readonly number[] | undefined,
  ) {
    for (const { start, end } of program.code) {
      for (let address = start; address < end; address += 4) {
        const word = program.image[address / 4] ?? 0;
        const row = decodeInstruction(word);
        if (row !== undefined) this.byAddress.set(address, { address, word, row });
      }
    }
    this.sites = [...this.byAddress.values()];
    if (this.sites.length === 0) throw new RequestError(`${name} has no instruction in an executable section.`);
    this.fans = {
      returns: this.sites.filter(isCall).flatMap(({ address }) => this.at(address + 8) ?? []),
      targets: targets?.flatMap((address) => this.at(address) ?? []) ?? this.sites,
    };
  }

  at(address: number): Site | undefined {
    return this.byAddress.get(address);
  }

  /** The branch in whose delay slot an instruction lies. */
  branchBefore({ address }: Site): Site | undefined {
    const before = this.at(address - 4);
    return before !== undefined && hasDelaySlot(before.row) ? before : undefined;
  }
}
