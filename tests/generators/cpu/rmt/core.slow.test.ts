import { CommitChecker, type CoreEvent, instructions, Label, rmt, simulateCore } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { describe, expect, it } from "vitest";
import { Program, rotateThreads, wakeBehindLoad } from "../../../../bench/rmt/contexts.js";
import { Machine } from "../../../../bench/rmt/jobs.js";
import {
  computeBehindMisses,
  missedDeadlines,
  rateErrors,
  sortRace,
  spreadOf,
} from "../../../../bench/rmt/priorities.js";
import { coreRegisters, ownRegister, statusBits } from "../../../../generators/cpu/isa/control-registers.js";
import { FPR_HIGH_BASE } from "../../../../generators/cpu/isa/forms.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { spellingsOf } from "../../../../generators/cpu/isa/rows.js";
import { instructionsWith } from "../../../../generators/cpu/isa/table.js";
import { verilogOf } from "../../../support/verilog.js";
import { runRandomPrograms } from "./random-runs.js";

const tiny = new Machine({ preset: "tiny" });
const small = new Machine({ preset: "small" });
/** Has most of what the two presets lack. */
const shared = new Machine({
  ...{ threads: 4, fetchWidth: 2, issueWidth: 2, commitWidth: 3, branchUnits: 1, extraBuses: 2, earlyRestart: true },
  ...{ buffers: "capped", sharedQueue: true, eviction: true, queueEntries: 16, reorderEntries: 16 },
  ...{ fetchPolicy: "occupancy", issuePolicy: "occupancy", ipcControl: "feedback", contextCache: 5, contextBus: 256 },
  ...{ int64: true, tlbEntries: 4, instructionCache: { bytes: 0 }, dataCache: { bytes: 0 } },
});

it.each(Object.entries({ tiny, small, shared }))(
  "%s matches the reference on random programs that run every instruction it has",
  async (_, machine) => {
    const { unexecuted, exceptions } = await runRandomPrograms(machine, 25);
    expect(unexecuted).toEqual([]);
    expect(exceptions).toEqual(expect.arrayContaining([0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x10, 0x11, 0x12, 0x13, 0x1d]));
  },
);

describe("a unit that is switched off", () => {
  it("has every one of its instructions trap", async () => {
    const present = instructionsWith(tiny.config);
    const absent = instructions.filter((row) => !present.includes(row) && row.needs !== "mips2Compat");
    const words = absent.flatMap(spellingsOf).map(({ match }) => match);
    const [code, handler] = [new Program(), new Label()];
    code.constant(9, handler);
    code.emit("addiu", 9, 9, -16 * exceptionCodes.reservedInstruction);
    code.constant(8, coreRegisters.exceptionBase);
    code.emit("mtc0", 9, 8);
    code.call("mtc0", ownRegister("status"), 1 << statusBits.useBase);
    code.constant(8, ownRegister("exceptionPc"));
    for (const word of words) code.word(word);
    code.tellHost("exit", 0);
    code.jump(code.place());
    code.place(handler);
    code.emit("mfc0", 9, 8);
    code.emit("addiu", 9, 9, 4);
    code.emit("mtc0", 9, 8);
    code.emit("eret");
    const { ending, exceptions } = await simulateCore(tiny.core, code.words());
    expect(words.length).toBeGreaterThan(300);
    expect([ending, ...exceptions]).toEqual(["exit", [exceptionCodes.reservedInstruction, words.length]]);
  });

  it("leaves no station, register file or unit behind", () => {
    const optional = ({ core }: Machine) => verilogOf(core).filter(({ name }) => /float|wide|vector/.test(name));
    expect(optional(tiny)).toEqual([]);
    expect(optional(new Machine({ preset: "tiny", int64: true })).length).toBeGreaterThanOrEqual(3);
  });
});

