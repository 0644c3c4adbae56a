import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { double, single } from "../../../../generators/cpu/float/formats.js";
import { edgeValues, operandPair, patternedBits } from "../../../../generators/cpu/float/operands.js";
import { usesFloatRegisters } from "../../../../generators/cpu/isa/forms.js";
import { spellingsOf } from "../../../../generators/cpu/isa/rows.js";
import { instructions } from "../../../../generators/cpu/isa/table.js";
import { Dice } from "../../../../generators/cpu/random/dice.js";
import { ReferenceMachine } from "../../../../generators/cpu/reference/machine.js";
import { FlatMemory } from "../../../../generators/cpu/reference/memory-access.js";
import { longResult } from "../../../../generators/cpu/reference/wide.js";
import { link, ORIGIN } from "../gnu-tools.js";

const SAMPLES = 60;

/** Runs a program that fills `results` and reads them back. System calls differ between the two ABIs. */
async function inQemu(code: string[], operands: bigint[], resultBytes: number, abi: 32 | 64) {
  const [la, creat, write, exit] = abi === 32 ? ["la", 4008, 4004, 4001] : ["dla", 5083, 5001, 5058];
  const text = [
    ...[`${la} $16, operands`, `${la} $17, results`, ...code],
    ...[`${la} $4, name`, "li $5, 0600", `li $2, ${creat}`, "syscall", "move $4, $2"],
    ...[
      `${la} $5, results`,
      `li $6, ${resultBytes}`,
      `li $2, ${write}`,
      "syscall",
      "li $4, 0",
      `li $2, ${exit}`,
      "syscall",
    ],
    ...['name: .asciz "out.bin"', ".align 3", "operands:", ...operands.map((bits) => `.quad ${bits}`)],
    ...[".align 12", `results: .space ${resultBytes}`],
  ];
  const { cwd, run, words } = await link(text.join("\n"), abi === 32 ? "mips2" : "mips64r2", abi);
  await run(abi === 32 ? "qemu-mips" : "qemu-mips64", "./a.out");
  return { words, results: readFileSync(join(cwd, "out.bin")) };
}

test("the reference matches qemu-mips on every floating-point instruction of MIPS II, in every mode", async () => {
  const dice = new Dice(1);
  const rows = instructions.filter((row) => !row.native && usesFloatRegisters(row.form));
  const cases = rows
    .filter(({ unit, name }) => unit === "float" || name.startsWith("mov"))
    .flatMap((row) =>
      spellingsOf(row).flatMap(({ name }) => Array.from({ length: SAMPLES }, (_, index) => ({ row, name, index }))),
    );
  const operands: bigint[] = [];
  const edges = new Map([single, double].map((format) => [format, edgeValues(format)]));
  const code = cases.flatMap(({ row, name, index }) => {
    const format = name.endsWith(".d") ? double : single;
    const edge = () => dice.pick(edges.get(format)!);
    const [a, b] = index % 3 === 0 ? [edge(), edge()] : operandPair(dice, format);
    operands.push(a, index % 7 === 0 ? a : b);
    const load =
      format === double
        ? ["ldc1 $f2, 0($16)", "ldc1 $f4, 8($16)"]
        : ["lwc1 $f2, 4($16)", "lw $8, 12($16)", "mtc1 $8, $f4"];
    const branch = dice.pick(["bc1t", "bc1f", "bc1tl", "bc1fl"]);
    const compare = [`${name} $f2, $f4`, "li $8, 0", `${branch} 1f`, "ori $8, 1", "ori $8, 2", "1: sw $8, 0($17)"];
    const isDouble = /^cvt\.d|^\w+\.d$/.test(name);
    const store = isDouble ? ["sdc1 $f6, 0($17)"] : ["swc1 $f6, 0($17)", "mfc1 $8, $f6", "sw $8, 4($17)"];
    const calculate = [`${name} $f6, $f2${row.form.b === undefined ? "" : ", $f4"}`, ...store];
    const body = row.operation === "compare" ? compare : calculate;
    return [`li $9, ${index % 4}`, "ctc1 $9, $31", ...load, ...body, "addiu $16, 16", "addiu $17, 8"];
  });
  const { words, results } = await inQemu(code, operands, 8 * cases.length, 32);

  const memory = new FlatMemory(new Uint32Array(), 2 * ORIGIN);
  memory.words.set(words, ORIGIN / 4);
  const features = {
    mips2Compat: true,
    sharedRegisters: false,
    tlbEntries: 0,
    timers: false,
    counters: false,
    float: true,
  };
  const machine = new ReferenceMachine(
    { ...features, threads: 1, priorityBits: 1, contextCache: 0, ipcControl: "off" },
    memory,
  );
  const thread = machine.contexts[0]!;
  const unexecuted = new Set(rows);
  for (thread.pc = ORIGIN; ;) {
    const { instruction, pc } = machine.step(0);
    if (instruction?.name === "syscall") break;
    if (instruction !== undefined) unexecuted.delete(instruction);
    // The core has no ctc1, so this stands in for it.
    else Object.assign(thread, { pc: pc + 4, control: { ...thread.control, floatControl: thread.registers[9]! << 4 } });
  }
  const first = thread.registers[17]! / 4 - 2 * cases.length;
  const differ = (at: number) => memory.words[first + at] !== results.readUInt32BE(4 * at);
  expect(cases.filter((_, at) => differ(2 * at) || differ(2 * at + 1)).map(({ name }) => name)).toEqual([]);
  expect([...unexecuted]).toEqual([]);
});

/** The instructions of MIPS64 that do a row's work on $12 (frs) and $13 (frt), into $14. */
function onMips64(name: string, shift: number, constant: number) {
  const [, stem, suffix] = /^(d(?:s[lr][la]|rt[lr]))(32|v|)$/.exec(name) ?? [];
  if (stem !== undefined) {
    return `${stem.replace("rt", "ro")} $14, $13, ${suffix === "v" ? "$12" : shift + Number(suffix)}`;
  }
  if (name.startsWith("dmult")) return `${name.replace("h", "")} $12, $13; mf${name.endsWith("h") ? "hi" : "lo"} $14`;
  if (name.startsWith("daddi")) return `${name} $14, $12, ${constant}`;
  return `${/add|sub/.test(name) ? name : name.slice(1)} $14, $12, $13`;
}

test("the reference matches qemu-mips64 on every 64-bit instruction, where it does not overflow", async () => {
  const dice = new Dice(2);
  const rows = instructions.filter(({ needs }) => needs === "int64");
  const cases = rows.flatMap(({ name }) =>
    Array.from({ length: SAMPLES }, () => {
      // Two bits fewer cannot overflow.
      const operand = () =>
        /^d(addi?|sub)$/.test(name)
          ? BigInt.asUintN(64, BigInt.asIntN(62, patternedBits(dice, 62)))
          : patternedBits(dice, 64);
      return { name, s: operand(), t: operand(), word: dice.word() };
    }),
  );
  const code = cases.flatMap(({ name, word }) => [
    ...["ld $12, 0($16)", "ld $13, 8($16)", onMips64(name, (word >> 6) & 31, (word << 16) >> 16)],
    ...["sd $14, 0($17)", "daddiu $16, 16", "daddiu $17, 8"],
  ]);
  const { results } = await inQemu(
    [".set at", ...code],
    cases.flatMap(({ s, t }) => [s, t]),
    8 * cases.length,
    64,
  );
  expect(
    cases.filter(({ name, word, s, t }, at) => longResult(name, word, s, t) !== results.readBigUInt64BE(8 * at)),
  ).toEqual([]);
});
