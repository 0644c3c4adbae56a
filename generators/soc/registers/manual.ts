import { hex } from "../../cpu/isa/disassembler.js";
import { rangeText } from "../bus/address-map.js";
import type { Peripheral } from "../peripheral.js";
import { type FieldAccess, type Field, isStored, type ListedRegister, listRegisters } from "./description.js";
import { cName } from "./header.js";

const ACCESS: Readonly<Record<FieldAccess, string>> = {
  "read-write": "read, write",
  read: "read",
  write: "write",
  pulse: "1 acts",
  "write-1-clears": "read, 1 clears",
  "write-0-clears": "read, 0 clears",
};

const plain = (text: string): string => text.replace(/\s+/g, " ").replace(/[\\|<]/g, "\\$&");
const row = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;

function fieldRow(name: string, each: Field): string {
  const reset = each.reset > 9 ? `0x${each.reset.toString(16)}` : String(each.reset);
  const bits = each.isFlag ? String(each.low) : `${each.high}:${each.low}`;
  const texts = [ACCESS[each.access], isStored(each) ? reset : "", plain(each.description)];
  return row(["", `\`_${cName(name)}\``, bits, ...texts]);
}

function registerRows(owner: string, each: ListedRegister): string[] {
  const offset = `0x${each.offset.toString(16)}${each.channels ? ` + 0x${each.channels.stride.toString(16)} n` : ""}`;
  const name = `**\`${cName(owner, each.name)}${each.channels ? "(n)" : ""}\`**`;
  const condition = each.onlyWhile === undefined ? "" : `. Only while ${each.onlyWhile}`;
  return [
    row([offset, name, "", "", "", plain(each.description + condition)]),
    ...Object.entries(each.fields).map(([key, field]) => fieldRow(key, field)),
  ];
}

/** A section of Markdown with the addresses, interrupts and registers of a peripheral. */
export function registerManual({ name, description, window, registers, memories, interrupts }: Peripheral): string {
  const facts = [
    `${plain(description)}.`,
    ...(window === undefined ? [] : [`Its base is ${hex(window.base)}.`]),
    ...(interrupts.length === 0 ? [] : [`It interrupts on ${interrupts.join(", ")}.`]),
  ];
  const windows = Object.entries(memories).map(
    ([key, each]) => `- \`${cName(name, key)}\`, ${rangeText(each)}: ${plain(each.description)}.`,
  );
  const rows = listRegisters(registers).flatMap((each) => registerRows(name, each));
  const heading = [row(["Offset", "Name", "Bits", "Access", "Reset", "Meaning"]), "|---|---|---|---|---|---|"];
  const parts = [[`## ${name}`], [facts.join(" ")], windows, rows.length === 0 ? [] : [...heading, ...rows]];
  return parts.flatMap((lines) => (lines.length === 0 ? [] : [`${lines.join("\n")}\n`])).join("\n");
}
