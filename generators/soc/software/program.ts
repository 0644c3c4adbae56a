import { fileURLToPath } from "node:url";
import { readTextFile, RequestError } from "tactus";
import { buildProgram, type CompiledProgram } from "../../cpu/software/compile.js";
import { type Runtime, runtimeFor } from "../../cpu/software/runtime.js";
import type { Plan } from "../system/plan.js";
import { systemHeader } from "./describe.js";

/** Below this, code is optimised for size and `printf` leaves out floating point, which takes 4 KB. */
const SMALL_RAM_BYTES = 12_288;

export function systemRuntime(plan: Plan): Runtime {
  const runtime = runtimeFor(plan.core.description, plan.programBytes);
  const folder = fileURLToPath(new URL("./runtime/", import.meta.url));
  return {
    ...runtime,
    sources: ["soc.c", "console.c"].map((name) => folder + name),
    headers: {
      ...runtime.headers,
      "soc.h": readTextFile(`${folder}soc.h`, "header"),
      "link.h": readTextFile(`${folder}link.h`, "header"),
      "soc-registers.h": systemHeader(plan),
    },
    flags: [...runtime.flags, ...(plan.ramBytes < SMALL_RAM_BYTES ? ["-Os", "-DRMT_INTEGER_PRINTF"] : [])],
  };
}

export async function compileProgram(
  plan: Plan,
  files: readonly string[],
  flags: readonly string[],
): Promise<CompiledProgram> {
  const runtime = systemRuntime(plan);
  const program = await buildProgram(files, runtime, flags);
  const { memoryBytes, stackBytes } = runtime;
  const has = (symbol: string): boolean => program.symbols.some(({ name }) => name === symbol);
  if (has("__rmt_reset") && !has("__soc_has_run"))
    throw new RequestError(
      `${files.join(", ")} was built for tactus run, which has another RAM and console. Give its sources.`,
    );
  const used = program.symbols.find(({ name }) => name === "__bss_end")?.address ?? program.image.byteLength;
  if (used + stackBytes <= memoryBytes) return program;
  throw new RequestError(
    `The program does not fit: it takes ${used} bytes and the stack ${stackBytes}, ` +
      `and the RAM has ${memoryBytes}. Raise ramBytes.`,
  );
}
