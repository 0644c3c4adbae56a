import fc from "fast-check";
import { RequestError } from "tactus";
import { loadElf, symbolAt } from "tactus/cpu";
import { expect, test } from "vitest";
import { splitFlags } from "../../../../generators/cpu/software/compile.js";

/** Two words of code at 0x100, which are the function `f`, and eight bytes of zeros after them. */
function executable(change: (bytes: Buffer) => unknown = () => {}) {
  const bytes = Buffer.alloc(248);
  const words = (at: number, ...values: number[]) =>
    values.forEach((value, index) => bytes.writeUInt32BE(value, at + 4 * index));
  words(0, 0x7f454c46, 0x01020100, 0, 0, 0x00020008, 1, 0x100, 52, 128, 0x10000000, 0x00340020, 0x00010028, 0x00030000);
  words(52, 1, 84, 0x100, 0x100, 8, 16);
  words(84, 0x11223344, 0x55667788);
  words(108, 1, 0x100, 8, 0x12000001, 0x00660000);
  words(168, 0, 2, 0, 0, 92, 32, 2);
  words(208, 0, 3, 0, 0, 124, 4);
  change(bytes);
  return bytes;
}
const load = (bytes: Buffer) => loadElf(bytes, "a.elf", 0x1000);

test("lays out the words, adds a jump to the entry, and names addresses", () => {
  const program = load(executable());
  expect([program.image[0], ...program.image.subarray(0x40)]).toEqual([0x08000040, 0x11223344, 0x55667788]);
  expect([0xfc, 0x100, 0x104, 0x108].map((address) => symbolAt(program, address))).toEqual([
    undefined,
    "f",
    "f+0x4",
    undefined,
  ]);
  expect(program.warnings).toEqual([]);
  expect(load(executable((bytes) => (bytes[36] = 0x70))).warnings[0]).toContain("built for MIPS32r2");
});

test.each<[string, (bytes: Buffer) => unknown]>([
  ["is little-endian", (bytes) => (bytes.writeUInt16LE(8, 18), (bytes[5] = 1))],
  ["is a program for x86-64", (bytes) => (bytes.writeUInt16LE(62, 18), (bytes[5] = 1))],
  ["is not a 32-bit program", (bytes) => (bytes[4] = 2)],
  ["is not a static executable", (bytes) => (bytes[17] = 3)],
  ["is linked dynamically", (bytes) => (bytes[55] = 3)],
  ["does not fit: a segment ends at 0x80000110", (bytes) => (bytes[64] = 0x80)],
  ["is damaged", (bytes) => (bytes[75] = 4)],
  ["has its entry at 0x00000102", (bytes) => (bytes[27] = 2)],
  ["is not an ELF file", (bytes) => (bytes[0] = 0)],
])("refuses a file that %s", (message, change) => expect(() => load(executable(change))).toThrow(`a.elf ${message}`));

test("calls a file truncated wherever it is cut", () => {
  for (let length = 4; length < 248; length++)
    expect(() => load(executable().subarray(0, length))).toThrow("is truncated");
});

test("never crashes on damaged bytes", () => {
  const damage = fc.array(fc.tuple(fc.nat(247), fc.nat(255)), { maxLength: 4 });
  const property = fc.property(damage, (changes) => {
    try {
      load(executable((bytes) => changes.forEach(([at, value]) => (bytes[at] = value))));
    } catch (error) {
      expect(error).toBeInstanceOf(RequestError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("splits flags as a shell would, and expands nothing", () => {
  expect(splitFlags(String.raw` -O2  -DA='"x y"' -DB=\"z\" "-DC=\"$HOME\"" -I\ a `)).toEqual([
    "-O2",
    '-DA="x y"',
    '-DB="z"',
    '-DC="$HOME"',
    "-I a",
  ]);
  expect(() => splitFlags(`-DA="${"x".repeat(100)}`)).toThrow("not closed");
  expect(() => splitFlags(`${"x".repeat(100)}"`)).toThrow("not closed");
});
