import { fileURLToPath } from "node:url";
import { CommitChecker, type CoreEvent, randomProgram, rmt, simulateCore } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import { Machine } from "../../../../bench/rmt/jobs.js";
import { floatDivider, floatPipeline } from "../../../../generators/cpu/float/float-unit.js";
import { wideUnit } from "../../../../generators/cpu/float/wide-unit.js";
import { FPR_HIGH_BASE } from "../../../../generators/cpu/isa/forms.js";
import { resolveRmt } from "../../../../generators/cpu/rmt/config.js";
import { compileFor, onHost, runC } from "../../../support/programs.js";
import { lintVerilog, textOf, verilogOf } from "../../../support/verilog.js";
import { runRandomPrograms } from "../rmt/random-runs.js";
import { countUntrapped, scalarRows } from "./traps.js";

const near = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const machine = new Machine({ preset: "tiny", floatUnits: 1, int64: true, simd: true, sharedRegisters: true });
const { core } = machine;
const plain = new Machine({ preset: "tiny" }).core;

test("random programs run every scalar row and raise every floating-point exception, as the reference does", async () => {
  const { unexecuted, exceptions } = await runRandomPrograms(machine, 20);
  expect(unexecuted).toEqual([]);
  expect(exceptions).toEqual(expect.arrayContaining([0x14, 0x15, 0x16, 0x18]));
});

test("one wrong bit in the upper half of a result is caught", async () => {
  const { image } = randomProgram(machine.config, 1, { threads: 1 });
  const events: CoreEvent[] = [];
  await simulateCore(core, image, { onEvent: (event) => events.push(event) });
  const spoilt = events.findLast((event) => event.kind === "commit" && event.register >= FPR_HIGH_BASE);
  const checker = new CommitChecker(machine.config, image);
  const replay = () =>
    events.forEach((event) => checker.take(event === spoilt ? { ...event, value: (event.value ^ 1) >>> 0 } : event));
  expect(replay).toThrow(/gives \$f\d\.high/);
});

test("rows whose meaning is lost trap, as does every row on a core without the units", async () => {
  const named = (pattern: RegExp) => scalarRows.filter(({ name }) => pattern.test(name));
  expect(await countUntrapped(core, named(/^cat|^dand$/))).toBe(1);
  expect(await countUntrapped(plain, scalarRows)).toBe(0);
});

test("a unit that is switched off leaves nothing in the Verilog", () => {
  expect(verilogOf(plain).filter(({ name }) => /float|wide/.test(name))).toEqual([]);
  const files = verilogOf(rmt({ preset: "tiny", int64: true }));
  expect(files.filter(({ name }) => /^float_|float_station/.test(name))).toEqual([]);
  expect(files.find(({ name }) => name === "wide_unit.v")?.text).toContain(" * ");
  expect(textOf(wideUnit(resolveRmt({ preset: "tiny", floatUnits: 1 })))).not.toMatch(/ [*+-] /);
});

test("the units are clean under lint", async () => {
  for (const unit of [floatPipeline, floatDivider, wideUnit(machine.config)]) {
    expect(await lintVerilog(verilogOf(unit))).toBe("");
  }
});

describe("hard-float C", () => {
  const name = "fixtures/pressure.c";
  let expected: ReturnType<typeof onHost> | undefined;
  test.each(["-O0", "-O2", "-Os"])("gives the host's output at %s", async (level) => {
    const { stdout, exitCode, executed } = await runC(core, [near(name)], { flags: [level], check: level === "-O2" });
    expect({ stdout, exitCode }).toEqual(await (expected ??= onHost(near(name))));
    if (level === "-O2") expect([...executed.keys()]).toEqual(expect.arrayContaining(["div.d", "mul.s", "c.cond.d"]));
  });
});

test.each(["-O0", "-O2", "-msoft-float"])("intrinsics, rounding modes and handlers work with %s", async (flag) => {
  const { exitCode, executed } = await runC(core, [near("fixtures/intrinsics.c")], { flags: [flag] });
  expect(exitCode).toBe(0);
  expect(executed.has("div.d")).toBe(flag !== "-msoft-float");
});

test("what the core cannot do is refused when compiling", async () => {
  const root = "volatile double x; int main(void) { return __builtin_sqrt(x); }";
  await expect(compileFor(core, root)).rejects.toThrow("this core has no sqrt.d; call sqrt");
  await expect(compileFor(plain, root, ["-mhard-float"])).rejects.toThrow("needs a core with a floating-point unit");
});
