import { Assembler, disassemble, type Instruction, instructions, Label, ReferenceMachine } from "tactus/cpu";
import { expect, test } from "vitest";
import { encode } from "../../../generators/cpu/isa/assembler.js";
import { fields, usesFloatRegisters } from "../../../generators/cpu/isa/forms.js";
import { assemblerMacros } from "../../../generators/cpu/isa/macros.js";
import { spellingsOf } from "../../../generators/cpu/isa/rows.js";
import { Dice } from "../../../generators/cpu/random/dice.js";
import { OWN_DATA_BYTES, PlainCode, reserved } from "../../../generators/cpu/random/plain-code.js";
import { FlatMemory } from "../../../generators/cpu/reference/memory-access.js";
import { link, ORIGIN } from "./gnu-tools.js";

const standard = instructions.filter((row) => !row.native || row.high !== undefined);
const standardInteger = standard.filter(({ form }) => !usesFloatRegisters(form));

/** Twelve words of each row, or one of each spelling if that is more, with random operands and the extremes of each field. */
function samples(rows: readonly Instruction[], rd?: (row: Instruction) => number | undefined) {
  const dice = new Dice(1);
  const repeated = rows.flatMap((row) => {
    const names = spellingsOf(row).map(({ name }) => name);
    return Array.from({ length: Math.max(12, names.length) }, (_, index) => ({
      row,
      index,
      mnemonic: names[index % names.length]!,
    }));
  });
  return repeated.map(({ row, index, mnemonic }, place) => {
    const address = ORIGIN + 4 * place;
    const operands = row.form.operands.map((name) => {
      const { kind, width } = fields[name];
      const bits = index < 2 ? index * (2 ** width - 1) : dice.below(2 ** width);
      if (kind === "branch" || kind === "jump") return ORIGIN + 4 * dice.below(repeated.length);
      if (name === "rs" && /al/.test(row.name)) return 1 + dice.below(15);
      if (name === "rd") return rd?.(row) ?? (row.name === "jalr" ? 16 + dice.below(16) : bits);
      return kind === "signed" ? bits - 2 ** (width - 1) : bits;
    });
    const word = encode(mnemonic, operands, address);
    return { word, text: disassemble(word, address).replace(/0x0041(\w+)$/, "__start + 0x$1") };
  });
}

async function expectSameWords(cases: { word: number; text: string }[], prelude = "", architecture?: string) {
  const { words } = await link(prelude + cases.map(({ text }) => text).join("\n"), architecture);
  expect(cases.filter(({ word }, at) => words[at] !== word)).toEqual([]);
  expect(words.length).toBeGreaterThanOrEqual(cases.length);
}

test("GNU as gives the table's words for the disassembly of every MIPS II instruction", async () => {
  const cases = samples(standard, (row) => (row.high === undefined ? undefined : 0));
  await expectSameWords(cases.map(({ word, text }) => ({ word, text: text.replace(/^(multu?) \$zero,/, "$1") })));
});

test("the right rotates and the system moves have the bits of MIPS32r2", async () => {
  const cases = samples(instructions.filter(({ name }) => /^(rtrv?|m[ft]c0)$/.test(name)));
  const numbered = (word: number, text: string) => text.replace(/^(m.c0 .*, ).*/, `$1$$${(word >> 11) & 31}`);
  const renamed = cases.map(({ word, text }) => ({ word, text: numbered(word, text).replace("rtr", "rotr") }));
  await expectSameWords(renamed, "", "mips32r2");
});

test("the 64-bit instructions have the bits of MIPS64r2, with floating-point registers for general ones", async () => {
  const cases = samples(instructions.filter(({ name }) => /^d(add|sub|s[lr][la]|rtr|multu?$)/.test(name)));
  const shared = cases.filter(({ text }) => !/^dmultu? \$f[1-7]/.test(text));
  const rename = (text: string) =>
    text
      .replace(/^(dmultu?) \$f0,/, "$1")
      .replaceAll("$f", "$")
      .replace("rtr", "rotr");
  await expectSameWords(
    shared.map(({ word, text }) => ({ word, text: rename(text) })),
    ".set gp=64\n",
    "mips64r2",
  );
});

test("the macros assemble every other instruction, and refuse an operand that does not fit", async () => {
  const cases = samples(instructions.filter((row) => row.native));
  await expectSameWords(
    cases.map(({ word, text }) => ({ word, text: `rmt.${text}` })),
    assemblerMacros(),
  );
  await expect(link(`${assemblerMacros()}rmt.rgpsh $t0, 32`)).rejects.toThrow("rmt.rgpsh: shared must be 0 to 31");
  await expect(link(`${assemblerMacros()}rmt.daddi $f0, $f0, 32768`)).rejects.toThrow("must be -32768 to 32767");
  await expect(link(`${assemblerMacros()}rmt.dor $f0, $f8, $f0`)).rejects.toThrow("frs must be one of the eight");
});

