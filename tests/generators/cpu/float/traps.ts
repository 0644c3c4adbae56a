import type { Module } from "tactus";
import { scalarExtensionGroups } from "../../../../generators/cpu/float/table.js";
import { spellingsOf } from "../../../../generators/cpu/isa/rows.js";
import { runC } from "../../../support/programs.js";

export const scalarRows = Object.values(scalarExtensionGroups).flat();

/** Runs every spelling of the rows once, and gives how many do not raise "reserved instruction". */
export async function countUntrapped(core: Module, rows: typeof scalarRows) {
  const words = rows.flatMap(spellingsOf).map(({ match }) => match);
  const program = `#include <rmt.h>
static volatile int left = ${words.length};
static void skip(unsigned code) { left--; rmt_write(RMT_OWN_EXCEPTION_PC, rmt_read(RMT_OWN_EXCEPTION_PC) + 4); }
int main(void) {
  rmt_on_exception(RMT_RESERVED_INSTRUCTION, skip);
  __asm__ volatile(".word ${words.join(", ")}" : : : "memory");
  return left;
}`;
  return (await runC(core, program)).exitCode;
}
