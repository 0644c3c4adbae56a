// With no argument: the published experiments, and how the time to balance grows with the result.
// With netlist files: balances each, and has ABC prove the Verilog equal to the file.
import { copyFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { cat, mux, select, Struct, UInt } from "../dsl/index.js";
import { buildDesign } from "../flow/build-design.js";
import { planWaveStage, type WavePlan } from "../generators/wave/stage/plan.js";
import * as wave from "../generators/wave/index.js";
import { WorkFolder } from "../sim/tools/work-folder.js";
import { runTool } from "../sim/tools/run-tool.js";

const SEGMENTS = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x27, 0x7f, 0x6f, 0x79, 0x79, 0x79, 0x79, 0x79, 0x79];
const TOOL_TIMEOUT_MS = 1_800_000;
const rounded = (value: number, digits: number = 2): number => Number(value.toFixed(digits));

async function withCpuSeconds<T>(work: () => T | Promise<T>): Promise<[T, number]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

/** Adds, subtracts, compares, and has five bitwise operations. */
function alu(width: number): wave.Logic {
  return wave.logicOfFunction(Struct({ a: UInt(width), b: UInt(width), op: UInt(3) }), ({ a, b, op }) => {
    const subtracts = op.bit(0);
    const sum = cat(a, subtracts)
      .extend(width + 2)
      .add(cat(mux(subtracts, b.not(), b), subtracts).extend(width + 2));
    const [result, carry] = [sum.shr(1).low(width), sum.bit(width + 1)];
    const less = cat(carry.not()).extend(width);
    return select(op, [result, result, a.and(b), less, a.or(b), a.xor(b), a.or(b).not(), a.and(b.not())]);
  }).logic;
}

function experiments(): void {
  const plan = (logic: wave.Logic, library: string, method: wave.BalancingMethod, spreadPs?: number): WavePlan =>
    planWaveStage(logic, { library: wave.loadDelayLibrary(library), method, spreadPs });
  const adder = wave.adderLogic(32);
  const plans = {
    "adder, greedy": plan(adder, "gates", "greedy", 0),
    "adder, greedy-narrow": plan(adder, "gates", "greedy-narrow", 0),
    "adder, greedy to 200 ps": plan(adder, "gates", "greedy", 200),
    "adder, exact to 200 ps": plan(adder, "gates", "exact", 200),
    "adder, exact": plan(adder, "gates", "exact", 0),
    "16 x 16 multiplier, levels": plan(wave.multiplierLogic(16), "blocks", "levels"),
    "4-bit ALU, levels": plan(alu(4), "blocks", "levels"),
    "32-bit ALU, levels": plan(alu(32), "blocks", "levels"),
    "seven segments, equal-depth": plan(wave.truthTable(SEGMENTS), "nand", "equal-depth"),
  };
  const rows = Object.entries(plans).map(([name, { before, after, rawSpeedup, netSpeedup, waves }]) => {
    const { gates, buffers, maxPs, spreadPs, area } = after.figures;
    const speedups = { raw: rounded(rawSpeedup), waves, net: rounded(netSpeedup) };
    const sizes = { gates, buffers, area, growth: rounded(area / before.figures.area) };
    return {
      name,
      beforePs: before.figures.maxPs,
      maxPs,
      spreadPs,
      C: rounded(spreadPs / maxPs, 3),
      ...speedups,
      ...sizes,
    };
  });
  console.table(rows);
}

async function growth(): Promise<void> {
  const rows = [];
  for (const [method, name] of [
    ["greedy", "gates"],
    ["levels", "blocks"],
    ["exact", "gates"],
  ] satisfies [wave.BalancingMethod, string][]) {
    const options = { library: wave.loadDelayLibrary(name), method, spreadPs: 0 };
    wave.balanceLogic(wave.multiplierLogic(12), options);
    for (const width of method === "exact" ? [16, 32] : [16, 32, 64]) {
      const [{ after }, seconds] = await withCpuSeconds(() => wave.balanceLogic(wave.multiplierLogic(width), options));
      const cells = after.figures.gates + after.figures.buffers;
      rows.push({ method, width, cells, "CPU s": rounded(seconds), "us a cell": rounded((1e6 * seconds) / cells, 0) });
    }
  }
  console.table(rows);
}

/** ABC matches inputs and outputs by their order, so this checks the order of the bits too. */
async function isEquivalent(netlist: string, rtl: readonly { name: string; text: string }[]): Promise<boolean> {
  const folder = new WorkFolder();
  try {
    const [options, original] = [{ cwd: folder.path, timeoutMs: TOOL_TIMEOUT_MS }, `original${extname(netlist)}`];
    copyFileSync(netlist, join(folder.path, original));
    const script =
      `read_verilog ${folder.write(rtl).join(" ")}; hierarchy -top wave_stage_logic; setattr -mod -unset keep_hierarchy; ` +
      "proc; flatten; techmap; write_blif balanced.blif";
    await runTool("yosys", ["-q", "-p", script], options);
    const { stdout } = await runTool("yosys-abc", ["-c", `cec -n -T 0 ${original} balanced.blif`], options);
    return stdout.includes("Networks are equivalent");
  } finally {
    folder.close();
  }
}

async function netlists(paths: readonly string[]): Promise<void> {
  const rows = [];
  for (const netlist of paths) {
    const [module, balanceSeconds] = await withCpuSeconds(() => wave.waveStage({ netlist }));
    const [{ files, report }, buildSeconds] = await withCpuSeconds(() => buildDesign({ module }));
    const rtl = files.flatMap(({ path, content }) =>
      path.startsWith("rtl/") ? { name: basename(path), text: String(content) } : [],
    );
    const figures = ["gates", "buffers", "waves", "rawSpeedup", "netSpeedup"].map(
      (key) => [key, report.figures?.[key]?.value] as const,
    );
    const equivalent = await isEquivalent(netlist, rtl);
    const cost = { "balance s": rounded(balanceSeconds), "build s": rounded(buildSeconds) };
    const peakMB = Math.round(process.resourceUsage().maxRSS / 1024);
    rows.push({ name: basename(netlist), ...Object.fromEntries(figures), equivalent, ...cost, peakMB });
    if (!equivalent) process.exitCode = 1;
  }
  console.table(rows);
}

if (process.argv.length > 2) await netlists(process.argv.slice(2));
else {
  experiments();
  await growth();
}
