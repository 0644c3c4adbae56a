import { type Assembler, Label } from "../isa/assembler.js";
import { type FieldName, fields, LINK_REGISTER, usesFloatRegisters } from "../isa/forms.js";
import { spellingsOf } from "../isa/rows.js";
import { hasDelaySlot, type Instruction } from "../isa/table.js";
import type { Dice } from "./dice.js";

/** Registers that random instructions leave alone. */
export const reserved = {
  sharedData: 20,
  address: 21,
  loop: 22,
  ownData: 23,
  scratch: 24,
  /** If not 0, where the handler resumes after an exception. */
  recovery: 25,
  k0: 26,
  k1: 27,
  round: 28,
  other: 29,
} as const;

export const FREE_REGISTERS = 20;
export const OWN_DATA_BYTES = 0x800;
export const SHARED_DATA_BYTES = 0x40;
const CORNERS = [
  0, 1, 2, 31, 32, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff,
];

/** What random code may do. */
export interface PlainOptions {
  /** The instructions to draw from. Those of the system unit, `ll`, `sc` and device loads are left to other code. */
  readonly rows: readonly Instruction[];
  /** Only what MIPS II defines: multiplies write HI and LO, and no divisor is 0. */
  readonly standard: boolean;
  /** Other threads use the same data. */
  readonly shares: boolean;
}

/** Code for the floating-point registers, which `PlainCode` mixes into its own. */
export interface Extension {
  /** A register to read. */
  source(): number;
  destination(): number;
  /** Exactly one instruction that is not a branch. */
  instruction(): void;
  block(): void;
}

/** Writes random arithmetic, loads, stores, branches, loops and calls. Whatever the values, the code runs to its end. */
export class PlainCode {
  float: Extension | undefined;
  private readonly rows: readonly Instruction[];
  private readonly nextSimple: () => Instruction;
  private readonly nextBranch: () => Instruction;
  private readonly subroutines: Label[] = [];
  private readonly recent: number[] = [1];

  constructor(
    readonly code: Assembler,
    readonly dice: Dice,
    private readonly options: PlainOptions,
  ) {
    this.rows = options.rows.filter((row) => row.unit !== "vector" && !usesFloatRegisters(row.form));
    const usable = this.rows.filter((row) => row.unit !== "system" && !(row.unit === "memory" && row.ordered));
    const simple = usable.filter((row) => !hasDelaySlot(row));
    const common = simple.filter((row) => !/trap|raise/.test(row.operation) && row.unit !== "multiply" && !row.ordered);
    const rare = dice.deck(simple);
    this.nextSimple = () => (dice.oneIn(2) ? dice.pick(common) : rare());
    this.nextBranch = dice.deck(usable.filter((row) => row.form.operands.includes("label")));
  }

  /** A register to read; most often one that was just written, so that instructions depend on each other. */
  source(): number {
    return this.dice.oneIn(3) ? this.dice.below(FREE_REGISTERS) : this.dice.pick(this.recent);
  }

  destination(): number {
    const register = this.dice.below(FREE_REGISTERS);
    if (this.recent.push(register) > 4) this.recent.shift();
    return register;
  }

  value(): number {
    return this.dice.oneIn(3) ? this.dice.pick(CORNERS) : this.dice.word();
  }

  /** Gives every free register a value. */
  initialise(): void {
    for (let register = 1; register < FREE_REGISTERS; register++) this.code.constant(register, this.value());
  }

  /** Exactly one instruction that is not a branch. It may raise an exception. */
  instruction(given?: Instruction): void {
    const { code, dice, options } = this;
    if (given === undefined && this.float && dice.oneIn(3)) return this.float.instruction();
    const row = given ?? this.nextSimple();
    if (row.unit === "memory") return this.access(row);
    if (row.unit === "multiply") {
      const divisor = options.standard && /^div/.test(row.name) ? reserved.ownData : this.source();
      const toPair = options.standard || (row.high !== undefined && dice.oneIn(2));
      const dividend = this.source();
      return code.emit(row.name, toPair ? 0 : this.destination(), dividend, divisor);
    }
    const operands = row.form.operands.map((field) => (field === row.form.result ? undefined : this.operand(field)));
    code.emit(row.name, ...operands.map((operand) => operand ?? this.destination()));
  }

