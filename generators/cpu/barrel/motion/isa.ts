import { RequestError } from "tactus";
import { Label } from "../../isa/assembler.js";

/** The operations of the codes 0 and 1, by their function code in bits 2:0. */
export const calculations = [
  ...["and", "or", "xor", "mov", "andi", "ori", "sl", "sr"],
  ...["add", "sub", "cmp", "diff", "addi", "subi", "cmpi", "ldi"],
] as const;
/** The codes 2 to 5, which have an address of 17 bits. */
export const addressed = ["lw", "sw", "beq", "bne"] as const;
/** The codes of five bits from 24 on. */
export const jumps = ["j", "jal", "jr", "je", "ja", "jae", "jb", "jbe"] as const;

export type Mnemonic = (typeof calculations | typeof addressed | typeof jumps)[number];

export const REGISTERS = 64;
export const LINK = 63;
/** Each field as its lowest bit and its width. */
export const motionFields = {
  rd: [23, 6],
  rs1: [17, 6],
  rs2: [11, 6],
  count: [3, 8],
  short: [3, 14],
  long: [3, 20],
  address: [0, 17],
  target: [0, 27],
} as const;

type FieldName = keyof typeof motionFields;

/** The fields of an instruction, in assembly order. */
export function operandsOf(name: Mnemonic): readonly FieldName[] {
  if (jumps.some((each) => each === name)) return name === "jr" ? [] : ["target"];
  if (addressed.some((each) => each === name)) return ["rd", "rs1", "address"];
  const special: Partial<Record<Mnemonic, readonly FieldName[]>> = {
    ...{ mov: ["rd", "rs1"], ldi: ["rd", "long"], cmp: ["rs1", "rs2"], cmpi: ["rs1", "short"] },
    ...{ sl: ["rd", "rs1", "count"], sr: ["rd", "rs1", "count"] },
  };
  return special[name] ?? ["rd", "rs1", name.endsWith("i") ? "short" : "rs2"];
}

function codeOf(name: Mnemonic): number {
  const among = (names: readonly Mnemonic[]): number => names.indexOf(name);
  if (among(jumps) >= 0) return (24 + among(jumps)) * 2 ** 27;
  if (among(addressed) >= 0) return (2 + among(addressed)) * 2 ** 29;
  return (among(calculations) >> 3) * 2 ** 29 + (among(calculations) & 7);
}

/** One instruction of a program, before it is encoded. */
export interface MotionInstruction {
  readonly name: Mnemonic;
  readonly operands: readonly (number | Label)[];
}

/** Builds a program for the motion-search processor. Addresses count words. */
export class MotionAssembler {
  readonly instructions: MotionInstruction[] = [];

  emit(name: Mnemonic, ...operands: readonly (number | Label)[]): void {
    this.instructions.push({ name, operands });
  }

  place(label: Label = new Label()): Label {
    label.address = this.instructions.length;
    return label;
  }

  /** Loads any 32-bit value. */
  constant(register: number, value: number): void {
    if (value < 2 ** 20) return this.emit("ldi", register, value);
    this.emit("ldi", register, value >>> 12);
    this.emit("sl", register, register, 12);
    this.emit("ori", register, register, value & 0xfff);
  }

  words(): number[] {
    return this.instructions.map(({ name, operands }) =>
      operandsOf(name).reduce((word, field, index) => {
        const [[low, width], operand] = [motionFields[field], operands[index]];
        const value = operand instanceof Label ? operand.address : operand;
        if (value === undefined || !Number.isInteger(value) || value < 0 || value >= 2 ** width)
          throw new RequestError(`${value} does not fit the ${field} field of ${name}.`);
        return word + value * 2 ** low;
      }, codeOf(name)),
    );
  }
}
