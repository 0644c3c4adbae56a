// The cycles of the integer kernels on each core, how fast Verilator runs it, and how long it takes to generate.
// Speeds are in CPU time, so that they hold on a busy machine too. CORE=small picks cores by name.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Module, required } from "tactus";
import { buildProgram, coreOf, fiveStage, rmt, runtimeFor, simulateCore } from "tactus/cpu";
import { buildDesign } from "tactus/flow";

const TICKS_PER_SECOND = 100;
const cores: Record<string, () => Module> = {
  "rmt full": () => rmt({ preset: "full" }),
  "rmt small": () => rmt({ preset: "small" }),
  "rmt tiny": () => rmt({ preset: "tiny" }),
  "five-stage": () => fiveStage({ multiplier: "parallel" }),
};

/** The CPU seconds of this process's finished children, on Linux. */
function childSeconds(): number {
  const fields = readFileSync("/proc/self/stat", "utf8")
    .replace(/^.*\) /, "")
    .split(" ");
  return (Number(fields[13]) + Number(fields[14])) / TICKS_PER_SECOND;
}

const only = process.env["CORE"] ?? "";
for (const [name, generate] of Object.entries(cores).filter(([each]) => each.includes(only))) {
  const started = process.cpuUsage();
  const module = generate();
  buildDesign({ module });
  const { user, system } = process.cpuUsage(started);

  const { description } = required(coreOf(module), "core");
  const { image } = await buildProgram(
    [fileURLToPath(new URL("programs/kernels.c", import.meta.url))],
    runtimeFor(description),
  );
  await simulateCore(module, image, { check: false, maxCycles: 1 });
  const before = childSeconds();
  const { cycles, stdout } = await simulateCore(module, image, { check: false });
  const speed = Math.round(cycles / (childSeconds() - before));

  const kernels = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
  const rates = kernels.map(
    ([kernel, , spent, instructions]) => `${kernel} ${(Number(spent) / Number(instructions)).toFixed(2)}`,
  );
  const total = (column: number): number => kernels.reduce((sum, fields) => sum + Number(fields[column]), 0);
  console.log(`${name}: generated in ${((user + system) / 1e6).toFixed(1)} s; ${speed} cycles a second on Verilator`);
  if (description.counters)
    console.log(`  cycles per instruction: ${(total(2) / total(3)).toFixed(2)} in all; ${rates.join(", ")}`);
}
