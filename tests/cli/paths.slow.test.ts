import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repository, tactus } from "../support/cli.js";
import { scratch } from "../support/scratch.js";

const ODD = "mön 回路 50% #1 $x 'y'";
const DESIGN = `import { Bool, input, module, output, reg, UInt } from "tactus";
export default module("top", { clk: input(Bool), led: output(UInt(2)) }, (io) => {
  const count = reg(UInt(2), START);
  count.set(count.add(1));
  io.led.set(count);
});
`;

/** The working folder, the temporary folder, the cache and every named file have odd names. */
function oddPlace() {
  const cwd = join(scratch(), ODD);
  cpSync(join(repository, "tests/readers/fixtures"), join(cwd, ODD), { recursive: true });
  cpSync(join(repository, "tests/compatibility/fixtures"), join(cwd, ODD), { recursive: true });
  writeFileSync(join(cwd, ODD, "dé sign.ts"), DESIGN.replace("START", "0"));
  writeFileSync(join(cwd, ODD, "wröng.ts"), DESIGN.replace("START", "4"));
  writeFileSync(join(cwd, ODD, "mäin 1.c"), '#include <stdio.h>\nint main(void) { puts("hej"); return 0; }\n');
  mkdirSync(join(cwd, "tëmp dir"));
  return { cwd, env: { TMPDIR: join(cwd, "tëmp dir"), TACTUS_CACHE: join(cwd, "cäche dir") } };
}

test.each([
  ["init|@/new", 0, /package\.json/],
  ["list|@/dé sign.ts", 0, /no options/],
  ["build|@/wröng.ts", 1, /wröng\.ts:3:\d+: \[literal-range\][^]*const count = reg/],
  ["build|stp-line|--config|@/config/v1.json|--delays|@/delays/v1.json|--out|@/out", 0, /Built stp_line/],
  ["build|@/dé sign.ts|--board|@/board/v1.json|--pins|@/pins.xdc", 0, /Built top/],
  ["sim|wave-stage|--set|netlist=@/adder.v|--set|library=@/delay-library/v1.json|--set|vectors=20", 0, /Passed/],
  ["sim|exhaustive-search|--set|file=@/formula.cnf", 0, /Passed/],
  ["close|@/dé sign.ts|--board|ice40-hx8k|--pins|@/pins.pcf|--out|@/out", 0, /top\.bin/],
  ["timing|@/output-folder/v1|--report|@/path-delays/v1.json", 1, /20 of 21 races hold/],
  ["run|@/mäin 1.c|--core|five-stage|--trace|@/lög.txt|--out|@/out", 0, /hej/],
])("%s works with spaces and other letters in every path", async (line, expected, message) => {
  const { status, stdout, stderr } = await tactus(line.replaceAll("@", () => ODD).split("|"), oddPlace());
  expect(stdout + stderr).toMatch(message);
  expect(status).toBe(expected);
});
