import { join } from "node:path";
import { elaborate, ns, printVerilog } from "tactus";
import { fiveStage } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { rmtSoc, soc, uart } from "tactus/soc";
import { expect, test } from "vitest";
import { Assembler } from "../../../generators/cpu/isa/assembler.js";
import { GREETING, greetingProgram } from "../../../generators/soc/software/greeting.js";
import { compileFor } from "../../support/programs.js";
import { scratch } from "../../support/scratch.js";
import { lintVerilog } from "../../support/verilog.js";
import { loadable, runEveryPeripheral, withConsole } from "./systems.js";

test("C uses every peripheral, and survives both resets", async () => {
  const core = fiveStage({ promptBus: false, interrupts: true });
  expect(await runEveryPeripheral(core, "icarus")).toEqual({ failure: undefined, text: "ok\n" });
});

test("the boot loader replaces a program that writes over it, and starts none that was damaged", () => {
  const system = loadable(fiveStage());
  const greeting = { image: greetingProgram(0xffff6000) };
  const vandal = new Assembler();
  for (let address = 3072 - 256; address < 3072; address += 4) vandal.emit("sw", 0, address, 0);
  vandal.emit("j", vandal.place());
  return withConsole(system, { image: vandal.words() }, "icarus", async (line, text) => {
    const other = loadable(fiveStage({ rotates: true, counters: false }));
    await expect(other.load(line, greeting)).rejects.toThrow("signature");
    const noisy = {
      ...line,
      write: (bytes: Uint8Array) => line.write(bytes.map((byte, at) => byte ^ Number(at === 9))),
    };
    await expect(system.load(noisy, { image: greetingProgram(undefined) })).rejects.toThrow("damaged");
    await system.load({ ...line, sendBreak: async () => {} }, greeting);
    expect(await text(GREETING.length)).toBe(GREETING);
  });
});

test("the testbench fails wrong text, an exit code, an exception and a hang", async () => {
  const system = soc({ core: fiveStage(), ramBytes: 4096, peripherals: [uart({ clock: ns(10), baud: 25e6 })] });
  const run = async (body: string, expected?: string) => {
    const folder = scratch({ "main.c": `#include <stdio.h>\nint main(void) { ${body} }` });
    const program = await system.compile([join(folder, "main.c")]);
    const { failure, runs } = await runTestbench(system.build(program, { expect: expected, maxCycles: 4000 }));
    return `${runs[0]!.output} ${failure}`;
  };
  expect(await run('puts("ab");', "ac")).toMatch(/^ab.*byte 1 on the console/s);
  expect(await run("return 256;")).toContain("exit code other than 0");
  expect(await run('__asm__("break");')).toMatch(/exception 0x0e at 0x00000[\da-f]{3}\n.*shows an exception/s);
  expect(await run("for (;;);")).toContain("has not exited after 4000 cycles");
  await expect(run("static volatile char big[2500]; big[0]++;")).rejects.toThrow(/does not fit.*Raise ramBytes/);
  const { elf } = await compileFor(fiveStage(), "int main(void) { return 0; }");
  await expect(system.compile([join(scratch({ "a.elf": elf }), "a.elf")])).rejects.toThrow("built for tactus run");
});

test("the example runs code in a black box's memory", async () => {
  const { default: design } = await import("../../../examples/soc/external-memory.js");
  expect((await runTestbench(design)).failure).toBeUndefined();
});

test("a system with every option passes lint", async () => {
  const design = await rmtSoc({
    ...{ core: "five-stage", uarts: 2, uartKind: "16550", modem: true, interrupts: true, interruptPins: true, spi: 2 },
    ...{ pwmOutputs: 2, pwmInputs: 4, pulseCounters: 4, counterBits: 12, dma: 2, memoryDma: true },
    ...{ clockGenerator: true, wishbone: { master: true, slave: true }, ramBytes: 3072 },
  });
  expect(await lintVerilog(printVerilog(elaborate(design)))).toBe("");
});
