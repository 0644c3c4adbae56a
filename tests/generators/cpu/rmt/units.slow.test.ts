import { simulate } from "tactus/sim";
import { expect, it } from "vitest";
import { resolveRmt } from "../../../../generators/cpu/rmt/config.js";
import { encode } from "../../../../generators/cpu/isa/assembler.js";
import { branchPipe, integerJob } from "../../../../generators/cpu/rmt/execute/integer.js";
import { loadStorePipe } from "../../../../generators/cpu/rmt/execute/load-store.js";
import { multiplyPipe } from "../../../../generators/cpu/rmt/execute/multiply.js";
import { fetchUnit } from "../../../../generators/cpu/rmt/fetch/unit.js";
import { formatsOf } from "../../../../generators/cpu/rmt/formats.js";
import { systemUnit } from "../../../../generators/cpu/rmt/system/unit.js";
import { operationCode } from "../../../../generators/cpu/units/codes.js";
import { above, expectRows, range } from "./unit-bench.js";

const config = resolveRmt({ preset: "small", threads: 2 });

it("cuts a block after the delay slot of a taken branch, and returns from a call by the stack", () =>
  simulate(
    fetchUnit(config),
    async (sim, io) => {
      const program = new Map([
        [0x04, encode("jal", [0x48])],
        [0x4c, encode("jr", [31])],
        [0x0c, encode("beq", [1, 2, 0x80], 0x0c)],
        [0x10, encode("bnel", [1, 2, 0x80], 0x10)],
      ]);
      const blocks = [];
      for (const room of [8, 8, 8, 8, 8, 1, 8]) {
        io.rooms.set([room, 0]);
        io.grant.set(1);
        const { address } = await io.request.read();
        await sim.tick();
        io.grant.set(0);
        const words = range(4).map((word) => program.get((Number(address) & ~15) + 4 * word) ?? 0);
        io.response.set({ retry: false, fault: 0, log: 0, words });
        blocks.push([Number(address), Number(await sim.probe("block_count").read())]);
        await sim.tick();
      }
      expect(blocks).toEqual([
        [0x00, 3],
        [0x48, 2],
        [0x50, 1],
        [0x0c, 1],
        [0x10, 2],
        [0x80, 1],
        [0x84, 3],
      ]);
    },
    { probes: ["block_count"] },
  ));

it("finds a wrong direction and a wrong target", () =>
  simulate(branchPipe(config), async (_, io) => {
    const job = integerJob(config).zero().with({ operation: "branch", condition: "equal", target: 0x40 });
    const returning = job.with({ condition: "always", taken: true, transfer: job.transfer.with({ returns: true }) });
    const verdicts = [];
    for (const [each, a] of [
      [job, 0],
      [job, 1],
      [returning, 0x40],
      [returning, 0x44],
    ] as const) {
      io.job.set(each);
      io.a.set(a);
      const { mispredicted, outcome } = await io.result.read();
      verdicts.push([mispredicted, outcome.taken, Number(outcome.value)]);
    }
    expect(verdicts).toEqual([
      [true, true, 0x40],
      [false, false, 0x40],
      [false, true, 0x40],
      [true, true, 0x44],
    ]);
  }));

it("divides once for both halves of a pair, and multiplies meanwhile", () =>
  simulate(
    multiplyPipe(config),
    async (sim, io) => {
      const send = async (
        thread: number,
        operation: "quotient" | "remainder" | "productHigh",
        a: number,
        b: number,
      ) => {
        io.job.set({ tag: 0, operation, isPair: true, isSecond: operation === "remainder", fault: 0 });
        io.thread.set(thread);
        io.a.set(a >>> 0);
        io.b.set(b);
        io.valid.set(true);
        await sim.tick();
        io.valid.set(false);
      };
      const receive = async () => {
        let cycles = 0;
        for (; !(await sim.probe("result_valid").read()); cycles++) await sim.tick();
        const value = Number(await sim.probe("result_value").read()) | 0;
        await sim.tick();
        return { value, isPrompt: cycles === 0 };
      };
      io.granted.set(true);
      await send(0, "quotient", -47, 5);
      await send(1, "productHigh", -(2 ** 30), 12);
      expect([await receive(), await receive()]).toEqual([
        { value: -3, isPrompt: true },
        { value: -9, isPrompt: false },
      ]);
      await send(0, "remainder", -47, 5);
      expect(await receive()).toEqual({ value: -2, isPrompt: true });
      await send(1, "remainder", 48, 5);
      expect(await receive()).toEqual({ value: 3, isPrompt: false });
    },
    { probes: ["result_valid", "result_value"] },
  ));

it.each([
  ["higher", [9, 1], [false, true, true, true]],
  ["equal", [1, 1], [true, true, true, false, true]],
  ["lower", [1, 9], range(20).map(() => true)],
])("shares the cache between a stream of loads and a store of %s priority", (_, priorities, taken) => {
  const job = (operation: "storeWord" | "loadWord") => ({
    job: { tag: 1, operation, offset: 0, double: false, prefetches: false, descending: false, fault: 0 },
  });
  const commit = (valid: boolean) => ({ committing: range(2).map(() => ({ valid, tag: 1 })) });
  return expectRows(loadStorePipe(config), [
    {
      above: above(priorities),
      valid: true,
      thread: 0,
      ...job("storeWord"),
      b: { ready: true, value: 5 },
      taken: true,
    },
    { thread: 1, ...job("loadWord"), ...commit(true), taken: true },
    ...taken.map((each) => ({ ...commit(false), taken: each })),
  ]);
});

it("exchanges a context with the context cache in four cycles, reading and writing in each", () => {
  const wide = { ...config, contextBus: 256, sharedRegisters: false } as const;
  const { Dispatched, Event } = formatsOf(wide);
  const idle = Dispatched.zero();
  return simulate(
    systemUnit(wide),
    async (sim, io) => {
      const beats = async () => {
        const written = [];
        for (; !(await io.idle.read()); await sim.tick()) {
          const beat = await io.out.beat.read();
          if (await io.in.valid.read()) written.push(await sim.probe("in_words_1").read());
          io.out.words.set(range(9).map(() => tag + ((beat + 3n) % 4n)));
        }
        return written;
      };
      let tag = 100n;
      const run = async (name: "cpthtom" | "swapslf") => {
        const operands = { a: { ready: true, value: 0 }, b: { ready: true, value: 7 } };
        io.dispatched.set([
          idle.with({ valid: true, route: "system", operation: operationCode("system", name), ...operands }),
          idle,
        ]);
        await sim.tick();
        io.dispatched.set([idle, idle]);
        await sim.probe("result_valid").until(1n);
        expect(await sim.probe("result_value").read()).toBe(1n);
        await sim.tick(2);
        io.event.set(Event.zero().with({ valid: true }));
        await sim.tick();
        io.event.set(Event.zero());
        return beats();
      };
      io.granted.set(true);
      await io.idle.until(true);
      await sim.tick();
      expect(await run("cpthtom")).toEqual([]);
      tag = 200n;
      expect(await run("swapslf")).toEqual([100n, 101n, 102n, 103n]);
    },
    { probes: ["result_valid", "result_value", "in_words_1"] },
  );
});
