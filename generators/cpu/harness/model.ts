import { readFileSync } from "node:fs";
import { elaborate, instance, module, printVerilog, regNext } from "tactus";
import { buildVerilated } from "tactus/sim";
import { BOOT_VECTOR, NORMAL_VECTOR } from "../isa/control-registers.js";
import { FPR_BASE, FPR_HIGH_BASE } from "../isa/forms.js";
import { constantName } from "../isa/macros.js";
import { corePorts, passTrace } from "../ports.js";
import { mayBeLate } from "./bus-timing.js";
import type { Core } from "./core.js";
import { HOST, hostRegisters, MEMORY_BYTES } from "./host.js";

const built = new WeakMap<Core, Promise<string>>();

/** The path of a program that simulates the core. It is compiled once, and then found in the cache. */
export function modelOf(core: Core): Promise<string> {
  const model = built.get(core) ?? build(core);
  built.set(core, model);
  return model;
}

async function build({ module: processor, description }: Core): Promise<string> {
  // With a register on every input, Verilator evaluates the core once in each cycle and not three times.
  const harness = module("core_harness", corePorts(description), (io) => {
    const core = instance(processor, { interruptLevel: regNext(io.interruptLevel) }, { name: "core" });
    for (const bus of ["instructionBus", "dataBus"] as const) {
      core[bus].ready.set(regNext(io[bus].ready));
      core[bus].response.set(regNext(io[bus].response));
      io[bus].request.set(core[bus].request);
    }
    passTrace(core, io);
  });
  const macros = {
    HOST: `${HOST}u`,
    ...Object.fromEntries(Object.entries(hostRegisters).map(([name, at]) => [`HOST_${constantName(name)}`, at])),
    MEMORY_BYTES,
    NORMAL_VECTOR: `${NORMAL_VECTOR}u`,
    BOOT_VECTOR: `${BOOT_VECTOR}u`,
    THREADS: description.threads,
    INSTRUCTION_BUS_WORDS: description.instructionBusWords,
    DATA_BUS_WORDS: description.dataBusWords,
    DATA_MAY_BE_LATE: mayBeLate(description, "data"),
    ...{ DOUBLES: Number(description.doubles === true), FPR_BASE, FPR_HIGH_BASE },
    "EACH_COMMIT(F)": Array.from({ length: description.commitWidth }, (_, lane) => `F(${lane})`).join(" "),
  };
  const defines = Object.entries(macros).map(([name, value]) => `#define ${name} ${value}\n`);
  return buildVerilated({
    files: printVerilog(elaborate(harness)),
    top: harness.name,
    main: defines.join("") + readFileSync(new URL("./main.cpp", import.meta.url), "utf8"),
    flags: ["--no-timing", "-O3", "--x-assign", "fast", "--x-initial", "unique"],
  });
}
