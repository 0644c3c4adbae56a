import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { rmtSoc } from "tactus/soc";
import { expect, onTestFinished, test } from "vitest";
import { socOf } from "../../generators/soc/soc.js";
import { startTactus, tactus } from "../support/cli.js";
import { scratch } from "../support/scratch.js";

const source = { "main.c": '#include <stdio.h>\nint main(void) { return puts("hi"); }' };
const system = socOf(await rmtSoc({}, { target: "ice40", board: "ice40-hx8k" }))!;
const load = (port: string, ...more: string[]) => ["load", "main.c", "--board", "ice40-hx8k", "--port", port, ...more];

async function mockBoard(signature: number, fault = "none") {
  const child = spawn("python3", [fileURLToPath(new URL("board-mock.py", import.meta.url)), String(signature), fault]);
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async (): Promise<string> => (await lines.next()).value;
  return { port: await next(), next };
}

test("load sends a break and the program, and then joins the terminal to the board", async () => {
  const [cwd, board] = [scratch(source), await mockBoard(system.signature)];
  const { child, output, ended } = startTactus(load(board.port, "--monitor"), { cwd });
  const { image } = await system.compile([join(cwd, "main.c")]);
  const words = [...image].map((word) => word.toString(16).padStart(8, "0")).join("");
  expect([await board.next(), await board.next()]).toEqual(["break 00 300", "call 04c11db7 115200"]);
  expect(await board.next()).toBe(`program True ${words}`);
  await expect.poll(() => output.stdout, { timeout: 60_000 }).toBe("started\n");
  child.stdin.write("k");
  expect(await board.next()).toBe("typed k");
  expect(await ended).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/Loaded \d+ bytes.*port .* has (gone|failed)/s),
  });
});

test("load names what is wrong", async () => {
  const cwd = scratch(source);
  const failure = async (args: string[]) => tactus(args, { cwd }).then(({ status, stderr }) => `${status} ${stderr}`);
  expect(await failure(load((await mockBoard(1)).port))).toMatch(/^2 .*answers 0x00000001.*same design/);
  expect(await failure(load((await mockBoard(1, "silent")).port))).toMatch(/^3 .*No boot loader answers/);
  expect(await failure(load("main.c"))).toMatch(/^2 .*main.c is not a serial port/);
  expect(await failure(load("main.c", "--set", "bootLoader=false"))).toMatch(/^2 .*has no boot loader/);
});
