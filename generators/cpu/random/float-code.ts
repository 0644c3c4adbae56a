import { double, single } from "../float/formats.js";
import { edgeValues, operandPair, patternedBits } from "../float/operands.js";
import { splitWords } from "../float/registers.js";
import { scalarExtensionGroups } from "../float/table.js";
import { Label } from "../isa/assembler.js";
import { ownRegister } from "../isa/control-registers.js";
import { CONDITION_FPR, type FieldName, fields, FPR_COUNT } from "../isa/forms.js";
import { type Instruction, spellingsOf } from "../isa/rows.js";
import { type Extension, type PlainCode, reserved } from "./plain-code.js";
import type { SystemCode } from "./system-code.js";

const rows = Object.values(scalarExtensionGroups).flat();
const ofUnit = (...units: readonly string[]): Instruction[] => rows.filter(({ unit }) => units.includes(unit));
const edges = new Map([single, double].map((format) => [format, edgeValues(format)]));

/** Writes random code for the floating-point registers. It includes the rows that a core lacks, which must trap. */
export class FloatCode implements Extension {
  private readonly nextRow: () => Instruction;
  private readonly nextFloat: () => Instruction;
  private readonly nextWide: () => Instruction;
  private readonly recent: number[] = [0];
  private readonly constants: { readonly label: Label; readonly values: readonly bigint[] }[] = [];

  constructor(
    private readonly plain: PlainCode,
    private readonly system: SystemCode,
  ) {
    this.nextRow = plain.dice.deck(ofUnit("float", "wide"));
    this.nextFloat = plain.dice.deck(ofUnit("float"));
    this.nextWide = plain.dice.deck(ofUnit("wide"));
  }

  /** Gives every register a value. */
  initialise(): void {
    const registers = Array.from({ length: FPR_COUNT }, (_, number) => number);
    this.load(
      registers,
      registers.map(() => patternedBits(this.plain.dice, 64)),
    );
  }

  source(): number {
    const { dice } = this.plain;
    return dice.oneIn(3) ? dice.below(FPR_COUNT) : dice.pick(this.recent);
  }

  destination(): number {
    const register = this.plain.dice.below(FPR_COUNT);
    if (this.recent.push(register) > 3) this.recent.shift();
    return register;
  }

  instruction(): void {
    const { plain } = this;
    if (plain.dice.oneIn(4)) plain.access(plain.dice.pick(ofUnit("memory")));
    else this.emit(this.nextRow());
  }

  block(): void {
    const { dice } = this.plain;
    const kind = dice.below(8);
    if (kind === 0)
      this.system.write(ownRegister("floatControl"), dice.pick([dice.word(), dice.word() & 0x30, dice.word() | 0xf]));
    if (kind === 1) this.branch();
    else this.withFreshOperands(kind < 6 ? this.nextFloat() : this.nextWide());
  }

  /** Places the constants. Nothing may fall into them. */
  finish(): void {
    const { code } = this.plain;
    code.padTo(Math.ceil(code.address / 8) * 8);
    for (const { label, values } of this.constants.splice(0)) {
      code.place(label);
      for (const word of values.flatMap(splitWords)) code.word(word);
    }
  }

  private load(registers: readonly number[], values: readonly bigint[]): void {
    const { code } = this.plain;
    const label = new Label();
    this.constants.push({ label, values });
    code.constant(reserved.address, label);
    registers.forEach((register, index) => code.emit("ldc1", register, 8 * index, reserved.address));
  }

  /** Results soon decay to NaNs and zeros, so this loads operands that suit the row. */
  private withFreshOperands(row: Instruction): void {
    const { dice } = this.plain;
    const format = row.name.endsWith(".s") ? single : double;
    const edge = (): bigint => dice.pick(edges.get(format) ?? []);
    const numbers = dice.oneIn(3) ? [edge(), edge()] : operandPair(dice, format);
    if (row.operation === "divide" && dice.oneIn(4)) numbers[1] = 0n;
    const values = numbers.map((number) => {
      if (row.unit !== "float") return patternedBits(dice, 64);
      return format === single ? (BigInt(dice.word()) << 32n) | number : number;
    });
    const first = this.destination();
    const registers = [first, (first + 1 + dice.below(FPR_COUNT - 1)) % FPR_COUNT];
    this.load(registers, values);
    this.emit(row, registers);
  }

  private branch(): void {
    const { code, dice } = this.plain;
    const after = new Label();
    if (dice.oneIn(2)) code.emit("mtc1", this.plain.source(), CONDITION_FPR);
    else this.withFreshOperands(dice.pick(rows.filter(({ operation }) => operation === "compare")));
    code.emit(dice.pick(ofUnit("integer")).name, after);
    this.plain.instruction();
    this.plain.straight(3);
    code.place(after);
  }

  private emit(row: Instruction, sources: number[] = []): void {
    const { plain } = this;
    const isFloat = (field: FieldName): boolean => fields[field].kind === "floatRegister";
    const inputs = row.form.operands.map((field) => {
      if (field === row.form.result) return undefined;
      return isFloat(field) ? (sources.shift() ?? this.source()) : plain.operand(field);
    });
    const result = (): number =>
      (row.form.operands.some((field) => field === row.form.result && isFloat(field)) ? this : plain).destination();
    plain.code.emit(plain.dice.pick(spellingsOf(row)).name, ...inputs.map((input) => input ?? result()));
  }
}
