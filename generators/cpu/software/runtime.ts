import { fileURLToPath } from "node:url";
import type { CoreDescription } from "../harness/core.js";
import { HOST, hostRegisters, MEMORY_BYTES } from "../harness/host.js";
import {
  cacheRegisters,
  contextRegisterBases,
  coreRegisters,
  mmuRegisters,
  ownRegister,
  threadRegisters,
} from "../isa/control-registers.js";
import { hex } from "../isa/disassembler.js";
import { assemblerMacros, constantName } from "../isa/macros.js";
import { exceptionCodes } from "../isa/operations.js";
import { hasFloatRegisters, instructionGroups, instructionsWith } from "../isa/table.js";
import { trapConstants } from "../traps/header.js";
import { floatRegisterMacros, HARD_FLOAT_FLAGS } from "./hard-float.js";
import { intrinsicsOf } from "./intrinsics.js";

/** The library and start-up code that programs are linked with. */
export interface Runtime {
  /** Holds its `.c` and `.S` files, `link.ld` and `include/`. */
  readonly folder: string;
  /** More sources, whose weak definitions go before those in `folder`. They see its own headers too. */
  readonly sources?: readonly string[] | undefined;
  /** More headers, by name. */
  readonly headers: Readonly<Record<string, string>>;
  /** Assembly text that goes before every file. */
  readonly macros: string;
  /** What the core needs of the compiler. */
  readonly flags: readonly string[];
  /** What it needs besides to use a floating-point unit. It does if these are given, unless told `-msoft-float`. */
  readonly hardFloatFlags?: readonly string[] | undefined;
  readonly memoryBytes: number;
  /** Kept free of the heap, at the top of memory. */
  readonly stackBytes: number;
}

/** With no HI and LO, $24 and $25 stand in for them, and these macros for the instructions that use them. */
const WITHOUT_HI_LO = {
  flags: ["-ffixed-24", "-ffixed-25", "-fno-delayed-branch", "-mno-check-zero-division"],
  macros: [
    ...["mult", "multu"].map((name) => `.macro ${name} a, b\nrmt.${name} $24, \\a, \\b\nrmt.${name}h $25, \\a, \\b`),
    ...["", "u"].map((u) => `.macro div${u} zero, a, b\nrmt.div${u} $24, \\a, \\b\nrmt.rem${u} $25, \\a, \\b`),
    ...[".macro mflo to\nmove \\to, $24", ".macro mfhi to\nmove \\to, $25"],
    ...[".macro mtlo from\nmove $24, \\from", ".macro mthi from\nmove $25, \\from"],
  ].map((macro) => `${macro}\n.endm\n`),
};

/** The start-up code, C library and `rmt.h` for a core whose RAM starts at address 0. */
export function runtimeFor(description: CoreDescription, memoryBytes: number = MEMORY_BYTES): Runtime {
  const rewrites = !description.mips2Compat && !description.omitted?.includes("mult");
  const threadRows = instructionGroups["Threads"] ?? [];
  const ownRows = instructionsWith(description).filter((row) => row.native && !threadRows.includes(row));
  return {
    folder: fileURLToPath(new URL("../runtime/", import.meta.url)),
    headers: { "rmt-core.h": coreHeader(description), "rmt-intrinsics.h": intrinsicsOf(ownRows) },
    macros:
      assemblerMacros() +
      (hasFloatRegisters(description) ? floatRegisterMacros() : "") +
      (rewrites ? WITHOUT_HI_LO.macros.join("") : ""),
    flags: rewrites ? WITHOUT_HI_LO.flags : [],
    hardFloatFlags: description.float === true ? HARD_FLOAT_FLAGS : undefined,
    memoryBytes,
    stackBytes: Math.max(memoryBytes / 16, 1024),
  };
}

function coreHeader(core: CoreDescription): string {
  const constants = (prefix: string, values: Readonly<Record<string, number | boolean>>): string[] =>
    Object.entries(values).map(([name, value]) => `#define RMT_${prefix}${constantName(name)} ${hex(Number(value))}`);
  const { threads, priorityBits, contextCache, mips2Compat, sharedRegisters, timers, counters, tlbEntries } = core;
  const threadRows = (instructionGroups["Threads"] ?? []).filter(({ name }) => !core.omitted?.includes(name));
  return [
    ...constants("", {
      threads,
      priorityBits,
      contextCache,
      mips2Compat,
      sharedRegisters,
      timers,
      counters,
      tlbEntries,
    }),
    ...constants("", {
      caches: (core.instructionCache ?? core.dataCache) !== undefined,
      threadControl: threadRows.length > 0,
      floatRegisters: hasFloatRegisters(core),
      ...{ float: core.float === true, int64: core.int64 === true, simd: core.simd === true },
    }),
    ...constants("OWN_", Object.fromEntries(threadRegisters.map((name) => [name, ownRegister(name)]))),
    ...constants("CONTEXT_", contextRegisterBases),
    ...constants("", { ...coreRegisters, ...exceptionCodes, host: HOST }),
    ...constants("CACHE_", cacheRegisters),
    ...constants("MMU_", mmuRegisters),
    ...constants("HOST_", hostRegisters),
    ...Object.entries(trapConstants(core)).flatMap(([prefix, values]) => constants(prefix, values)),
    `#define RMT_THREAD_INSTRUCTIONS ${threadRows.map(({ name, form }) => `RMT_WITH_${form.operands.length - 1}(${name})`).join(" ")}`,
    "",
  ].join("\n");
}
