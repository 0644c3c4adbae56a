import type { Memory } from "../ir/module.js";
import type { Clocking, Expr, NetWith, ReadPortRole, WritePortRole } from "../ir/nodes.js";
import { sliceOf, wiringKey } from "../ir/wiring.js";
import type { Page } from "./page.js";
import { bitsOf, literal, range } from "./text.js";

/** Quartus refuses a loop of more than 5,000 rounds. */
const LONGEST_LOOP = 4096;

function clockKey({ clock, edge }: Clocking): string {
  return `${edge} ${wiringKey(clock)}`;
}

/** Yosys overlooks the form of `printRead` where some bits of a word go unused, so the declaration says it too. */
export function memoryDeclaration({ name, width, depth, reads, inBlockRam }: Memory): string {
  const ignoresCollisions = reads.length > 0 && reads.every(({ role }) => role.clocking && role.collisionUndefined);
  const attributes = [...(ignoresCollisions ? ["no_rw_check"] : []), ...(inBlockRam ? ['ram_style = "block"'] : [])];
  return `${attributes.length > 0 ? `(* ${attributes.join(", ")} *) ` : ""}reg ${range(width)}${name} [0:${depth - 1}];`;
}

export function printMemory(page: Page, memory: Memory): void {
  const { lines, values } = page;
  values.user = memory.name;
  printContents(page, memory);
  // Ports on one clock share a block, which is what makes the later write win.
  for (const key of new Set(memory.writes.map(({ role }) => clockKey(role.clocking)))) {
    const ports = memory.writes.filter(({ role }) => clockKey(role.clocking) === key);
    page.paragraph();
    for (const port of ports.slice(0, 1)) lines.push(`  always ${page.event(port.role.clocking, false)} begin`);
    for (const port of ports) printWrite(page, port);
    lines.push("  end");
  }
  for (const port of memory.reads) printRead(page, port);
}

function printContents(page: Page, { initial, name, width, depth }: Memory): void {
  if (initial === undefined) return;
  const { lines } = page;
  const given = initial.findLastIndex((word) => word !== 0n) + 1;
  const index = page.freshName(`${name}_word`);
  page.paragraph();
  if (given < depth) lines.push(`  integer ${index};`);
  lines.push("  initial begin");
  initial.slice(0, given).forEach((word, at) => lines.push(`    ${name}[${at}] = ${literal(width, word)};`));
  for (let from = given; from < depth; from += LONGEST_LOOP) {
    const loop = `for (${index} = ${from}; ${index} < ${Math.min(from + LONGEST_LOOP, depth)}; ${index} = ${index} + 1)`;
    lines.push(`    ${loop} ${name}[${index}] = ${literal(width, 0n)};`);
  }
  lines.push("  end");
}

function lanesOf({ enables, memory }: WritePortRole): { enable: Expr; low: number; width: number }[] {
  const width = memory.width / enables.width;
  return Array.from({ length: enables.width }, (_, lane) => ({
    enable: sliceOf(enables, lane, 1),
    low: lane * width,
    width,
  }));
}

function printWrite(page: Page, port: NetWith<WritePortRole>): void {
  const { lines, values } = page;
  const { memory, address, data } = port.role;
  for (const { enable, low, width } of lanesOf(port.role)) {
    const target = bitsOf(`${memory.name}[${values.index(address)}]`, memory.width, low, width);
    lines.push(`    ${guard(page, enable)}${target} ${page.load(port)} ${values.text(sliceOf(data, low, width))};`);
  }
}

function guard({ values }: Page, enable: Expr): string {
  return enable.kind === "constant" && enable.value === 1n ? "" : `if (${values.text(enable)}) `;
}

function printRead(page: Page, port: NetWith<ReadPortRole>): void {
  const { lines, values } = page;
  const { memory, address, clocking, enable, collisionUndefined } = port.role;
  const word = `${memory.name}[${values.index(address)}]`;
  if (clocking === undefined) return page.assign(port, port.name, port.width, word);
  page.paragraph();
  lines.push(
    `  always ${page.event(clocking, false)} ${guard(page, enable)}begin`,
    `    ${port.name} ${page.load(port)} ${word};`,
  );
  // Yosys knows this form, and then adds no logic to decide the collision.
  for (const { role } of collisionUndefined ? memory.writes : []) {
    if (clockKey(role.clocking) !== clockKey(clocking)) continue;
    for (const lane of lanesOf(role)) {
      const collides = `${values.operand(lane.enable)} && ${values.operand(role.address)} == ${values.operand(address)}`;
      lines.push(
        `    if (${collides}) ${bitsOf(port.name, port.width, lane.low, lane.width)} ${page.load(port)} ${lane.width}'bx;`,
      );
    }
  }
  lines.push("  end");
}
