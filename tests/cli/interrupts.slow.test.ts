import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { startTactus, tactus } from "../support/cli.js";
import { snapshot } from "../support/folder.js";
import { scratch } from "../support/scratch.js";

const INPUTS = {
  "main.c": "int main(void) { return 0; }\n",
  "and.v": "module both(input a, input b, output y); assign y = a & b; endmodule\n",
  "kept/log.txt": "an earlier log",
  "kept/junit.xml": "an earlier report",
};
const RUN = "run main.c --core five-stage --sim icarus --trace kept/log.txt";

/** For each command line, a tool that it starts. */
const commands = [
  ["sim qsr --seed 1 --junit kept/junit.xml", "vvp", "SIGINT"],
  ["sim qsr --seed 1", "iverilog", "SIGTERM"],
  ["close qsr --board ice40-hx8k", "yosys", "SIGINT"],
  ["build wave-stage --set netlist=and.v", "yosys", "SIGHUP"],
  [RUN, "mips-linux-gnu-gcc", "SIGTERM"],
  [RUN, "vvp", "SIGINT"],
] as const;

function withStandIn(tool: string, script: (cwd: string) => string) {
  const cwd = scratch(INPUTS);
  mkdirSync(join(cwd, "tmp"));
  writeFileSync(join(cwd, tool), `#!/bin/sh\n${script(cwd)}\n`, { mode: 0o755 });
  return { cwd, env: { PATH: `${cwd}:${process.env.PATH}`, TMPDIR: join(cwd, "tmp") } };
}

const isRunning = (pid: string) =>
  /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout);

test.each(commands)(
  "%s, stopped during %s by %s, leaves no process and no partial file",
  async (line, tool, signal) => {
    // The stand-in has a child of its own, as make has.
    const place = withStandIn(
      tool,
      (cwd) => `sleep 60 &\necho $$ $! > "${cwd}/part"\nmv "${cwd}/part" "${cwd}/pids"\nwait`,
    );
    const kept = snapshot(join(place.cwd, "kept"));
    const { child, ended } = startTactus(line.split(" "), place);
    const pids = await vi.waitFor(() => readFileSync(join(place.cwd, "pids"), "utf8").trim().split(" "), 120_000);
    expect(pids.map(isRunning)).toEqual([true, true]);
    child.kill(signal);
    expect((await ended).signal).toBe(signal);
    await vi.waitFor(() => expect(pids.map(isRunning)).toEqual([false, false]), 10_000);
    expect(readdirSync(join(place.cwd, "tmp"))).toEqual([]);
    expect(snapshot(join(place.cwd, "kept"))).toEqual(kept);
  },
);

test.each(commands)("%s names a crash of %s, and keeps the earlier files", async (line, tool) => {
  const place = withStandIn(tool, () => "kill -SEGV $$");
  const kept = snapshot(join(place.cwd, "kept"));
  const { status, stderr } = await tactus(line.split(" "), place);
  expect(stderr).toContain(`${tool} stopped (SIGSEGV)`);
  expect(status).toBe(3);
  expect(readdirSync(join(place.cwd, "tmp"))).toEqual([]);
  expect(snapshot(join(place.cwd, "kept"))).toEqual(kept);
});

test("a full disk under a report is named", async () => {
  const { status, stderr } = await tactus(["sim", "qsr", "--seed", "1", "--junit", "/dev/full"], { cwd: scratch() });
  expect([status, stderr]).toEqual([2, 'error: Cannot write the JUnit file "/dev/full": the disk is full.\n']);
});
