/** What a lane can do to its elements. The two units share the list, and each has a part of it. */
export const laneOperations = [
  ...["move", "and", "or", "xor", "nor", "add", "subtract", "compare"],
  ...["multiply", "multiplyHigh", "multiplyAdd", "multiplySubtract", "divide", "remainder"],
  ...["shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight"],
  ...["absolute", "negate", "toOtherFormat", "fromWord", "toWord"],
] as const;

/** What an instruction asks of its unit. Only `compute` uses the lanes. */
export const actions = [
  ...["compute", "nothing", "load", "store", "readControl", "writeControl", "readScalar", "writeScalar"],
  ...["readElement", "writeElement", "slide", "turn", "pack", "unpack", "setMask", "define", "compound"],
] as const;

/** Where results go: to a vector register, or into a scalar one as their sum or as one bit each. */
export const targets = ["vector", "sum", "bits"] as const;

/** How an element is divided. In the floating-point unit `whole` is a double, and `lower` a single in bits 31:0. */
export const divisions = ["whole", "halves", "quarters", "lower"] as const;

/** The conditions of a compare, by their codes. */
export const compareConditions = ["f", "eq", "ge", "gt", "t", "ne", "lt", "le"] as const;

/** What the hardware needs to know of a row, besides the bits of its suffixes. */
export interface Meaning {
  readonly action: (typeof actions)[number];
  readonly operation?: (typeof laneOperations)[number];
  readonly division?: (typeof divisions)[number];
  readonly target?: (typeof targets)[number];
  readonly unsigned?: boolean;
  /** The lowest part of each element of vt stands for all its parts. */
  readonly broadcast?: boolean;
}

/** The pool is reserved in blocks. Each brings so many elements, scalar registers and compound entries. */
export const BLOCK = { elements: 128, scalars: 8, entries: 8 } as const;

/** The modes of a reservation: bits 3:2 are 1, 2 or 3 for 1, 2 or 4 blocks, and a register has 8 << bits 1:0 elements. */
export const reservationModes = [0x4, 0x5, 0x8, 0x9, 0xa, 0xd, 0xe, 0xf] as const;

/** The numbers of a reservation's control registers. The floating-point unit has its rounding mode for an upper mask. */
export const controlRegisters = { mask: 0, upperMask: 1, length: 2, stride: 3 } as const;
