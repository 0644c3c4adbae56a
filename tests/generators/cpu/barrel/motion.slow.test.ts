import { Label } from "tactus/cpu";
import { expect, test } from "vitest";
import { MOTION_STAGES } from "../../../../generators/cpu/barrel/motion/design.js";
import type { MotionAssembler } from "../../../../generators/cpu/barrel/motion/isa.js";
import { emitPixelLoop } from "../../../../generators/cpu/barrel/motion/program.js";
import { spacings } from "../threaded-runs.js";
import { commitsOf, interpret, randomCode, sharedProgram } from "./motion-runs.js";

test.each([
  [1, MOTION_STAGES],
  [5, MOTION_STAGES],
  [2, { select: 1, fetch: 2, read: 1, execute: 1, data: 1, write: 1 }],
])("every commit of a random program matches an interpreter, with %i threads", async (threads, stages) => {
  const code = sharedProgram(threads, (each) => randomCode(each, threads, 150));
  const commits = await commitsOf(code, threads, 3000, stages);
  for (let thread = 0; thread < threads; thread++) {
    const own = commits.filter((each) => each.thread === thread && each.pc !== code.instructions.length - 1);
    expect(own.map(({ pc, value }) => ({ pc, value }))).toEqual(interpret(code, thread));
  }
});

/** The cycles from each marked instruction of thread 0 to the next. */
async function distances(threads: number, write: (code: MotionAssembler, mark: () => void) => void) {
  const marks: number[] = [];
  const code = sharedProgram(threads, (each) => write(each, () => marks.push(each.instructions.length)));
  const own = (await commitsOf(code, threads, 400)).filter(({ thread }) => thread === 0);
  return marks.map((mark) => spacings(own.slice(own.findIndex(({ pc }) => pc === mark)).slice(0, 2))[0]);
}

test("V2: one thread waits 10 cycles for a result, 16 for a branch and 38 for a load", async () => {
  const measured = await distances(1, (code, mark) => {
    mark();
    code.emit("ldi", 1, 7);
    code.emit("addi", 2, 1, 1);
    const next = new Label();
    mark();
    code.emit("beq", 1, 2, next);
    code.place(next);
    mark();
    code.emit("lw", 3, 40, 0);
    mark();
    code.emit("add", 4, 3, 3);
    code.emit("ldi", 5, 0);
  });
  expect(measured).toEqual([10, 16, 38, 1]);
});

test("V3: of 16 threads none loses a turn if two instructions part a load from its use, and each loses one if one does", async () => {
  const measured = await distances(16, (code, mark) => {
    for (const between of [2, 1]) {
      code.emit("lw", between, 40, 0);
      if (between === 2) code.emit("ldi", 5, 0);
      mark();
      code.emit("ldi", 6, 0);
      code.emit("add", 7, between, between);
    }
  });
  expect(measured).toEqual([16, 32]);
});

test.each([
  [1, 87],
  [2, 60],
  [4, 56],
  [8, 54],
  [16, 53],
])("V4: with %i threads a pass of the inner loop takes %i turns", async (threads, turns) => {
  let first = 0;
  const code = sharedProgram(threads, (each) => {
    for (let register = 0; register < 37; register++) each.emit("ldi", register, register === 36 ? 9 : 0);
    first = each.instructions.length;
    emitPixelLoop(each, 1, 16);
    expect(each.instructions.length - first).toBe(53);
  });
  const commits = await commitsOf(code, threads, 100 + threads * (45 + 2 * turns));
  expect(spacings(commits.filter(({ thread, pc }) => thread === 0 && pc === first + 1).slice(1))).toEqual([
    threads * turns,
  ]);
});
