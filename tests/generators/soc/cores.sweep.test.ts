import { join } from "node:path";
import { barrel, fiveStage, rmt, threadSlot } from "tactus/cpu";
import { uart16550 } from "tactus/soc";
import { expect, test } from "vitest";
import { scratch } from "../../support/scratch.js";
import { loadable, runEveryPeripheral, withConsole } from "./systems.js";

const cache = { bytes: 1024, ways: 2, lineBytes: 16, busWords: 2 };
const cores = {
  barrel: () => barrel({ promptBus: false }),
  "thread-slot": () => threadSlot({ promptBus: false }),
  tiny: () => rmt({ preset: "tiny", promptBus: false }),
  small: () => rmt({ preset: "small", snoop: true }),
  "five-stage with caches": () =>
    fiveStage({ interrupts: true, snoop: true, instructionCache: cache, dataCache: cache }),
};

test.each(Object.entries(cores))("C uses every peripheral on %s", async (_, core) => {
  expect(await runEveryPeripheral(core(), "verilator")).toEqual({ failure: undefined, text: "ok\n" });
});

test("the boot loader replaces a C program that has two threads running, twice", async () => {
  const system = loadable(rmt({ preset: "tiny" }), uart16550, 4096);
  const printing = (text: string) => {
    const source = `#include <soc.h>
      #include <stdio.h>
      static char stack[128];
      static volatile int runs;
      static void body(void *text) { for (puts(runs++ ? "bad" : text);;) continue; }
      int main(void) { rmt_thread_create(1, 0, body, "${text}", stack, sizeof stack); for (rmt_runth(1);;) continue; }`;
    return system.compile([join(scratch({ "main.c": source }), "main.c")]);
  };
  await withConsole(system, await printing("one"), "verilator", async (line, text) => {
    expect(await text(4)).toBe("one\n");
    for (const word of ["two", "six"]) {
      await system.load(line, await printing(word));
      expect(await text(4)).toBe(`${word}\n`);
    }
  });
});
