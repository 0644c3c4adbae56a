import type { FloatFormat } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { double, single } from "../../float/formats.js";
import { edgeValues, operandPair, patternedBits } from "../../float/operands.js";
import { splitWords } from "../../float/registers.js";
import type { FieldName } from "../../isa/forms.js";
import { spellingsOf } from "../../isa/rows.js";
import type { Dice } from "../../random/dice.js";
import { BLOCK, controlRegisters } from "../meanings.js";
import { isVectorInstruction, type VectorInstruction, vectorRows } from "../table.js";

/** An address: in the thread's table of operands, in its data, or in pages that are mapped on demand. */
export interface Place {
  readonly area: "table" | "data" | "window";
  readonly offset: number;
}

/** A vector instruction. `fields` are the numbers in it, and `operand` is the value of the core register that it reads. */
export interface VectorStep {
  readonly name: string;
  readonly fields: Partial<Record<FieldName, number>>;
  readonly operand?: bigint | Place | undefined;
}

/** The table has so many words of integers, then of singles, then of doubles. */
const REGION_WORDS = 192;

/** Words that are worth computing with. */
export function operandTable(dice: Dice): number[] {
  const numbers = (format: FloatFormat, count: number): bigint[] => {
    const edges = edgeValues(format);
    return times(count / 2, () =>
      dice.oneIn(4) ? [dice.pick(edges), dice.pick(edges)] : operandPair(dice, format),
    ).flat();
  };
  const integers = times(REGION_WORDS, () => Number(patternedBits(dice, 32)));
  return [
    ...integers,
    ...numbers(single, REGION_WORDS).map(Number),
    ...numbers(double, REGION_WORDS / 2).flatMap(splitWords),
  ];
}

/** Writes one thread's random work for one unit. Whatever traps, no access leaves the first 0x7c8 bytes of its data. */
export class VectorSteps {
  private readonly prefix: string;
  private readonly nextRow: () => VectorInstruction;
  private readonly recent: number[] = [0];
  private steps: VectorStep[] = [];
  /** The last mode asked for. If it was refused, what follows traps. */
  private mode: number | undefined;

  /** @param modes Those that it may reserve. With none, it never does. */
  constructor(
    private readonly dice: Dice,
    private readonly isFloat: boolean,
    private readonly modes: readonly number[],
    private readonly usesWindow: boolean = false,
  ) {
    this.prefix = isFloat ? "vf" : "vi";
    const own = vectorRows.filter(isVectorInstruction).filter(({ needs }) => isFloat === (needs === "floatVector"));
    const controls = own.filter(({ meaning }) => meaning.action !== "compute");
    this.nextRow = dice.deck([...own, ...controls]);
  }

  /** Sets the unit up, runs a few instructions that depend on each other, and stores or reads all that they wrote. */
  burst(): VectorStep[] {
    const { dice } = this;
    const rows = times(1 + dice.below(6), this.nextRow);
    if (this.mode === undefined || dice.oneIn(4)) this.reserve();
    const capacity = 8 << ((this.mode ?? 0) & 3);
    this.control(
      "length",
      dice.oneIn(30) ? dice.pick([capacity, 0x100]) : dice.oneIn(2) ? capacity - 1 : dice.below(capacity),
    );
    this.control("stride", 0);
    this.control("mask", 0);
    this.control("upperMask", this.isFloat ? dice.word() : 0);
    const [{ meaning } = this.nextRow()] = rows;
    const region = !this.isFloat || meaning.operation === "fromWord" ? 0 : meaning.division === "whole" ? 2 : 1;
    const start = 4 * REGION_WORDS * region + 8 * dice.below(30) + this.oddWord(this.isFloat);
    for (const offset of [start, start + dice.pick([0, 8, 8, 8])]) {
      this.add(this.isFloat ? "vfld" : "vilw", { vt: this.destination() }, { area: "table", offset });
    }
    this.add(`${this.prefix}mfv`, { vd: this.source(), vs: this.source(), vt: dice.below(8) });
    if (dice.oneIn(2))
      for (const name of ["mask", "upperMask"] as const) this.control(name, Number(patternedBits(dice, 32)));
    if (dice.oneIn(2)) this.control("stride", dice.below(6) - 2);

    const written = new Set(rows.flatMap((row) => this.instruction(row)));
    for (const name of ["mask", "upperMask"] as const) if (dice.oneIn(2)) this.control(name, 0);
    if (dice.oneIn(2)) this.control("length", capacity - 1);
    for (const register of written) {
      const offset = 0x100 + 8 * dice.below(8) + this.oddWord(this.isFloat);
      this.add(this.isFloat ? "vfsd" : "visw", { vt: register }, { area: "data", offset });
      for (const vs of capacity > 32 ? [register, (register + 1) % 32] : [register])
        this.add(`${this.prefix}mfs`, { vs });
    }
    const { steps } = this;
    this.steps = [];
    return steps;
  }

