import { Bool, UInt, when } from "tactus";
import { type Assembler, coreOf, randomProgram, simulateCore, threadSlot } from "tactus/cpu";
import { compileTestbench, withTestbench } from "tactus/sim";
import { afterAll, describe, expect, test } from "vitest";
import { busModel } from "../../../../generators/cpu/harness/bus-model.js";
import { encode } from "../../../../generators/cpu/isa/assembler.js";
import { eventsOf, programOf, runRandom } from "../threaded-runs.js";

const coreWith = (delayedOperandFetch: boolean) =>
  threadSlot({
    ...{ preset: "delayed-fetch", float: false, delayedOperandFetch, window: 16 },
    ...{ stations: { integer: 3, memory: 4 }, instructionCache: { bytes: 0 }, dataCache: { bytes: 0 } },
  });
const cores = { on: coreWith(true), off: coreWith(false) };

/** Prints each instruction that enters a station, and each late read on the integer unit's buses. */
function watcher(setting: keyof typeof cores) {
  const watched = withTestbench(coreOf(cores[setting])!.module, (tb, io) => {
    const memory = tb.data("image", UInt(32), 1024);
    const cycle = tb.variable(UInt(32));
    const buses = [io.instructionBus, io.dataBus].map((bus) =>
      busModel(tb, bus, memory, { cycle, latency: UInt(32).of(1) }),
    );
    const flag = (name: string) => tb.probe(name, Bool);
    const slots = [0, 1].map((slot) => ({
      ...{ accepted: flag(`slot${slot}.accepted`), delayed: flag(`slot${slot}.delayed`) },
      word: tb.probe(`slot${slot}.offer_job_word`, UInt(32)),
    }));
    const reads = (setting === "on" ? [0, 1] : []).map((bus) => ({
      valid: flag(`slot1.lateReads_${bus}_read_valid`),
      number: tb.probe(`slot1.lateReads_${bus}_read_number`, UInt(6)),
    }));
    tb.process("watch", () =>
      tb.repeat(170, () => {
        tb.beforeEdge();
        for (const { accepted, delayed, word } of slots) {
          tb.expectKnown(accepted, "whether it issues");
          when(accepted, () => tb.print("enters ", cycle, " ", word, " ", delayed.asUInt()));
        }
        for (const { valid, number } of reads) when(valid, () => tb.print("reads ", cycle, " ", number));
        for (const bus of buses) bus.take();
        tb.tick();
        cycle.set(cycle.add(1));
        for (const bus of buses) bus.drive();
      }),
    );
  });
  const compiled = compileTestbench(watched);
  afterAll(async () => (await compiled).close());
  return async (image: Uint32Array) => {
    let output = "";
    const onOutput = (text: string) => void (output += text);
    expect((await (await compiled).run({ data: { image: [...image] }, onOutput })).failure).toBeUndefined();
    const lines = (kind: string) =>
      [...output.matchAll(new RegExp(`^${kind} +(.*)$`, "gm"))].map(([, fields]) =>
        fields!.trim().split(/ +/).map(Number),
      );
    return { enters: lines("enters"), reads: lines("reads") };
  };
}
const watchers = { on: watcher("on"), off: watcher("off") };

type Line = readonly [name: string, ...operands: number[]];
const RIVAL: Line = ["addu", 5, 6, 7];
const SUBTRACT: Line = ["subu", 4, 2, 3];
const FILLERS: Line[] = [
  ["sll", 0, 0, 1],
  ["sw", 0, 0xf00, 0],
];
const wordOf = ([name, ...operands]: Line) => encode(name, operands);