const SYSCALLS = { exit: 4001, write: 4004, sigaction: 4067 };
const SIGNALS = [5, 8, 10];
/** The low word of the PC in the context that a signal handler gets. */
const CONTEXT_PC = 12;

/** A Linux program that runs random code, skips each instruction that faults, and prints its registers and data in hexadecimal. */
function linuxProgram(seed: number) {
  const code = new Assembler(ORIGIN);
  const rows = standardInteger.filter(({ name }) => name !== "syscall");
  const plain = new PlainCode(code, new Dice(seed), { rows, standard: true, shares: false });
  const [start, end, data, handler, action] = [new Label(), new Label(), new Label(), new Label(), new Label()];
  const { ownData, scratch: log, k0, k1, other: stack } = reserved;
  const call = (number: number, ...values: (number | Label)[]) => {
    values.forEach((value, index) => code.constant(4 + index, value));
    code.constant(2, number);
    code.emit("syscall");
  };
  for (const signal of SIGNALS) call(SYSCALLS.sigaction, signal, action, 0);
  code.place(start);
  code.constant(ownData, data);
  code.emit("addiu", log, ownData, OWN_DATA_BYTES);
  code.emit("multu", 0, 0, 0);
  plain.initialise();
  const blocks = 500;
  for (let block = 0; block < blocks; block++) {
    plain.block();
    if (block % 10 === 0) code.emit("ll", k0, 8, ownData);
    if (block % 10 === 0) code.emit("sc", 1, 8, ownData);
    for (let register = 2; register < 20; register++)
      code.emit(register % 2 ? "addu" : "xor", k1, register === 2 ? 1 : k1, register);
    code.emit("sw", k1, 4 * block, log);
  }
  code.place(end);
  const bytes = OWN_DATA_BYTES + 4 * blocks;
  // Letters, since the output passes through a text decoder.
  code.emit("addiu", stack, ownData, bytes);
  code.emit("or", 8, stack, 0);
  const letter = code.place();
  code.emit("lbu", 9, 0, ownData);
  for (const shift of [4, 0]) {
    code.emit("srl", 10, 9, shift);
    code.emit("andi", 10, 10, 15);
    code.emit("addiu", 10, 10, 65);
    code.emit("sb", 10, shift ? 0 : 1, 8);
  }
  code.emit("addiu", ownData, ownData, 1);
  code.emit("bne", ownData, stack, letter);
  code.emit("addiu", 8, 8, 2);
  code.emit("or", 5, stack, 0);
  code.constant(6, 2 * bytes);
  call(SYSCALLS.write, 1);
  call(SYSCALLS.exit, 0);
  code.place(handler);
  code.emit("lw", 8, CONTEXT_PC, 6);
  code.emit("addiu", 8, 8, 4);
  code.emit("jr", 31);
  code.emit("sw", 8, CONTEXT_PC, 6);
  plain.finish();
  code.place(action);
  for (const word of [0, handler.address!, 0, 0, 0, 0]) code.word(word);
  // On a page of its own, or each store would make the emulator translate the code again.
  code.padTo(Math.ceil(code.address / 4096) * 4096);
  code.place(data);
  code.padTo(code.address + 3 * bytes);
  return { words: code.words(), start: start.address!, end: end.address!, data: data.address!, bytes };
}

test("the reference matches qemu-mips on every shared instruction but syscall, exceptions included", async () => {
  const unexecuted = new Set(standardInteger.map(({ name }) => name).filter((name) => name !== "syscall"));
  const exceptions = new Set<number>();
  for (let seed = 1; seed <= 8; seed++) {
    const { words, start, end, data, bytes } = linuxProgram(seed);
    const memory = new FlatMemory(new Uint32Array(), 2 * ORIGIN);
    memory.words.set(words, ORIGIN / 4);
    const features = { mips2Compat: true, sharedRegisters: false, tlbEntries: 0, timers: false, counters: false };
    const machine = new ReferenceMachine(
      { ...features, threads: 1, priorityBits: 1, contextCache: 0, ipcControl: "off" },
      memory,
    );
    const thread = machine.contexts[0]!;
    for (thread.pc = start; thread.pc !== end;) {
      const { instruction, exception } = machine.step(0);
      unexecuted.delete(instruction!.name);
      if (exception === 0) continue;
      exceptions.add(exception);
      thread.pc = thread.control.exceptionPc + 4;
      thread.control.status = 0;
    }
    const expected = [...memory.words.subarray(data / 4, (data + bytes) / 4)];

    const { run } = await link([...words].map((word) => `.word ${word}`).join("\n"));
    const { stdout } = await run("qemu-mips", "./a.out");
    const digits = stdout.replace(/./g, (letter) => (letter.charCodeAt(0) - 65).toString(16));
    expect(
      digits.match(/.{8}/g)!.map((word) => parseInt(word, 16)),
      `seed ${seed}`,
    ).toEqual(expected);
  }
  expect([...unexecuted]).toEqual([]);
  expect([...exceptions].sort((a, b) => a - b)).toEqual([0x0e, 0x0f, 0x11, 0x12, 0x13]);
});