  private add(name: string, fields: VectorStep["fields"], operand?: number | VectorStep["operand"]): void {
    this.steps.push({ name, fields, operand: typeof operand === "number" ? BigInt(operand >>> 0) : operand });
  }

  private control(name: keyof typeof controlRegisters, value: number): void {
    this.add(`${this.prefix}mtc`, { vd: controlRegisters[name] }, value);
  }

  private source(): number {
    return this.dice.oneIn(8) ? this.dice.below(32) : this.dice.pick(this.recent);
  }

  private destination(): number {
    const register = this.dice.oneIn(3) ? this.source() : this.dice.below(32);
    if (this.recent.push(register) > 3) this.recent.shift();
    return register;
  }

  private reserve(): void {
    const { dice, modes, prefix } = this;
    if (!dice.oneIn(12)) this.add(`${prefix}rls`, {});
    if (dice.oneIn(6)) this.add(`${prefix}rsv`, {}, dice.pick([0, 3, 6, 7, 0xb, 0xc, 0x14]));
    if (modes.length === 0) return;
    this.mode = dice.pick(modes);
    this.add(`${prefix}rsv`, {}, this.mode);
  }

  /** Gives the numbers of the registers that it may have written, vector or scalar. */
  private instruction(row: VectorInstruction): number[] {
    const { dice } = this;
    const { action, operation } = row.meaning;
    const { name } = dice.pick(spellingsOf(row));
    const [vs, vt] = [this.source(), this.source()];
    if (action === "compound" || action === "define") return this.chain();
    if (action === "readControl") this.add(name, { vs: dice.below(6) });
    else if (action === "writeControl") this.add(name, { vd: dice.pick([0, 1, 4, 18]) }, patternedBits(dice, 64));
    else if (action === "load" || action === "store") this.add(name, { vt }, this.place(row));
    if (["readControl", "writeControl", "store"].includes(action)) return [];
    if (action === "load") return [vt];
    if (action === "slide" || action === "turn")
      this.add("vimts", { vd: vt }, dice.oneIn(5) ? dice.word() : dice.below(40) - 20);
    if ((operation === "divide" || operation === "remainder") && !this.isFloat && !dice.oneIn(4)) this.avoidZero(vt);
    const vd = this.destination();
    this.add(name, { vd, vs, vt: action.endsWith("Element") ? dice.below(32) : vt }, patternedBits(dice, 64));
    return [vd];
  }

  private avoidZero(register: number): void {
    this.add("vimts", { vd: register }, this.dice.pick([1, 2, 7, -1, 0x100]));
    this.add("vor.vs", { vd: register, vs: register, vt: register });
  }

  /** From an odd word on, the pairs that a wide data port moves straddle the rows of the registers. */
  private oddWord(isDouble: boolean): number {
    return !isDouble && this.dice.oneIn(2) ? 4 : 0;
  }

  private place({ meaning }: VectorInstruction): Place {
    const { dice } = this;
    const odd = this.oddWord(this.isFloat && meaning.division === "whole");
    if (this.usesWindow && dice.oneIn(2))
      return { area: "window", offset: 0x1000 * (1 + dice.below(15)) - 8 * dice.below(6) - odd };
    return { area: "data", offset: 0x100 + (dice.oneIn(6) ? dice.below(16) : 8 * dice.below(56) + odd) };
  }

  /** Defines a few entries, of which some are malformed or lie past the thread's share, and runs them. */
  private chain(): number[] {
    const { dice, prefix } = this;
    const share = BLOCK.entries << (((this.mode ?? 4) >> 2) - 1);
    const count = 1 + dice.below(4);
    const first = dice.oneIn(10) ? dice.below(32 - count) : dice.below(share - count + 1);
    const bases = { vd: dice.below(32), vs: dice.below(32), vt: dice.below(32) };
    const written = times(count, (index) => {
      const code = dice.pick([0, 1, 2, 3, 4, 5, 6, 6, 7, 8, 9, 9, 15]);
      const sums = code !== 9 && dice.oneIn(5);
      const field = (register: number, base: number, isVector: boolean): number =>
        ((register - base) & 31) | (Number(isVector) << 5);
      const [vs, vt, vd] = [this.source(), this.source(), this.destination()];
      if (code === 15 && !this.isFloat && dice.oneIn(2)) this.avoidZero(vt);
      const entry =
        (Number(index < count - 1) << 31) |
        (dice.below(code === 15 ? 1 : 3) << 29) |
        (field(vd, bases.vd, !sums) << 23) |
        (field(vt, bases.vt, !dice.oneIn(4)) << 17) |
        (field(vs, bases.vs, !dice.oneIn(4)) << 11) |
        (sums ? 2 << 9 : 0) |
        (dice.below(32) << 4) |
        code;
      this.add(
        `${prefix}dci`,
        { vd: first + index },
        dice.oneIn(12) ? entry ^ (1 << dice.pick([3, 9, 10, 28, 29, 30, 31])) : entry,
      );
      return vd;
    });
    this.add(`${prefix}eci`, { ...bases, entry: dice.oneIn(12) ? dice.below(32) : first });
    return written;
  }
}
