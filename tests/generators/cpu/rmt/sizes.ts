import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Module, VerilogFile } from "tactus";
import { runTool } from "tactus/sim";
import { cacheFolder } from "../../../../sim/tools/cache-folder.js";
import { scratch } from "../../../support/scratch.js";
import { verilogOf } from "../../../support/verilog.js";

/** How many there are of each kind of cell. */
type Cells = Map<string, number>;

const LUTS_IN: Record<string, number> = {
  ...{ RAM32M: 4, RAM64M: 4, RAM32X1D: 2, RAM64X1D: 2, RAM128X1D: 4, SRL16E: 1, SRLC32E: 1 },
  ...{ RAM32X1S: 1, RAM64X1S: 1, RAM128X1S: 2, RAM256X1S: 4 },
};
const timeoutMs = 3 * 3_600_000;

/** Runs Yosys, unless the same version has had the same files and script before. */
async function cellsOf(files: readonly VerilogFile[], top: string, commands: readonly string[]): Promise<Cells> {
  const script = [...commands, `tee -q -o sizes.txt stat ${top}`].join("; ");
  const { stdout: version } = await runTool("yosys", ["-V"], { timeoutMs });
  const key = createHash("sha256")
    .update(JSON.stringify([version, script, files]))
    .digest("hex");
  const kept = join(cacheFolder("sizes"), `${top}-${key}.txt`);
  if (!existsSync(kept)) {
    const cwd = scratch(Object.fromEntries(files.map(({ name, text }) => [name, text])));
    await runTool("yosys", ["-q", "-p", script], { cwd, timeoutMs });
    writeFileSync(`${kept}.draft`, readFileSync(join(cwd, "sizes.txt")));
    renameSync(`${kept}.draft`, kept);
  }
  const listed = readFileSync(kept, "utf8").split("Number of cells")[1]!;
  return new Map([...listed.matchAll(/^ +(\S+) +(\d+)$/gm)].map(([, name, count]) => [name!, Number(count)]));
}

/** Each LUT counts as one, however few inputs it has. It throws on a latch, or on a cell that is not mapped. */
export function sizeOf(cells: Cells) {
  const strays = [...cells.keys()].filter((name) => /^(\$|LD|RAM(?!B))/.test(name) && !(name in LUTS_IN));
  if (strays.length > 0) throw new Error(`Synthesis left ${strays.join(", ")}.`);
  const total = (weight: (name: string) => number) =>
    [...cells].reduce((sum, [name, count]) => sum + count * weight(name), 0);
  const lutsAsMemory = total((name) => LUTS_IN[name] ?? 0);
  return {
    luts: total((name) => Number(/^(LUT\d|INV)$/.test(name))) + lutsAsMemory,
    lutsAsMemory,
    flipFlops: total((name) => Number(name.startsWith("FD"))),
    blockRams: total((name) => (name === "RAMB36E1" ? 1 : name === "RAMB18E1" ? 0.5 : 0)),
    multipliers: total((name) => Number(name === "DSP48E1")),
  };
}

const namesOf = (files: readonly VerilogFile[]) => files.map(({ name }) => name).join(" ");

/** Synthesises a core for the 7 series as a whole and without its trace ports, as a board would have it. */
export function flatCells(core: Module) {
  const files = verilogOf(core, "xilinx");
  const trace = ["commits_*", "stored_*", "loaded_*", "woken"].map((name) => `${core.name}/o:${name}`);
  return cellsOf(files, core.name, [
    `read_verilog ${namesOf(files)}`,
    `delete -output ${trace.join(" ")}`,
    `synth_xilinx -top ${core.name} -noiopad -flatten`,
  ]);
}

/** Synthesises each distinct module once and alone, and gives its cells with those of all its instances. */
export async function cellsByModule(core: Module) {
  const files = new Map(verilogOf(core, "xilinx").map((file) => [file.name.replace(/\.v$/, ""), file]));
  const done = new Map<string, Cells>();
  const visit = async (top: string): Promise<Cells> => {
    const file = files.get(top)!;
    // Only the ports of the modules inside it matter.
    const inner = [...files]
      .filter(([name]) => new RegExp(`^ +${name} \\w+ \\(`, "m").test(file.text))
      .map(([, { name, text }]) => ({ name, text: `${/^module [^;]*;/m.exec(text)![0]}\nendmodule\n` }));
    const own = await cellsOf([file, ...inner], top, [
      ...(inner.length > 0 ? [`read_verilog -lib ${namesOf(inner)}`] : []),
      `read_verilog ${file.name}`,
      `synth_xilinx -top ${top} -noiopad -noclkbuf -nowidelut`,
    ]);
    const all: Cells = new Map();
    for (const [kind, instances] of own) {
      const parts = files.has(kind) ? (done.get(kind) ?? (await visit(kind))) : new Map([[kind, 1]]);
      for (const [name, count] of parts) all.set(name, (all.get(name) ?? 0) + count * instances);
    }
    done.set(top, all);
    return all;
  };
  await visit(core.name);
  return done;
}
