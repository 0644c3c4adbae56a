import { contextRegisterBases, coreRegisters, ownRegister, type ThreadRegister } from "../isa/control-registers.js";
import { disassemble, hex } from "../isa/disassembler.js";
import { symbolAt } from "../software/elf.js";
import { trapRegisters } from "../traps/layout.js";
import type { ProgramCode, Site } from "./code.js";
import { findDependences } from "./dependences.js";
import { findSystemAccesses } from "./system-registers.js";

/** Something that a program needs of a core, and one place that shows it. */
export interface CoreNeed {
  /** An instruction, a bypass or interlock, or an option that adds system registers. */
  readonly kind: "instruction" | "hazard" | "registers";
  /** As in the options: `div`, `load-use-a` or `counters`. */
  readonly resource: string;
  /** The name of the program. */
  readonly program: string;
  /** Of the instruction that needs it. */
  readonly address: number;
  /** That instruction and its place, in words. */
  readonly reason: string;
  /** False if the instruction reaches a system register whose number cannot be told from the code. */
  readonly isCertain: boolean;
}

const ofThread = (name: ThreadRegister): number[] => [ownRegister(name), contextRegisterBases[name] ?? -1];
const REGISTERS_OF = {
  counters: [coreRegisters.cyclesLow, coreRegisters.cyclesHigh, ...ofThread("instructions")],
  interrupts: [coreRegisters.exceptionBase, ...ofThread("interruptWait"), ...ofThread("interruptLevel")],
  traps: Object.values<number>(trapRegisters),
};

/** All that a program needs, each thing once. */
export function needsOf(code: ProgramCode): CoreNeed[] {
  const describe = ({ address, word }: Site): string => {
    const symbol = symbolAt(code.program, address);
    return `${disassemble(word, address)} at ${hex(address)}${symbol === undefined ? "" : ` (${symbol})`}`;
  };
  const need = (kind: CoreNeed["kind"], resource: string, site: Site, detail: string = ""): CoreNeed => ({
    ...{ kind, resource, program: code.name, address: site.address },
    ...{ reason: describe(site) + detail, isCertain: true },
  });
  const firstUses = new Map<string, Site>();
  for (const site of code.sites) if (!firstUses.has(site.row.name)) firstUses.set(site.row.name, site);
  const accesses = findSystemAccesses(code);
  const unknown = accesses.find(({ numbers }) => numbers === undefined);
  return [
    ...[...firstUses].map(([name, site]) => need("instruction", name, site)),
    ...[...findDependences(code)].map(([name, { producer, consumer }]) =>
      need("hazard", name, consumer, `, after ${describe(producer)}`),
    ),
    ...Object.entries(REGISTERS_OF).flatMap(([option, registers]) => {
      const sure = accesses.find(({ numbers }) => numbers?.some((number) => registers.includes(number)));
      if (sure !== undefined) return need("registers", option, sure.site);
      if (unknown === undefined) return [];
      return { ...need("registers", option, unknown.site, ", which may name any register"), isCertain: false };
    }),
  ];
}
