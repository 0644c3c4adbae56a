import { refuse } from "tactus";
import { hex } from "../../cpu/isa/disassembler.js";
import { constantName } from "../../cpu/isa/macros.js";
import type { Peripheral } from "../peripheral.js";
import { listRegisters, maskOf } from "./description.js";

/** A macro of C. Its name may end in a parameter. */
export interface Macro {
  readonly name: string;
  readonly value: string;
  readonly description?: string;
}

const word = (value: number): string => `${hex(value)}u`;

export function cName(...parts: readonly string[]): string {
  return parts.map(constantName).join("_");
}

/** The addresses, masks and interrupt numbers of a peripheral. */
function macrosOf({ name, description, window, registers, memories, interrupts, constants }: Peripheral): Macro[] {
  const counts = Object.entries(registers).flatMap(([key, each]) =>
    "count" in each ? [{ name: cName(name, key), value: String(each.count) }] : [],
  );
  const ofRegisters = listRegisters(registers).flatMap((each): Macro[] => {
    const [prefix, address] = [cName(name, each.name), word((window?.base ?? 0) + each.offset)];
    const fields = Object.entries(each.fields).flatMap(([key, field]): Macro[] => [
      { name: `${prefix}_${cName(key)}`, value: word(maskOf(field)), description: field.description },
      ...(field.isFlag || field.low === 0 ? [] : [{ name: `${prefix}_${cName(key)}_SHIFT`, value: `${field.low}` }]),
    ]);
    const place = each.channels
      ? { name: `${prefix}(n)`, value: `(${address} + ${each.channels.stride} * (n))` }
      : { name: prefix, value: address };
    return [{ ...place, description: each.description }, ...fields];
  });
  return [
    { name: `SOC_HAS_${cName(name)}`, value: "1", description },
    ...(window === undefined ? [] : [{ name: `${cName(name)}_BASE`, value: word(window.base) }]),
    ...interrupts.map((channel, at) => ({
      name: `${cName(name)}_IRQ${interrupts.length === 1 ? "" : at}`,
      value: String(channel),
    })),
    ...Object.entries(memories).flatMap(([key, each]) => [
      { name: cName(name, key), value: word(each.base), description: each.description },
      { name: `${cName(name, key)}_BYTES`, value: word(each.bytes) },
    ]),
    ...Object.entries(constants).map(([key, value]) => ({ name: cName(name, key), value: `${value}u` })),
    ...counts,
    ...ofRegisters,
  ];
}

/** Keeps any text inside a comment of one line. */
function comment(text: string): string {
  return `/* ${text.replace(/\s+/g, " ").replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& ")} */`;
}

/** The macros of some peripherals, after those of the system itself. Two of one name are refused. */
export function registerHeader(peripherals: readonly Peripheral[], general: readonly Macro[] = []): string {
  const groups = [general, ...peripherals.map(macrosOf)];
  const seen = new Set<string>();
  for (const { name } of groups.flat()) {
    const bare = name.replace("(n)", "");
    if (seen.has(bare)) refuse(`Two things would be called ${bare} in C. Rename one.`);
    seen.add(bare);
  }
  const line = ({ name, value, description }: Macro): string =>
    `#define ${name} ${value}${description ? ` ${comment(description)}` : ""}\n`;
  return groups.map((macros) => macros.map(line).join("")).join("\n");
}
