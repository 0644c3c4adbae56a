import { RequestError } from "tactus";
import { hex } from "../isa/disassembler.js";

/** A function or variable of a program. */
export interface ProgramSymbol {
  readonly name: string;
  readonly address: number;
  /** 0 for a label of assembly code. */
  readonly size: number;
}

/** A program as it lies in memory. */
export interface Program {
  /** The words from address 0. */
  readonly image: Uint32Array;
  /** Where its instructions are: whole words from `start` up to, and without, `end`. */
  readonly code: readonly { readonly start: number; readonly end: number }[];
  /** In order of address. */
  readonly symbols: readonly ProgramSymbol[];
  /** What its header says that a MIPS II core cannot run. */
  readonly warnings: readonly string[];
}

const [HEADER_BYTES, SEGMENT_BYTES, SECTION_BYTES, SYMBOL_BYTES] = [52, 32, 40, 16];
const [EXECUTABLE, MIPS, LOAD, INTERPRETER, SYMBOL_TABLE, LAST_SYMBOL_TYPE] = [2, 8, 1, 3, 2, 2];
const OTHER_MACHINES: Readonly<Record<number, string>> = {
  3: "x86",
  40: "Arm",
  62: "x86-64",
  183: "AArch64",
  243: "RISC-V",
};
const LATER_ARCHITECTURES = ["MIPS III", "MIPS IV", "MIPS V", "MIPS32", "MIPS64", "MIPS32r2", "MIPS64r2", "MIPS32r6"];
/** The flags of a segment and of a section that hold instructions. */
const [RUNS, HAS_INSTRUCTIONS] = [1, 4];
const JUMP = 0x08000000;

/** Whether some bytes begin as an ELF file does. */
export function isElf(bytes: Buffer): boolean {
  return bytes.subarray(0, 4).toString("latin1") === "\x7fELF";
}

/** Whether an ELF file is an object that has yet to be linked. */
export function isObject(bytes: Buffer): boolean {
  return isElf(bytes) && bytes.length >= HEADER_BYTES && bytes[bytes[5] === 1 ? 16 : 17] === 1;
}

/**
 * Lays a big-endian 32-bit MIPS executable out in a memory that starts at address 0. A core starts there, so a program
 * with another entry gets a jump to it.
 */
export function loadElf(bytes: Buffer, name: string, memoryBytes: number): Program {
  const refuse = (problem: string): never => {
    throw new RequestError(`${name} ${problem}`);
  };
  const part = (what: string, offset: number, length: number): Buffer =>
    offset + length <= bytes.length || length === 0
      ? bytes.subarray(offset, offset + length)
      : refuse(`is truncated: ${what} should end at byte ${offset + length}, but the file has ${bytes.length}.`);
  if (!isElf(bytes)) refuse(bytes.length === 0 ? "is empty." : "is not an ELF file. Sources end in .c, .s or .S.");
  const header = part("its header", 0, HEADER_BYTES);
  checkKind(header, refuse);

  const table = (what: string, offset: number, count: number, size: number): Buffer[] => {
    const whole = part(what, offset, count * size);
    return Array.from({ length: count }, (_, index) => whole.subarray(index * size, (index + 1) * size));
  };
  const headers = table("its program headers", header.readUInt32BE(28), header.readUInt16BE(44), SEGMENT_BYTES);
  if (headers.some((each) => each.readUInt32BE(0) === INTERPRETER))
    refuse("is linked dynamically. Link it with -static -nostdlib.");
  const segments = headers
    .filter((each) => each.readUInt32BE(0) === LOAD && each.readUInt32BE(20) > 0)
    .map((each) => {
      const [address, size] = [each.readUInt32BE(12), each.readUInt32BE(20)];
      const data = part(`the segment at ${hex(address)}`, each.readUInt32BE(4), each.readUInt32BE(16));
      if (data.length > size) refuse(`is damaged: the segment at ${hex(address)} holds more bytes than its size.`);
      if (address + size > memoryBytes) {
        refuse(
          `does not fit: a segment ends at ${hex(address + size)}, and the memory reaches from 0 to ${hex(memoryBytes)}.`,
        );
      }
      return { address, data, isMoved: each.readUInt32BE(8) !== address, runs: (each.readUInt32BE(24) & RUNS) !== 0 };
    });
  if (segments.length === 0) refuse("has nothing to load.");

  const end = segments.reduce((most, { address, data }) => Math.max(most, address + data.length), 8);
  const image = new Uint32Array(Math.ceil(end / 4));
  const memory = Buffer.from(image.buffer);
  for (const { address, data } of segments) data.copy(memory, address);
  const entry = header.readUInt32BE(24);
  if (entry >= end || entry % 4 !== 0) refuse(`has its entry at ${hex(entry)}, where it has no instruction.`);
  if (entry !== 0 && segments.some(({ address }) => address < 8)) {
    refuse(`has its entry at ${hex(entry)}, but a core starts at address 0, where the file puts something else.`);
  }
  if (entry !== 0) memory.writeUInt32BE(JUMP + entry / 4, 0);
  image.forEach((_, index) => (image[index] = memory.readUInt32BE(4 * index)));

  const sections = table("its section headers", header.readUInt32BE(32), header.readUInt16BE(48), SECTION_BYTES);
  const contentOf = (section: Buffer | undefined): Buffer =>
    section === undefined ? Buffer.alloc(0) : part("its symbols", section.readUInt32BE(16), section.readUInt32BE(20));
  const symbolTable = sections.find((section) => section.readUInt32BE(4) === SYMBOL_TABLE);
  const symbols = symbolsOf(contentOf(symbolTable), contentOf(symbolTable && sections[symbolTable.readUInt32BE(24)]));
  const later = LATER_ARCHITECTURES[(header.readUInt32BE(36) >>> 28) - 2];
  const warnings =
    later === undefined ? [] : [`${name} is built for ${later}, and the cores run MIPS II (-march=mips2).`];
  // Sections part code from constants, but give only the addresses at which a program was linked to run.
  const bySection = sections
    .filter((section) => section.readUInt32BE(8) & HAS_INSTRUCTIONS && !segments.some(({ isMoved }) => isMoved))
    .map((section) => ({ start: section.readUInt32BE(12), size: section.readUInt32BE(20) }));
  const bySegment = segments
    .filter(({ runs }) => runs)
    .map(({ address, data }) => ({ start: address, size: data.length }));
  const code = [...(entry === 0 ? [] : [{ start: 0, size: 8 }]), ...(bySection.length > 0 ? bySection : bySegment)]
    .map(({ start, size }) => ({
      start: 4 * Math.ceil(start / 4),
      end: 4 * Math.floor(Math.min(start + size, end) / 4),
    }))
    .sort((a, b) => a.start - b.start);
  return { image, code: joinOverlapping(code), symbols, warnings };
}

