import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fiveStage, simulateCore } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { tactus } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { benchmarkOutputs, benchmarkPath, directedCases } from "./programs.js";

test("configure writes a core that runs its program, and refuses a division on it", async () => {
  const cwd = scratch({ "divide.c": "volatile int a = 7, b = 2;\nint main(void) { return a / b; }\n" });
  const [program, config] = [benchmarkPath("quicksort"), ["--config", "core/options.json"]];
  const configured = await tactus(["configure", program, "--level", "isa+hazards", "--out", "core"], { cwd });
  expect(configured.status, configured.stderr).toBe(0);
  const options = JSON.parse(readFileSync(join(cwd, "core/options.json"), "utf8"));
  expect(options).toMatchObject({ formatVersion: 1, multiplier: "none", counters: false });
  for (const name of [...options.instructions, ...options.bypasses, ...options.interlocks])
    expect(configured.stdout).toMatch(new RegExp(`^ +${name} +quicksort.c: .* at 0x`, "m"));

  const run = await tactus(["run", program, "--core", "five-stage", ...config, "--check", "--out", "run"], { cwd });
  expect([run.status, run.stdout], run.stderr).toEqual([0, benchmarkOutputs.quicksort]);
  expect((await tactus(["configure", "run/program.elf", "--check", ...config], { cwd })).status).toBe(0);
  expect((await tactus(["sim", "five-stage", ...config], { cwd })).status).toBe(0);

  const refused = await tactus(["configure", "divide.c", "--check", ...config], { cwd });
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(/divide.c needs div, which the core lacks: div .* at 0x[\da-f]{8} \(main\+0x\w+\)/);
  for (const wrong of [[], ["missing.elf"], ["core/options.json"]])
    expect((await tactus(["configure", ...wrong], { cwd })).status).toBe(2);
});

test("a core with no hazard logic passes its own testbench", async () => {
  const result = await runTestbench(fiveStage({ bypasses: [], interlocks: [] }));
  expect(result.failure).toBeUndefined();
  expect(result.checks).toBeGreaterThan(300);
});

test("a simulation names the interlock that a program needs and the core lacks", async () => {
  const { image } = directedCases().find(({ name }) => name === "load to store data at 1, straight")!.program;
  const lacking = fiveStage({ multiplier: "none", interlocks: ["load-use-a"] });
  await expect(simulateCore(lacking, image, { simulator: "icarus", check: false })).rejects.toThrow("needs load-use-b");
});
