import { runTestbench, withTestbench } from "tactus/sim";
import { UInt, when } from "tactus";
import { Label } from "tactus/cpu";
import { MOTION_STAGES } from "../../../../generators/cpu/barrel/motion/design.js";
import {
  addressed,
  calculations,
  jumps,
  LINK,
  MotionAssembler,
  operandsOf,
} from "../../../../generators/cpu/barrel/motion/isa.js";
import { motionCore } from "../../../../generators/cpu/barrel/motion/pipeline.js";
import { Dice } from "../../../../generators/cpu/random/dice.js";

const ADDRESS_BITS = 10;
const OWN_WORDS = 64;

/** The commits of a program on the Verilog, with a RAM that starts at 0. */
export async function commitsOf(code: MotionAssembler, threads: number, cycles: number, stages = MOTION_STAGES) {
  const core = motionCore({ stages, threads, addressBits: ADDRESS_BITS, program: code.words() }, true);
  const tested = withTestbench(core, (tb, { memory, commit }) => {
    const [ram, answer] = [tb.array(UInt(32), 2 ** ADDRESS_BITS), tb.variable(UInt(32))];
    tb.process("memory", () => {
      tb.repeat(ram.length, (index) => ram.set(index, 0));
      tb.repeat(cycles, (cycle) => {
        tb.beforeEdge();
        const { valid, thread, pc, writes, value } = commit!;
        tb.expectKnown(valid, "whether it commits");
        when(valid, () =>
          when(writes, () => tb.print("commit ", cycle, " ", thread, " ", pc, " ", value)).otherwise(() =>
            tb.print("commit ", cycle, " ", thread, " ", pc),
          ),
        );
        when(memory.read, () => answer.set(ram.at(memory.address)));
        when(memory.write, () => ram.set(memory.address, memory.writeData));
        tb.tick();
        memory.readData.set(answer);
      });
    });
  });
  let output = "";
  const { failure } = await runTestbench(tested, { onOutput: (text) => void (output += text) });
  if (failure !== undefined) throw new Error(failure);
  return [...output.matchAll(/^commit +(.*)$/gm)].map(([, fields]) => {
    const [cycle, thread, pc, value] = fields!.trim().split(/ +/).map(Number);
    return { cycle: cycle!, thread: thread!, pc: pc!, value };
  });
}

/** A program in which every thread sets register 40 to an address of its own, and then runs the same code. */
export function sharedProgram(threads: number, write: (code: MotionAssembler) => void) {
  const code = new MotionAssembler();
  const [main, starts] = [new Label(), Array.from({ length: threads }, () => new Label())];
  for (const start of starts) code.emit("j", start);
  starts.forEach((start, thread) => {
    code.place(start);
    code.emit("ldi", 40, OWN_WORDS * thread);
    code.emit("j", main);
  });
  code.place(main);
  write(code);
  code.emit("j", code.place());
  return code;
}

/** Every instruction, on a few registers, with branches that go forwards and calls that return. */
export function randomCode(code: MotionAssembler, seed: number, length: number) {
  const dice = new Dice(seed);
  const register = () => dice.below(6);
  const next = dice.deck([
    ...calculations,
    ...calculations,
    ...addressed,
    ...addressed,
    ...jumps.filter((name) => name !== "jr"),
  ]);
  for (let each = 0; each < 6; each++) code.constant(each, dice.word());
  for (let left = length; left > 0; left--) {
    const [name, after] = [next(), new Label()];
    if (name === "lw" || name === "sw") code.emit(name, register(), 40, dice.below(4));
    else if (name === "jal") {
      const subroutine = new Label();
      code.emit("jal", subroutine);
      code.emit("j", after);
      code.place(subroutine);
      code.emit("jr");
    } else {
      const values = {
        count: dice.below(40),
        short: dice.below(2 ** 14),
        long: dice.below(2 ** 20),
        address: after,
        target: after,
      };
      if (/^j[abe]/.test(name)) code.emit("cmp", register(), dice.oneIn(3) ? 0 : register());
      code.emit(name, ...operandsOf(name).map((field) => (field in values ? values[field as "count"] : register())));
      if (/^[bj]/.test(name)) code.emit("addi", register(), register(), 1);
    }
    code.place(after);
  }
}

/** What one thread commits up to the last instruction, from the mnemonics and with no pipeline. */
export function interpret({ instructions }: MotionAssembler, thread: number) {
  const [registers, ram] = [new Map<number, number>(), new Map<number, number>()];
  const commits: { pc: number; value: number | undefined }[] = [];
  let [pc, left, right] = [thread, 0, 1];
  while (pc !== instructions.length - 1) {
    const { name, operands } = instructions[pc]!;
    const [d = 0, s = 0, t = 0] = operands.map((each) => (each instanceof Label ? each.address! : each));
    const [rd = 0, rs = 0, rt = 0] = [d, s, t].map((each) => registers.get(each));
    const results: Record<string, number> = {
      ...{ and: rs & rt, or: rs | rt, xor: rs ^ rt, mov: rs, andi: rs & t, ori: rs | t, ldi: s },
      ...{ sl: t > 31 ? 0 : rs << t, sr: t > 31 ? 0 : rs >>> t, diff: Math.abs(rs - rt) },
      ...{ add: rs + rt, sub: rs - rt, addi: rs + t, subi: rs - t, lw: ram.get(rs + t) ?? 0, jal: pc + 1 },
    };
    const taken: Record<string, boolean> = {
      ...{ j: true, jal: true, jr: true, beq: rd === rs, bne: rd !== rs },
      ...{ je: left === right, ja: left > right, jae: left >= right, jb: left < right, jbe: left <= right },
    };
    const value = name in results ? results[name]! >>> 0 : undefined;
    commits.push({ pc, value });
    if (name === "sw") ram.set(rs + t, rd);
    if (name.startsWith("cmp")) [left, right] = [rd, name === "cmp" ? rs : s];
    pc = !taken[name] ? pc + 1 : name === "jr" ? registers.get(LINK)! : name.startsWith("b") ? t : d;
    if (value !== undefined) registers.set(name === "jal" ? LINK : d, value);
  }
  return commits;
}