  operand(field: FieldName): number {
    if (field === "shift") return this.dice.below(32);
    if (field === "signed") return (this.value() << 16) >> 16;
    return field === "unsigned" ? this.value() & 0xffff : this.source();
  }

  /** A load or store within `bytes` of the address in `base`. Some are misaligned. */
  access(row: Instruction, base?: number, bytes: number = SHARED_DATA_BYTES): void {
    const { dice } = this;
    const isShared = this.options.shares && dice.oneIn(4);
    // Most go to a few words, for forwarding, and the rest spread out, for replacement.
    const span = base !== undefined || isShared ? bytes : dice.oneIn(3) ? OWN_DATA_BYTES - SHARED_DATA_BYTES : 16;
    const size = row.double ? 8 : /Word/.test(row.operation) ? 4 : /Half/.test(row.operation) ? 2 : 1;
    const offset = dice.oneIn(40) ? dice.below(span) : dice.below(span / size) * size;
    const file = (usesFloatRegisters(row.form) ? this.float : undefined) ?? this;
    const register = row.form.result === undefined ? file.source() : file.destination();
    const prefetches = row.needs === "prefetch";
    const name = prefetches ? dice.pick(spellingsOf(row)).name : row.name;
    const reach = prefetches ? 2 ** (fields.nearOffset.width - 1) : Infinity;
    this.code.emit(name, register, offset % reach, base ?? (isShared ? reserved.sharedData : reserved.ownData));
  }

  /** An access whose address depends on earlier results, so that a core learns it late. */
  private computedAccess(): void {
    const { code, dice } = this;
    code.emit("andi", reserved.address, this.source(), dice.pick([0xc, 0xc, 0x3fc]));
    code.emit("addu", reserved.address, reserved.address, reserved.ownData);
    this.access(this.anyAccess(), reserved.address, 8);
  }

  anyAccess(): Instruction {
    const rows = this.float ? this.options.rows : this.rows;
    return this.dice.pick(rows.filter((row) => row.unit === "memory" && !row.ordered));
  }

  straight(most: number): void {
    for (let left = 1 + this.dice.below(most); left > 0; left--) {
      if (this.dice.oneIn(8)) this.computedAccess();
      else if (this.dice.oneIn(10)) this.code.constant(this.destination(), this.value());
      else this.instruction();
    }
  }

  private skip(): void {
    const { code, dice } = this;
    const [row, after] = [this.nextBranch(), new Label()];
    if (dice.oneIn(8)) code.emit("j", after);
    else code.emit(row.name, ...row.form.operands.map((field) => (field === "label" ? after : this.source())));
    this.instruction();
    if (!dice.oneIn(6)) this.straight(4);
    if (dice.oneIn(3)) this.skip();
    code.place(after);
  }

  private loop(): void {
    const { code, dice } = this;
    code.emit("ori", reserved.loop, 0, 2 + dice.below(6));
    const start = code.place();
    this.straight(4);
    if (dice.oneIn(2)) this.skip();
    if (dice.oneIn(4)) this.call();
    code.emit("addiu", reserved.loop, reserved.loop, -1);
    code.emit(dice.pick(["bgtz", "bgtzl"]), reserved.loop, start);
    this.instruction();
  }

  private call(): void {
    const { code, dice, subroutines } = this;
    if (subroutines.length === 0 || dice.oneIn(3)) subroutines.push(new Label());
    const target = dice.pick(subroutines);
    if (dice.oneIn(2)) {
      code.emit("jal", target);
    } else {
      code.constant(reserved.address, target);
      code.emit("jalr", LINK_REGISTER, reserved.address);
    }
    this.instruction();
  }

  /** A few instructions of any kind. */
  block(): void {
    if (this.float && this.dice.oneIn(2)) this.float.block();
    const kind = this.dice.below(10);
    if (kind < 4) this.straight(8);
    else if (kind < 7) this.skip();
    else if (kind < 9) this.loop();
    else this.call();
  }

  /** Writes the subroutines that were called. Nothing may fall into them. */
  finish(): void {
    for (const label of this.subroutines.splice(0)) {
      this.code.place(label);
      this.straight(5);
      this.code.emit("jr", LINK_REGISTER);
      this.code.emit("addu", this.destination(), this.source(), this.source());
    }
  }
}
