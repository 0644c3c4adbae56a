/** The instructions that compute, in the order of their codes. */
// prettier-ignore
export const operations = [
  "add", "sub", "mul", "and", "or", "xor", "shl", "sra", "load", "store", "unless", "when", "advance",
] as const;

/** Every opcode, in the order of their codes. The last three steer a packet and compute nothing. */
export const opcodes = [...operations, "constant", "output", "absorb"] as const;

/** An instruction that computes. */
export type Operation = (typeof operations)[number];
/** What a packet asks of the ring. */
export type Opcode = (typeof opcodes)[number];

export const COLOURS = 8;
export const GENERATIONS = 256;
export const PROGRAM_WORDS = 128;
export const CONSTANT_WORDS = 64;
export const DATA_WORDS = 1024;
export const WORD_MASK = 0xffff;

/** Nine packets would stop the nine stages, and one more copy may exist than the last stage has counted. */
export const RING_CAPACITY = 7;

/** Operands meet only if their tags are equal. */
export interface Tag {
  readonly colour: number;
  readonly generation: number;
}

/** A 16-bit value on its way, with its tag. */
export interface Token extends Tag {
  readonly value: number;
  readonly carry: boolean;
}

/** A word of the program store: where a result goes next, and what happens to it there. */
export interface Destination {
  readonly node: number;
  readonly isRight: boolean;
  /** The node has two destinations, at its own address and the next. */
  readonly copies: boolean;
  readonly opcode: Opcode;
}

/** A packet as plain numbers. */
export interface PacketValue extends Token, Destination {
  readonly zero: boolean;
}

/** What an instruction gives, or nothing if it erases the packet. A store changes `memory`. */
export function execute(operation: Operation, left: Token, right: number, memory: Uint16Array): Token | undefined {
  const { colour, generation, value } = left;
  const result = (exact: number, carry = false): Token => ({ colour, generation, value: exact & WORD_MASK, carry });
  switch (operation) {
    case "add":
      return result(value + right, value + right > WORD_MASK);
    case "sub":
      return result(value - right, value < right);
    case "mul":
      return result(Math.imul(value, right));
    case "and":
      return result(value & right);
    case "or":
      return result(value | right);
    case "xor":
      return result(value ^ right);
    case "shl":
      return result(value << (right % 16));
    case "sra":
      return result((value << 16) >> (16 + (right % 16)));
    case "load":
      return result(memory[(value + right) % DATA_WORDS] ?? 0);
    case "store":
      memory[right % DATA_WORDS] = value;
      return result(value, left.carry);
    case "unless":
      return right === 0 ? result(value, left.carry) : undefined;
    case "when":
      return right === 0 ? undefined : result(value, left.carry);
    case "advance":
      return { ...result(value, left.carry), generation: (generation + right) % GENERATIONS };
  }
}

/** The data memory at power-up. */
export function dataMemory(firstWords: readonly number[]): Uint16Array {
  const memory = new Uint16Array(DATA_WORDS);
  memory.set(firstWords);
  return memory;
}

/** The software models give up on an input that runs for longer than this. */
export const MOST_STEPS = 1_000_000;
