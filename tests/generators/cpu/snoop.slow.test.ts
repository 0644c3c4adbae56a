import { type Bool, UInt, when } from "tactus";
import { Assembler, type RmtOptions } from "tactus/cpu";
import { runTestbench, withTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { busModel } from "../../../generators/cpu/harness/bus-model.js";
import { cacheRegisters, coreRegisters } from "../../../generators/cpu/isa/control-registers.js";
import { DEVICE_BASE } from "../../../generators/cpu/ports.js";
import { resolveRmt } from "../../../generators/cpu/rmt/config.js";
import { rmtCore } from "../../../generators/cpu/rmt/core.js";

const Word = UInt(32);
const [zero, value, left, device] = [0, 1, 2, 3];
const [SHARED, ROUNDS, STEP] = [0x100, 12, 0x10000];

/** Runs code until it stores to a device, while another master keeps adding STEP to a word. Gives that word, less those. */
async function runBesideMaster(options: RmtOptions, write: (code: Assembler) => void, tells: boolean) {
  const code = new Assembler();
  write(code);
  code.constant(device, DEVICE_BASE);
  code.emit("sw", zero, 0, device);
  code.emit("j", code.place());
  code.emit("sll", zero, zero, 0);
  const config = resolveRmt({ preset: "tiny", snoop: true, ...options });
  const tested = withTestbench(rmtCore(config), (tb, io) => {
    const [ram, added, ended] = [tb.array(Word, 128), tb.variable(Word), tb.variable(UInt(1))];
    const buses = [io.instructionBus, io.dataBus].map((bus) =>
      busModel(tb, bus, ram, config.promptBus ? "prompt" : "late"),
    );
    const { request } = io.dataBus;
    const snoop = io.snoop!;
    tb.process("run", () => {
      code.words().forEach((word, at) => ram.set(at, word));
      snoop.address.set(SHARED);
      tb.repeat(3000, () =>
        when(ended.eq(0), () => {
          const writes: Bool = tb.hold(snoop.ready.and(tb.chance(0.03)));
          snoop.valid.set(writes.and(tells));
          when(writes, () => io.dataBus.ready.set(false));
          tb.beforeEdge();
          when(request.valid.and(request.address.eq(DEVICE_BASE)), () => ended.set(1));
          when(writes, () => {
            ram.set(SHARED / 4, ram.at(SHARED / 4).add(STEP));
            added.set(added.add(STEP));
          });
          for (const bus of buses) bus.take();
          tb.tick();
          for (const bus of buses) bus.drive();
        }),
      );
      tb.expect(ended, 1, "the end of the program");
      tb.measure("rest", ram.at(SHARED / 4).sub(added));
    });
  });
  const { failure, runs } = await runTestbench(tested, { simulator: "icarus" });
  return failure ?? Number(runs[0]!.measures["rest"]![0]);
}

function countAtomically(code: Assembler) {
  code.emit("ori", left, zero, ROUNDS);
  const again = code.place();
  code.emit("ll", value, SHARED, zero);
  code.emit("addiu", value, value, 1);
  code.emit("sc", value, SHARED, zero);
  code.emit("subu", left, left, value);
  code.emit("bgtz", left, again);
  code.emit("sll", zero, zero, 0);
}

function awaitWrites(code: Assembler) {
  code.emit("ori", left, zero, coreRegisters.dataCache + cacheRegisters.on);
  code.emit("ori", value, zero, 3);
  code.emit("mtc0", value, left);
  code.emit("lw", left, SHARED, zero);
  const again = code.place();
  code.emit("lw", value, SHARED, zero);
  code.emit("beq", value, left, again);
  code.emit("sll", zero, zero, 0);
}

test.each([true, false])(
  "a snooped write makes sc fail, so that no update is lost, with promptBus=%s",
  async (promptBus) => {
    expect(await runBesideMaster({ promptBus }, countAtomically, true)).toBe(ROUNDS);
  },
);

test("without the snoop, updates are lost", async () => {
  expect(await runBesideMaster({}, countAtomically, false)).toBeGreaterThan(2 ** 31);
});

test("a cached word is read again after a snooped write, and only then", async () => {
  const cached = { dataCache: { bytes: 64 } };
  expect(await runBesideMaster(cached, awaitWrites, true)).toBe(0);
  expect(await runBesideMaster(cached, awaitWrites, false)).toMatch("the end of the program");
});