/** Starts both sequences in one cycle. For each of the second, gives when it enters after that, and whether delayed. */
async function contest(setting: keyof typeof cores, first: readonly Line[], second: readonly Line[]) {
  const imageWith = (lead: number) =>
    programOf(2, (code: Assembler, thread) => {
      code.emit("ori", 2, 0, 50);
      code.emit("ori", 3, 0, 8);
      for (let left = thread === 0 ? 20 : 20 + lead; left > 0; left--) code.emit(...FILLERS[thread]!);
      for (const line of thread === 0 ? first : second) code.emit(...line);
    });
  const lastFillers = (enters: number[][]) =>
    FILLERS.map((filler) => enters.findLast(([, word]) => word === wordOf(filler))![0]!);
  const [one, other] = lastFillers((await watchers[setting](imageWith(0))).enters);
  const image = imageWith(one! - other!);
  const { enters, reads } = await watchers[setting](image);
  const [start, aligned] = lastFillers(enters).map((cycle) => cycle + 1);
  expect(aligned).toBe(start);
  const entryOf = (line: Line) => enters.find(([, word]) => word === wordOf(line))!;
  expect(entryOf(first[0]!)[0]).toBe(start);
  return {
    entries: second.map((line) => `${entryOf(line)[0]! - start!}${entryOf(line)[2] === 1 ? " delayed" : ""}`),
    reads: reads.map(([cycle, number]) => [cycle! - start!, number]),
    image,
  };
}

test("D1: the loser enters at once, its operands follow, and its store issues a cycle sooner", async () => {
  const second: Line[] = [SUBTRACT, ["sw", 1, 0xf04, 0]];
  const { entries, reads } = await contest("on", [RIVAL], second);
  expect(entries).toEqual(["0 delayed", "1"]);
  expect(reads).toEqual([
    [1, 2],
    [1, 3],
  ]);
  expect((await contest("off", [RIVAL], second)).entries).toEqual(["1", "2"]);
});

describe("D2: the loser stalls if", () => {
  const entriesOf = async (first: Line[], second: Line[]) => (await contest("on", first, second)).entries;

  test("a source is busy", async () => {
    expect(await entriesOf([["sll", 0, 0, 2], RIVAL], [["multh", 2, 0, 0], SUBTRACT])).toEqual(["0", "2"]);
  });

  test("a source is already reserved, though not for other sources", async () => {
    expect(await entriesOf([RIVAL], [SUBTRACT, ["addu", 8, 2, 9]])).toEqual(["0 delayed", "2"]);
    expect(await entriesOf([RIVAL], [SUBTRACT, ["addu", 8, 10, 9]])).toEqual(["0 delayed", "1 delayed"]);
  });

  test("it writes its own source", async () => {
    expect(await entriesOf([RIVAL], [["subu", 2, 2, 3]])).toEqual(["1"]);
  });

  test("it would overwrite a source that is yet to be read, and the delayed instruction sees the old value", async () => {
    const { entries, image } = await contest("on", [RIVAL], [SUBTRACT, ["sll", 2, 0, 3]]);
    expect(entries).toEqual(["0 delayed", "2"]);
    expect((await eventsOf(cores.on, image, 170)).of(1).find(({ register }) => register === 4)?.value).toBe(42);
  });

  test("the station is full", async () => {
    const waiting = [10, 11, 12].map((to): Line => ["addu", to, 9, 0]);
    const ahead = [1, 2, 3, 4].map((step): Line => ["sw", 0, 0xf00 + 4 * step, 0]);
    // The product is ready in cycle 6, so the first entry leaves in 7.
    expect((await entriesOf([["multh", 9, 0, 0], ...waiting], [...ahead, SUBTRACT])).at(-1)).toBe("8");
  });
});

test.each(["on", "off"] as const)("D3: with the option %s, every commit matches the reference", async (setting) => {
  expect((await runRandom(cores[setting], 5, 100)).unexecuted).toEqual([]);
});

test("D3: one thread takes the same cycles with the option and without", async () => {
  for (const seed of [1, 2, 3]) {
    const { image } = randomProgram(coreOf(cores.on)!.description, seed, { threads: 1, features: "exact" });
    const [on, off] = [await simulateCore(cores.on, image), await simulateCore(cores.off, image)];
    expect([on.ending, on.cycles]).toEqual(["exit", off.cycles]);
  }
});
