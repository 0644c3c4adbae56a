import { fileURLToPath } from "node:url";
import { fiveStage, rmt } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import { onHost, runC } from "../../../support/programs.js";

const near = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const cores = { rmt: rmt(), "five-stage": fiveStage() };

describe.each(["interpreter.c", "numbers.c"])("%s gives the host's output", (name) => {
  const path = near(`fixtures/${name}`);
  let expected: ReturnType<typeof onHost> | undefined;
  test.each(["-O0", "-O2", "-Os"])("at %s", async (level) => {
    const { stdout, exitCode } = await runC(cores.rmt, [path], { flags: [level], check: name === "interpreter.c" });
    expect({ stdout, exitCode }).toEqual(await (expected ??= onHost(path)));
  });
});

test("the arithmetic helpers give the host's results on many more operands", async () => {
  const [path, rounds] = [near("fixtures/numbers.c"), "-DROUNDS=400"];
  const { stdout, exitCode } = await runC(cores["five-stage"], [path], { flags: [rounds], check: false });
  expect({ stdout, exitCode }).toEqual(await onHost(path, rounds));
});

test("the kernels of the benchmark give the host's checksums", async () => {
  const path = near("../../../../bench/programs/kernels.c");
  const checksums = ({ stdout }: { stdout: string }) => stdout.match(/^\w+ \w+/gm);
  expect(checksums(await runC(cores.rmt, [path], { check: false }))).toEqual(checksums(await onHost(path)));
});

test("a core with no HI and LO runs the same C, through the three-operand forms", async () => {
  const path = near("fixtures/interpreter.c");
  const { stdout, exitCode, executed } = await runC(rmt({ preset: "tiny", mips2Compat: false }), [path]);
  expect({ stdout, exitCode }).toEqual(await onHost(path));
  expect(executed.has("multuh") && !executed.has("mflo")).toBe(true);
});

test("threads, locks, messages, handlers and periods work from C", async () => {
  expect((await runC(cores.rmt, [near("fixtures/services.c")])).exitCode).toBe(0);
});

test("the threads of the example finish in the order of their priorities", async () => {
  const { stdout } = await runC(cores.rmt, [near("../../../../examples/programs/threads.c")]);
  const finished = [...stdout.matchAll(/430 primes by cycle (\d+)/g)].map(([, cycle]) => Number(cycle));
  expect(finished).toHaveLength(3);
  expect(finished).toEqual(finished.toSorted((a, b) => b - a));
});
