import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runTool } from "tactus/sim";
import { scratch } from "../../support/scratch.js";

export const ORIGIN = 0x410000;

/** Assembles and links a Linux program, `a.out`. */
export async function link(text: string, architecture = "mips2", abi: 32 | 64 = 32) {
  const cwd = scratch({ "a.s": `.set noreorder\n.set noat\n.globl __start\n__start:\n${text}\n` });
  const run = (command: string, ...args: string[]) => runTool(command, args, { cwd, timeoutMs: 60_000 });
  await run(
    "mips-linux-gnu-as",
    `-march=${architecture}`,
    `-${abi}`,
    "-EB",
    "-mno-fix-loongson3-llsc",
    "a.s",
    "-o",
    "a.o",
  );
  await run(
    "mips-linux-gnu-ld",
    `-melf${abi}btsmip`,
    "-N",
    "-Ttext-segment=400000",
    "-Ttext",
    ORIGIN.toString(16),
    "a.o",
    "-o",
    "a.out",
  );
  await run("mips-linux-gnu-objcopy", "-O", "binary", "-j", ".text", "a.out", "a.bin");
  const bytes = readFileSync(join(cwd, "a.bin"));
  return { cwd, run, words: Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readUInt32BE(4 * at)) };
}
