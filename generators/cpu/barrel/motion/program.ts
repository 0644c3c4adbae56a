import { Label } from "../../isa/assembler.js";
import { MotionAssembler } from "./isa.js";
import { GROUP, levels, MACROBLOCK, overhangOf, type SearchArea, searchMemory } from "./search.js";

export const MOST_MOTION_THREADS = 16;

const CANDIDATES = Array.from({ length: GROUP * GROUP }, (_, index) => index);
const [zero, pixel, SAMPLES, SUMS] = [0, 1, 2, 18];
const [inCurrent, inReference, columns, rows, rowStep] = [34, 35, 36, 37, 38];
const [threads, block, column, top, place, corner, group, groupsAcross, groupsDown, best, scratch] = [
  39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49,
];
const ROW_OFFSETS = 50;

/** The 53 instructions that score one pixel of a block against a whole group. The increments cover the loads' latency. */
export function emitPixelLoop(code: MotionAssembler, scale: number, rowWords: number): void {
  const again = code.place();
  code.emit("lw", pixel, inCurrent, 0);
  for (const each of CANDIDATES)
    code.emit("lw", SAMPLES + each, inReference, scale * (rowWords * Math.floor(each / GROUP) + (each % GROUP)));
  code.emit("addi", inCurrent, inCurrent, scale);
  code.emit("addi", inReference, inReference, scale);
  code.emit("subi", columns, columns, 1);
  for (const each of CANDIDATES) code.emit("diff", SAMPLES + each, SAMPLES + each, pixel);
  for (const each of CANDIDATES) code.emit("add", SUMS + each, SUMS + each, SAMPLES + each);
  code.emit("bne", columns, zero, again);
}

/**
 * The three-level search, for any number of threads, which take the macroblocks in turn. A reduced image is every second or
 * fourth word of its frame, and so is never stored. The last word is where a thread waits once it has finished.
 */
export function searchProgram(area: SearchArea): MotionAssembler {
  const layout = searchMemory(area);
  const rowWords = 2 ** layout.rowBits;
  const code = new MotionAssembler();
  const add = (to: number, from: number, value: number): void => {
    if (Math.abs(value) < 2 ** 14) return code.emit(value < 0 ? "subi" : "addi", to, from, Math.abs(value));
    code.constant(scratch, Math.abs(value));
    code.emit(value < 0 ? "sub" : "add", to, from, scratch);
  };

  // A key has the sum above the candidate's offset from `corner`, so the least key is the first of the least sums.
  const scoreGroup = (level: (typeof levels)[number], offsetBits: number): void => {
    const { scale, size } = level;
    const overhang = overhangOf(level) * (rowWords + 1);
    code.emit("add", inReference, corner, group);
    add(inCurrent, place, layout.current - overhang);
    code.emit("ldi", rows, size);
    code.constant(rowStep, scale * (rowWords - size));
    for (const each of CANDIDATES) code.emit("ldi", SUMS + each, 0);
    add(inReference, inReference, layout.reference - overhang);
    const nextRow = code.place();
    code.emit("ldi", columns, size);
    code.emit("subi", rows, rows, 1);
    emitPixelLoop(code, scale, rowWords);
    code.emit("add", inCurrent, inCurrent, rowStep);
    code.emit("add", inReference, inReference, rowStep);
    code.emit("bne", rows, zero, nextRow);

    for (let row = 0; row < GROUP; row++) add(ROW_OFFSETS + row, group, row * scale * rowWords);
    for (const each of CANDIDATES) code.emit("sl", SUMS + each, SUMS + each, offsetBits);
    for (const each of CANDIDATES) code.emit("add", SUMS + each, SUMS + each, ROW_OFFSETS + Math.floor(each / GROUP));
    for (const each of CANDIDATES) if (each % GROUP > 0) add(SUMS + each, SUMS + each, scale * (each % GROUP));
    for (const each of CANDIDATES) {
      const worse = new Label();
      code.emit("cmp", SUMS + each, best);
      code.emit("jae", worse);
      code.emit("mov", best, SUMS + each);
      code.place(worse);
    }
  };
  const searchLevel = (level: (typeof levels)[number], isFirst: boolean): void => {
    const step = GROUP * level.scale;
    const [reachX, reachY] = isFirst ? [area.rangeX, area.rangeY] : [step / 2, step / 2];
    const offsetBits = 32 - 8 - 2 * Math.log2(level.size);
    add(corner, isFirst ? place : corner, -(reachY * rowWords + reachX));
    code.emit("subi", best, zero, 1);
    code.emit("ldi", group, 0);
    if (isFirst) {
      code.emit("ldi", groupsDown, (2 * reachY) / step);
      const down = code.place();
      code.emit("ldi", groupsAcross, (2 * reachX) / step);
      code.emit("subi", groupsDown, groupsDown, 1);
      const across = code.place();
      code.emit("subi", groupsAcross, groupsAcross, 1);
      scoreGroup(level, offsetBits);
      add(group, group, step);
      code.emit("bne", groupsAcross, zero, across);
      add(group, group, step * rowWords - 2 * reachX);
      code.emit("bne", groupsDown, zero, down);
    } else scoreGroup(level, offsetBits);
    code.emit("sl", scratch, best, 32 - offsetBits);
    code.emit("sr", best, best, offsetBits);
    code.emit("sr", scratch, scratch, 32 - offsetBits);
    code.emit("add", corner, corner, scratch);
  };

  const starts = Array.from({ length: MOST_MOTION_THREADS }, () => new Label());
  const [main, inRow, finished] = [new Label(), new Label(), new Label()];
  for (const start of starts) code.emit("j", start);
  starts.forEach((start, thread) => {
    code.place(start);
    code.emit("ldi", block, thread);
    code.emit("j", main);
  });
  code.place(main);
  code.emit("ldi", zero, 0);
  code.emit("ldi", top, 0);
  code.emit("mov", column, block);
  code.emit("lw", threads, zero, layout.threadCount);
  const nextBlock = code.place();
  code.emit("cmpi", column, area.width / MACROBLOCK);
  code.emit("jb", inRow);
  add(column, column, -area.width / MACROBLOCK);
  add(top, top, MACROBLOCK);
  code.emit("j", nextBlock);
  code.place(inRow);
  code.emit("cmpi", top, area.height);
  code.emit("jae", finished);
  code.emit("sl", place, top, layout.rowBits);
  code.emit("sl", corner, column, Math.log2(MACROBLOCK));
  code.emit("add", place, place, corner);
  add(place, place, layout.borderY * rowWords + layout.borderX);
  levels.forEach((level, index) => searchLevel(level, index === 0));

  const [x, y, otherX, otherY] = [SUMS, SUMS + 1, SUMS + 2, SUMS + 3];
  code.emit("sl", scratch, block, 2);
  code.emit("andi", x, corner, rowWords - 1);
  code.emit("andi", otherX, place, rowWords - 1);
  code.emit("sr", y, corner, layout.rowBits);
  code.emit("sr", otherY, place, layout.rowBits);
  code.emit("sub", x, x, otherX);
  code.emit("sub", y, y, otherY);
  [x, y, best].forEach((register, index) => code.emit("sw", register, scratch, layout.results + index));
  code.emit("add", block, block, threads);
  code.emit("add", column, column, threads);
  code.emit("j", nextBlock);
  code.emit("j", code.place(finished));
  return code;
}