function joinOverlapping(sorted: Program["code"]): Program["code"] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of sorted) {
    const last = joined.at(-1);
    if (last !== undefined && start <= last.end) last.end = Math.max(last.end, end);
    else if (start < end) joined.push({ start, end });
  }
  return joined;
}

/** A copy of an executable that `loadElf` has accepted, with other words at some of its addresses. */
export function patchElf(bytes: Buffer, words: ReadonlyMap<number, number>): Buffer {
  const patched = Buffer.from(bytes);
  for (let index = 0; index < bytes.readUInt16BE(44); index++) {
    const field = (at: number): number => bytes.readUInt32BE(bytes.readUInt32BE(28) + index * SEGMENT_BYTES + at);
    if (field(0) !== LOAD || field(20) === 0) continue;
    for (const [address, word] of words) {
      const within = address - field(12);
      if (within >= 0 && within + 4 <= field(16)) patched.writeUInt32BE(word, field(4) + within);
    }
  }
  return patched;
}

function checkKind(header: Buffer, refuse: (problem: string) => never): void {
  const isLittleEndian = header[5] === 1;
  const machine = isLittleEndian ? header.readUInt16LE(18) : header.readUInt16BE(18);
  const rebuild = "Build it with mips-linux-gnu-gcc -EB -march=mips2 -mabi=32, or give its sources.";
  if (machine !== MIPS)
    refuse(`is a program for ${OTHER_MACHINES[machine] ?? `machine ${machine}`}, not for MIPS. ${rebuild}`);
  if (isLittleEndian) refuse(`is little-endian, and the cores are big-endian. ${rebuild}`);
  if (header[4] !== 1) refuse(`is not a 32-bit program. ${rebuild}`);
  if (header.readUInt16BE(16) !== EXECUTABLE)
    refuse("is not a static executable. Link it with -static -no-pie -nostdlib.");
  if (header.readUInt16BE(44) > 0 && header.readUInt16BE(42) !== SEGMENT_BYTES)
    refuse("is damaged: its program headers have the wrong size.");
}

function symbolsOf(table: Buffer, names: Buffer): ProgramSymbol[] {
  const symbols: ProgramSymbol[] = [];
  for (let at = 0; at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
    const [start, section] = [table.readUInt32BE(at), table.readUInt16BE(at + 14)];
    const name = names.toString("utf8", start, Math.max(start, names.indexOf(0, start)));
    const isPlaced = section !== 0 && section < 0xff00 && (table.readUInt8(at + 12) & 15) <= LAST_SYMBOL_TYPE;
    if (isPlaced && name !== "")
      symbols.push({ name, address: table.readUInt32BE(at + 4), size: table.readUInt32BE(at + 8) });
  }
  return symbols.sort((a, b) => a.address - b.address || a.size - b.size);
}

/** The symbol at an address, as `name` or `name+0x10`. */
export function symbolAt({ symbols, image }: Program, address: number): string | undefined {
  let [low, high] = [0, symbols.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((symbols[middle]?.address ?? 0) <= address) low = middle + 1;
    else high = middle;
  }
  const symbol = symbols[low - 1];
  if (symbol === undefined || address >= (symbol.size > 0 ? symbol.address + symbol.size : image.byteLength))
    return undefined;
  return address === symbol.address ? symbol.name : `${symbol.name}+0x${(address - symbol.address).toString(16)}`;
}
