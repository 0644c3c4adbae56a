import { createHash } from "node:crypto";
import type { ReportPart } from "tactus";
import { rangeText } from "../bus/address-map.js";
import { type Macro, registerHeader } from "../registers/header.js";
import { registerManual } from "../registers/manual.js";
import type { Plan } from "../system/plan.js";

const PAGE_BYTES = 2 ** 24;
/** A loader and a host with different protocols must have different signatures. */
const LOADER_PROTOCOL = 1;

export const clockHz = ({ clock }: Plan): number =>
  clock === undefined ? 0 : Number((1e12 / clock.ps).toPrecision(5));

/** The 16 MB pages that hold some window, devices first. */
function pagesOf({ windows }: Plan): number[] {
  const pages = windows.flatMap(({ base, bytes }) =>
    Array.from({ length: Math.ceil(bytes / PAGE_BYTES) }, (_, page) => Math.floor(base / PAGE_BYTES) + page),
  );
  return [...new Set(pages)].filter((page) => page > 0).reverse();
}

/** The text of `soc-registers.h`. */
export function systemHeader(plan: Plan): string {
  const general: Macro[] = [
    { name: "SOC_RAM_BYTES", value: `${plan.programBytes}u`, description: "From address 0" },
    ...(plan.clock === undefined ? [] : [{ name: "SOC_CLOCK_HZ", value: `${clockHz(plan)}u` }]),
    ...(plan.console === undefined ? [] : [{ name: "SOC_CONSOLE", value: "1", description: "stdio.h uses the UART" }]),
    ...(plan.core.description.absentRegisters?.includes("interruptWait")
      ? []
      : [{ name: "SOC_CORE_TAKES_INTERRUPTS", value: "1" }]),
    ...(plan.core.description.oneInterruptMask ? [{ name: "SOC_THREADS_SHARE_INTERRUPTS", value: "1" }] : []),
    { name: "SOC_PAGES", value: `{${pagesOf(plan).join(", ")}}`, description: "The other 16 MB pages in use" },
  ];
  return `/* Written by Tactus. soc.h includes it. */\n#pragma once\n\n${registerHeader(plan.peripherals, general)}`;
}

function addressRows({ programBytes, windows }: Plan): string[][] {
  return [{ name: "RAM", base: 0, bytes: programBytes }, ...windows].map((each) => [each.name, rangeText(each)]);
}

/** The text of `registers.md`. */
export function systemManual(plan: Plan): string {
  const table = addressRows(plan).map((row) => `| ${row.join(" | ")} |\n`);
  const map = `# Registers\n\n| Window | Addresses |\n|---|---|\n${table.join("")}`;
  return [map, ...plan.peripherals.map(registerManual)].join("\n");
}

export function systemReport(plan: Plan, image: Uint32Array): ReportPart {
  return {
    figures: {
      programBytes: { label: `Program, in a RAM of ${plan.programBytes}`, value: image.byteLength, unit: "bytes" },
    },
    tables: [{ title: "Addresses", columns: ["Window", "Addresses"], rows: addressRows(plan) }],
  };
}

/** Equal for two systems only if their headers define the same, so that a program for one suits the other. */
export function signatureOf(headers: readonly string[]): number {
  const definitions = headers.join("").replace(/\/\*.*?\*\//g, "");
  return createHash("sha256").update(`${LOADER_PROTOCOL}${definitions}`).digest().readUInt32BE();
}