it("checks both halves of a floating-point register and of its store", async () => {
  const code = new Program();
  code.constant(8, 0x1234);
  code.emit("mtc1h", 8, 2);
  code.emit("daddiu", 2, 2, 0x567);
  code.emit("sdc1", 2, 0x1000, 0);
  code.emit("ldc1", 3, 0x1000, 0);
  code.tellHost("exit", 0);
  code.jump(code.place());
  const events: CoreEvent[] = [];
  await simulateCore(shared.core, code.words(), { onEvent: (event) => events.push(event) });
  const replay = (spoil: (event: CoreEvent) => CoreEvent) => () => {
    const checker = new CommitChecker(shared.config, code.words());
    for (const event of events) checker.take(spoil(event));
  };
  const isHighHalf = (event: CoreEvent) => event.kind === "commit" && event.register === FPR_HIGH_BASE + 3;
  expect(events.find(isHighHalf)).toMatchObject({ value: 0x1234 });
  expect(replay((event) => event)).not.toThrow();
  expect(replay((event) => (isHighHalf(event) ? { ...event, value: 0 } : event))).toThrow(/ldc1/);
  expect(
    replay((event) => (event.kind === "stored" && event.address === 0x1004 ? { ...event, data: 0 } : event)),
  ).toThrow(/it stores/);
});

describe("priorities", () => {
  it("make sorting threads finish in order, and together when they are equal", async () => {
    const { distinct, equal } = await sortRace(small);
    expect(distinct).toEqual(distinct.toSorted((a, b) => a - b));
    expect(distinct[0]).toBeLessThan(1.25);
    expect(spreadOf(equal)).toBeLessThan(0.15);
  });

  it("let a low thread compute behind the top one's misses", async () => {
    const { lowShare, slowdown } = await computeBehindMisses(small);
    console.log("Behind misses", { lowShare, slowdown });
    expect(lowShare).toBeGreaterThanOrEqual(0.5);
    expect(slowdown).toBeLessThanOrEqual(1.1);
  });

  it("keep periodic tasks to their deadlines, which equal priorities miss", async () => {
    const [ranked, equal] = [await missedDeadlines(small, true), await missedDeadlines(small, false)];
    console.log("Missed deadlines", { ranked, equal });
    expect(ranked).toEqual([0, 0, 0, 0]);
    expect(equal.at(-1)).toBeGreaterThan(0);
  });
});

it("starts a high thread behind a slow load at once with eviction, and only after the load without", async () => {
  const runs = [];
  for (const evicts of [true, false]) {
    for (const cycles of [1000, 2000]) runs.push(await wakeBehindLoad(shared.core, cycles, evicts));
  }
  const [short, long, blockedShort, blockedLong] = runs.map(({ delay }) => delay);
  console.log("Cycles to the first commit", { short, long, blockedShort, blockedLong });
  expect(short).toBeLessThan(30);
  expect(long).toBe(short);
  expect(blockedLong! - blockedShort!).toBe(1000);
  expect(runs[0]!.lowResults).toHaveLength(101);
  for (const { lowResults } of runs) expect(lowResults).toEqual(runs[0]!.lowResults);
});

it("keeps every register through random exchanges, and refuses one save too many", async () => {
  const rotation = await rotateThreads(shared.core, shared.config, 200);
  expect(rotation).toMatchObject({ extraSave: 0, exchanges: 200 });
  expect(rotation.rounds).toBeGreaterThan(50);
});

it("holds a thread to its rate with an error that does not grow", async () => {
  for (const error of await rateErrors(shared, [10, 40])) expect(Math.abs(error)).toBeLessThanOrEqual(16 + 16 + 3);
});

it("blinks from two threads on a board, with no unknown bit under Icarus", async () => {
  const result = await runTestbench(rmt({ preset: "tiny" }, { target: "ice40", board: "ice40-hx8k" }), {
    simulator: "icarus",
  });
  expect(result.failure).toBeUndefined();
  expect(result.checks).toBeGreaterThan(0);
});
