import { RequestError } from "tactus";
import { type Field, fieldMask, fields } from "./forms.js";
import { instructionNamed } from "./table.js";

/** The word for one instruction. Operands come in assembly order; a branch or jump takes the address it goes to. */
export function encode(name: string, operands: readonly number[], address: number = 0): number {
  const found = instructionNamed(name);
  if (found === undefined) throw new RequestError(`There is no instruction "${name}".`);
  const names = found.row.form.operands;
  if (operands.length !== names.length) {
    throw new RequestError(`${name} takes ${names.length} operands (${names.join(", ")}), not ${operands.length}.`);
  }
  return names.reduce((word, fieldName, index) => {
    const field: Field = fields[fieldName];
    const operand = operands[index] ?? 0;
    const value = storedValue(field, operand, address);
    const least = field.kind === "signed" || field.kind === "branch" ? -(2 ** (field.width - 1)) : 0;
    if (!Number.isInteger(value) || value < least || value >= least + 2 ** field.width) {
      throw new RequestError(`${operand} does not fit the ${fieldName} field of ${name}.`);
    }
    return (word | ((value << field.low) & fieldMask(field))) >>> 0;
  }, found.spelling.match);
}

function storedValue({ kind }: Field, operand: number, address: number): number {
  if (kind === "branch") return (operand - address - 4) / 4;
  return kind === "jump" ? (operand - (((address + 4) & 0xf0000000) >>> 0)) / 4 : operand;
}

/** A place in a program, which instructions may name before it is placed. */
export class Label {
  address: number | undefined;
}

/** Builds a program, for tests and boot code that must not need a compiler. */
export class Assembler {
  private readonly items: ((address: number) => number)[] = [];

  constructor(private readonly origin: number = 0) {}

  /** The address of the next word. */
  get address(): number {
    return this.origin + this.items.length * 4;
  }

  /** Adds an instruction. */
  emit(name: string, ...operands: readonly (number | Label)[]): void {
    this.items.push((address) => encode(name, operands.map(resolve), address));
  }

  /** Adds a word of data. */
  word(value: number): void {
    this.items.push(() => value >>> 0);
  }

  /** Loads a register with any 32-bit value, always in two instructions. */
  constant(register: number, value: number | Label): void {
    this.items.push(() => encode("lui", [register, resolve(value) >>> 16]));
    this.items.push(() => encode("ori", [register, register, resolve(value) & 0xffff]));
  }

  /** Puts a label at the next word. */
  place(label: Label = new Label()): Label {
    label.address = this.address;
    return label;
  }

  /** Fills with no-operations up to an address. */
  padTo(address: number): void {
    if (address < this.address) throw new RequestError(`The program is already past address ${address}.`);
    while (this.address < address) this.word(0);
  }

  /** The finished program. */
  words(): Uint32Array {
    return Uint32Array.from(this.items, (item, index) => item(this.origin + index * 4));
  }
}

function resolve(operand: number | Label): number {
  if (typeof operand === "number") return operand;
  if (operand.address === undefined) throw new RequestError("A label is used but never placed.");
  return operand.address;
}
