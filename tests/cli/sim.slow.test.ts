import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tactus } from "../support/cli.js";
import { scratch } from "../support/scratch.js";

const SQUARE = ["stp-line", "--set", "logic=square", "--set", "width=16", "--set", "stages=3"];
const read = (...path: string[]) => readFileSync(join(...path), "utf8");

const design = (testbench: string) => `
import { Bool, module, ns, output } from "tactus";
import { withTestbench } from "tactus/sim";
const one = module("one", { y: output(Bool) }, (io) => io.y.set(true));
export default ${testbench};
`;

/** Runs a built folder's testbench with nothing but Icarus. */
function runAlone(folder: string) {
  const { files } = JSON.parse(read(folder, "manifest.json"));
  expect(spawnSync("iverilog", ["-o", "alone", ...files.simulation], { cwd: folder }).status).toBe(0);
  expect(spawnSync("iverilog", ["-o", "alone", ...files.simulation, ...files.testbench], { cwd: folder }).status).toBe(
    0,
  );
  return spawnSync("vvp", ["alone"], { cwd: folder, encoding: "utf8" });
}

test.each(["icarus", "verilator"])("a line passes on %s, under paths with spaces and accents", async (simulator) => {
  const cwd = join(scratch(), "dépôt 回路");
  mkdirSync(join(cwd, "tëmp $x"), { recursive: true });
  const args = ["--sim", simulator, "--seeds", "5", "--shard", "2/2", "--waves", "--junit", "ré ports/j.xml", "--json"];
  const { status, stdout, stderr } = await tactus(["sim", ...SQUARE, ...args, "--out", "mön out"], {
    cwd,
    env: { TMPDIR: join(cwd, "tëmp $x") },
  });
  expect([status, stderr]).toEqual([0, ""]);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ passed: true, runs: 2, failures: 0, seeds: [{ seed: 2 }, { seed: 4 }] });
  expect(result.checks).toBeGreaterThan(100);
  expect(read(cwd, "mön out/waves/seed-4.vcd")).toMatch(/\$var wire +1 \S+ p2 [^]*#\d{7}/);
  expect(read(cwd, "ré ports/j.xml")).toMatch(/tests="2" failures="0"[^]*name="seed 4"/);
  expect(readdirSync(join(cwd, "tëmp $x"))).toEqual([]);
  expect(runAlone(join(cwd, "mön out"))).toMatchObject({ status: 0, stdout: expect.stringMatching(/^PASS/m) });
});

test("a line with no send delay exits 1 and names the race, with or without Tactus", async () => {
  const cwd = scratch();
  const { status, stderr } = await tactus(["sim", ...SQUARE, "--set", "sendDelay=0", "--junit", "j.xml"], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: seed 1, at .*: the setup race stage0->stage1.setup was lost/m);
  expect(read(cwd, "j.xml")).toMatch(/failures="4"[^]*<failure message="the setup race stage0-&gt;stage1/);
  const alone = runAlone(join(cwd, "rtl-out/stp-line"));
  expect([alone.status, alone.stdout]).toEqual([1, expect.stringContaining("FAIL: the setup race")]);
});

test("a design's results join the JSON, and cannot replace its fields", async () => {
  const body = `tb.process("main", () => { tb.expect(io.y, true); tb.result("solutions", 7); tb.result("runs", 9); tb.print("hello"); })`;
  const cwd = scratch({ "one.ts": design(`withTestbench(one, (tb, io) => ${body})`) });
  const { stdout, stderr } = await tactus(["sim", "one.ts", "--json"], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ passed: true, runs: 1, checks: 1, solutions: 7, testbench: "declared" });
  expect(stderr).toBe("hello\n");
});

test("a design with no testbench is told what was not checked", async () => {
  const cwd = scratch({ "one.ts": design("one") });
  const onIcarus = await tactus(["sim", "one.ts"], { cwd });
  expect(onIcarus).toMatchObject({ status: 0, stderr: expect.stringContaining("no output was compared") });
  expect(onIcarus.stdout).not.toMatch(/pass/i);
  const onVerilator = await tactus(["sim", "one.ts", "--sim", "verilator"], { cwd });
  expect(onVerilator).toMatchObject({ status: 2, stderr: expect.stringContaining("can check nothing") });
});

test.each([
  [["--sim", "icarsu"], 'The nearest is "icarus"'],
  [["--seeds", "0"], "--seeds must be"],
  [["--seed", "1.5"], "--seed must be"],
  [["--shard", "3/2"], "--shard must be"],
  [["--junit", "."], "Cannot write the JUnit file"],
])("refuses %j before it builds", async (args, message) => {
  const cwd = scratch();
  expect(await tactus(["sim", "qsr", ...args], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(join(cwd, "rtl-out"))).toBe(false);
});

test("a missing simulator and a run that takes too long exit 3", async () => {
  const endless = `withTestbench(one, (tb, io) => tb.process("main", () => tb.while(io.y, () => { tb.expect(io.y, true); tb.delay(ns(1)); })))`;
  const cwd = scratch({ "one.ts": design(endless) });
  const missing = await tactus(["sim", "qsr"], { cwd, env: { PATH: cwd } });
  expect(missing).toMatchObject({ status: 3, stderr: expect.stringContaining("apt-get install iverilog") });
  const slow = await tactus(["sim", "one.ts", "--timeout", "1"], { cwd });
  expect(slow).toMatchObject({ status: 3, stderr: expect.stringContaining("did not finish within 1 s") });
});
