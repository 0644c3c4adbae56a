import { refuse } from "tactus";

/**
 * What software can do with a field.
 * - `read-write` is stored. Hardware may set it too, and wins over a write in the same cycle.
 * - `read` is a wire that hardware drives.
 * - `write` is not stored: it is the data on the bus, valid while the register's `isWritten` holds.
 * - `pulse` is the bits written, for that cycle, and otherwise zero.
 * - `write-1-clears` and `write-0-clears` are stored flags that hardware sets.
 */
export type FieldAccess = "read-write" | "read" | "write" | "pulse" | "write-1-clears" | "write-0-clears";

/** Options of `field`. */
export interface FieldOptions {
  /** By default `read-write`. */
  readonly access?: FieldAccess | undefined;
  /** The value of a stored field after reset; by default 0. */
  readonly reset?: number | undefined;
}

/** Some bits of a register. A flag is a `Bool` in hardware, and any other field a `UInt`. */
export interface Field<IsFlag extends boolean = boolean> {
  readonly isFlag: IsFlag;
  readonly high: number;
  readonly low: number;
  readonly description: string;
  readonly access: FieldAccess;
  readonly reset: number;
}

/** A register's fields by name. */
export type Fields = Readonly<Record<string, Field>>;

/** One word of a peripheral. */
export interface Register<F extends Fields = Fields> {
  readonly offset: number;
  readonly description: string;
  readonly fields: F;
  readonly onlyWhile: string | undefined;
}

/** The same registers for each of several channels. */
export interface Channels<R extends Readonly<Record<string, Register>> = Readonly<Record<string, Register>>> {
  readonly count: number;
  readonly stride: number;
  readonly registers: R;
}

/** A peripheral's registers by name. */
export type Registers = Readonly<Record<string, Register | Channels>>;

const RESERVED_NAMES = ["isRead", "isWritten", "isPresent", "isBusy"];

/** One bit of a register, or the bits `[high, low]`. */
export function field(bit: number, description: string, options?: FieldOptions): Field<true>;
export function field(bits: readonly [high: number, low: number], text: string, options?: FieldOptions): Field<false>;
export function field(
  bits: number | readonly [number, number],
  description: string,
  options: FieldOptions = {},
): Field {
  const isFlag = typeof bits === "number";
  const [high, low] = isFlag ? [bits, bits] : bits;
  const { access = "read-write", reset = 0 } = options;
  if (!Number.isInteger(high) || !Number.isInteger(low) || low < 0 || high < low || high > 31)
    refuse(`A field cannot have the bits ${high}:${low}. Give [high, low] within 31:0.`);
  if (!Number.isInteger(reset) || reset < 0 || reset >= 2 ** (high - low + 1))
    refuse(`The reset value ${reset} does not fit the bits ${high}:${low}.`);
  return { isFlag, high, low, description, access, reset };
}

/**
 * A 32-bit register at a byte offset. Bits of no field read 0. With `onlyWhile`, which says when in words, it may
 * share its offset with others, and the hardware sets its `isPresent`.
 */
export function register<F extends Fields>(
  offset: number,
  description: string,
  fields: F,
  { onlyWhile }: { readonly onlyWhile?: string } = {},
): Register<F> {
  if (!Number.isInteger(offset) || offset < 0 || offset % 4 !== 0)
    refuse(`A register's offset must be a multiple of 4; got ${offset}.`);
  Object.entries(fields).forEach(([name, each], at, all) => {
    checkName(name, "A field");
    if (RESERVED_NAMES.includes(name)) refuse(`A field cannot be called ${name}: every register has that signal.`);
    const clash = all.slice(0, at).find(([, other]) => (maskOf(each) & maskOf(other)) !== 0);
    if (clash !== undefined) refuse(`The fields ${clash[0]} and ${name} overlap.`);
  });
  return { offset, description, fields, onlyWhile };
}

/** Repeats registers `count` times, `stride` bytes apart. Their offsets are those of channel 0. */
export function channels<R extends Readonly<Record<string, Register>>>(
  count: number,
  stride: number,
  registers: R,
): Channels<R> {
  if (!Number.isInteger(count) || count < 1 || count > 1024) refuse(`There can be 1 to 1024 channels; got ${count}.`);
  if (!Number.isInteger(stride) || stride < 4 || stride % 4 !== 0)
    refuse(`The stride of channels must be a multiple of 4; got ${stride}.`);
  return { count, stride, registers };
}

/** Names become parts of C and Verilog names. */
export function checkName(name: string, what: string): void {
  if (!/^[a-z][a-zA-Z\d]*$/.test(name))
    refuse(`${what} cannot be called ${JSON.stringify(name)}. Use letters and digits, with a small letter first.`);
}

export function checkRange(value: number, what: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  return refuse(`${what} must be from ${least} to ${most}; got ${value}.`);
}

export function maskOf({ high, low }: Field): number {
  return 2 ** (high + 1) - 2 ** low;
}

export const isReadable = ({ access }: Field): boolean => access !== "write" && access !== "pulse";
export const isStored = (each: Field): boolean => isReadable(each) && each.access !== "read";

/** A register as the header and the manual list it: once, however many channels have it. */
export interface ListedRegister extends Register {
  readonly name: string;
  readonly channels: Pick<Channels, "count" | "stride"> | undefined;
}

export function listRegisters(registers: Registers): ListedRegister[] {
  return Object.entries(registers).flatMap(([name, each]): ListedRegister[] =>
    "registers" in each
      ? listRegisters(each.registers).map((inner) => ({ ...inner, channels: each }))
      : [{ ...each, name, channels: undefined }],
  );
}

/** Refuses registers that lie outside their window, or that a read or a write could not tell apart. */
export function checkRegisters(owner: string, registers: Registers, bytes: number): void {
  const names = new Set<string>();
  const claimed = new Map<string, ListedRegister>();
  for (const each of listRegisters(registers)) {
    checkName(each.name, "A register");
    if (names.has(each.name)) refuse(`${owner} has two registers called ${each.name}.`);
    names.add(each.name);
    const fields = Object.values(each.fields);
    const uses = [fields.some(isReadable) && "read", fields.some(({ access }) => access !== "read") && "write"];
    const { count = 1, stride = 0 } = each.channels ?? {};
    for (let offset = each.offset, channel = 0; channel < count; channel++, offset += stride) {
      const place = `offset 0x${offset.toString(16)}`;
      if (offset >= bytes) refuse(`The register ${each.name} of ${owner} is at ${place}, past its ${bytes} bytes.`);
      for (const use of uses.filter(Boolean)) {
        const other = claimed.get(`${use} ${offset}`);
        if (other !== undefined && (other.onlyWhile === undefined || each.onlyWhile === undefined))
          refuse(`The registers ${other.name} and ${each.name} of ${owner} overlap at ${place}.`);
        claimed.set(`${use} ${offset}`, each);
      }
    }
  }
}
