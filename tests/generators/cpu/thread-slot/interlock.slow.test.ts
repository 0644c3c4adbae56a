import { type Assembler, Label, threadSlot } from "tactus/cpu";
import { expect, test } from "vitest";
import { HOST, hostRegisters } from "../../../../generators/cpu/harness/host.js";
import { eventsOf, programOf, runRandom, spacings, within } from "../threaded-runs.js";

const small = threadSlot();
const onIcarus = { simulator: "icarus" } as const;

test("every commit matches the reference, and every instruction runs", async () => {
  const { unexecuted, exceptions } = await runRandom(small, 6, 100);
  expect(unexecuted).toEqual([]);
  expect(exceptions).toEqual(expect.arrayContaining([11, 12, 13, 14, 15, 16, 17, 18, 19, 29, 30, 31]));
});

const repeat = (count: number, emit: (register: number) => void) => {
  for (let each = 0; each < count; each++) emit(4 + (each % 16));
};

test("H1: slots that use different units each issue in every cycle", async () => {
  const image = programOf(2, (code, thread) =>
    repeat(400, (to) => code.emit(thread === 0 ? "addu" : "sllv", to, 1, 2)),
  );
  const run = await eventsOf(small, image, 400);
  for (const thread of [0, 1]) expect(run.of(thread).filter(within(200, 360))).toHaveLength(160);
});

test("H2: slots that all want the integer unit keep it busy, and share it equally", async () => {
  const image = programOf(4, (code) => repeat(400, (to) => code.emit("addu", to, 1, 2)));
  const run = await eventsOf(threadSlot({ threads: 4 }), image, 700, onIcarus);
  const rotations = within(350, 350 + 10 * 32);
  expect(spacings(run.commits.filter(rotations))).toEqual([1]);
  for (const thread of [0, 1, 2, 3]) expect(run.of(thread).filter(rotations)).toHaveLength(80);
});

/** Four jumps through registers, each to the start of the next block. */
function jumpChain(code: Assembler) {
  const targets = Array.from({ length: 5 }, () => new Label());
  targets.forEach((target, index) => code.constant(10 + index, target));
  targets.forEach((target, index) => {
    code.padTo(Math.ceil(code.address / 32) * 32);
    code.place(target);
    if (index < 4) code.emit("jr", 11 + index);
    code.emit("sll", 0, 0, 0);
  });
}

test.each([
  [2, 5],
  [1, 4],
])(
  "H3: with %i slots, dependent sums are 3 cycles apart, loads 5, products 7 and jumps %i",
  async (slots, jumpDelay) => {
    const chain = (code: Assembler, name: string, register: number) =>
      repeat(5, () => code.emit(name, register, name === "lw" ? 0x4000 : register, register));
    let jumps = 0;
    const image = programOf(1, (code) => {
      chain(code, "addu", 4);
      chain(code, "lw", 5);
      chain(code, "multh", 6);
      code.emit("sync");
      jumps = code.address;
      jumpChain(code);
    });
    const { commits } = await eventsOf(threadSlot({ threads: slots }), image, 250, slots === 1 ? onIcarus : {});
    const chains = [4, 5, 6].map((register) => spacings(commits.filter((each) => each.register === register).slice(1)));
    expect(chains).toEqual([[3], [5], [7]]);
    const isJump = ({ pc }: { pc: number }) => pc > jumps && (image[pc / 4]! & 0xfc1fffff) === 8;
    expect(spacings(commits.filter(isJump).slice(1))).toEqual([jumpDelay]);
  },
);

test("H4: while one bank waits for a miss, hits in the others complete and hits in that one wait", async () => {
  const [FREE, BLOCKED, MISSING, LATENCY] = [0x4020, 0x4000, 0x4080, 300];
  const image = programOf(3, (code, thread) => {
    if (thread > 0) {
      const again = code.place();
      code.emit("j", again);
      return code.emit("lw", 5, thread === 1 ? FREE : BLOCKED, 0);
    }
    code.emit("ori", 4, 0, 20);
    code.emit("bgtz", 4, code.place());
    code.emit("addiu", 4, 4, -1);
    code.constant(4, HOST);
    code.emit("ori", 5, 0, LATENCY);
    code.emit("sw", 5, hostRegisters.dataLatency, 4);
    code.emit("sync");
    code.emit("lw", 6, MISSING, 0);
  });
  const run = await eventsOf(threadSlot({ preset: "b", threads: 3, float: false }), image, 800, onIcarus);
  const ended = run.of(0).find(({ register }) => register === 6)!.cycle;
  const loads = (thread: number, from: number, to: number) =>
    run.of(thread).filter((each) => each.register === 5 && within(ended + from, ended + to)(each)).length;
  expect(loads(1, -LATENCY + 30, -30)).toBeGreaterThan(30);
  expect(loads(2, -LATENCY + 30, -30)).toBe(0);
  expect(loads(2, 0, 60)).toBeGreaterThan(5);
});
