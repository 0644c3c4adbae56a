/** What each functional unit can be asked to do. A position in a list is the operation's code in the hardware. */
export const operations = {
  integer: [
    ...["add", "addChecked", "subtract", "subtractChecked", "and", "or", "xor", "nor", "compare"],
    ...["shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight"],
    ...["trap", "branch", "jumpRegister", "raise"],
  ],
  multiply: [
    ...["product", "productUnsigned", "productHigh", "productHighUnsigned"],
    ...["quotient", "quotientUnsigned", "remainder", "remainderUnsigned"],
  ],
  memory: [
    ...["loadByte", "loadByteUnsigned", "loadHalf", "loadHalfUnsigned", "loadWord", "loadLeft", "loadRight"],
    ...["loadLinked", "storeByte", "storeHalf", "storeWord", "storeLeft", "storeRight", "storeConditional"],
  ],
  system: [
    ...["mfc0", "mtc0", "mfimm", "mtimm", "mfdmm", "mtdmm", "eret"],
    ...["mkth", "delth", "chgpr", "chgst", "runth", "stopth", "stopslf", "bkupth", "bkupslf", "rstrth"],
    ...["swapth", "swapslf", "cpthtoa", "cpthtom", "gettt", "gettid", "getotid", "getmtid", "getcnum"],
    ...["rgpsh", "wgpsh", "rgpex", "wgpex", "gpco", "gppr", "bar", "pbar"],
    ...["virsv", "virls", "vfrsv", "vfrls"],
  ],
  float: [
    ...["add", "subtract", "multiply", "divide", "absolute", "negate", "compare"],
    ...["toOtherFormat", "fromWord", "toWord", "roundToWord"],
  ],
  wide: [
    ...["move", "moveLow", "lowToHigh", "highToLow", "and", "or", "xor", "nor"],
    ...["add", "addChecked", "subtract", "subtractChecked", "less", "below", "packLow", "packHigh"],
    ...["shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight"],
    ...["product", "productHigh", "productHighUnsigned", "raise"],
  ],
  vector: ["vector", "load", "store"],
} as const;

export type Unit = keyof typeof operations;
export type Operation<U extends Unit = Unit> = (typeof operations)[U][number];

/** The tests of compares, branches and traps. Those from "negative" on look at the first input alone. */
export const conditions = [
  ...["always", "equal", "unequal", "less", "notLess", "below", "notBelow"],
  ...["negative", "notNegative", "positive", "notPositive", "odd", "even"],
] as const;

export type Condition = (typeof conditions)[number];

/** The CODE field of the Cause register. These are not the codes of MIPS. */
export const exceptionCodes = {
  fetchTlbMiss: 0x03,
  fetchProtection: 0x05,
  dataTlbMiss: 0x08,
  dataProtection: 0x0a,
  privilege: 0x0b,
  reservedInstruction: 0x0c,
  systemCall: 0x0d,
  breakpoint: 0x0e,
  overflow: 0x0f,
  divideByZero: 0x10,
  trap: 0x11,
  misalignedLoad: 0x12,
  misalignedStore: 0x13,
  floatOverflow: 0x14,
  floatUnderflow: 0x15,
  floatDivideByZero: 0x16,
  floatInvalid: 0x18,
  userTrap: 0x19,
  integerVector: 0x1a,
  floatVector: 0x1b,
  timerInterrupt: 0x1c,
  hardwareInterrupt: 0x1d,
  softwareInterrupt0: 0x1e,
  softwareInterrupt1: 0x1f,
} as const;

export type ExceptionName = keyof typeof exceptionCodes;

/** An exception code in words, such as "misaligned load". */
export function describeException(code: number): string {
  const name = Object.entries(exceptionCodes).find(([, value]) => value === code)?.[0];
  const words = name?.replace(/[A-Z]|\d/g, (start) => ` ${start.toLowerCase()}`).replace("tlb", "TLB");
  return words ?? `exception 0x${code.toString(16)}`;
}

/** Whether an exception records the address that caused it. */
export function hasFaultAddress(code: number): boolean {
  return code <= exceptionCodes.dataProtection || code >> 1 === exceptionCodes.misalignedLoad >> 1;
}
