import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tactus } from "../support/cli.js";
import { scratch } from "../support/scratch.js";
import { pages } from "./pages.js";

const { text } = pages.find(({ path }) => path === "docs/tutorial.md")!;
const files = Object.fromEntries(
  [...text.matchAll(/as `(src\/\w+\.ts)`:\s+```ts\n([^]*?)```/g)].map(([, path, code]) => [path!, code!]),
);

test("the tutorial's commands pass, and leave what it says", async () => {
  const cwd = scratch(files);
  const commands = [...text.matchAll(/^npx tactus ((?:sim|close) .*)/gm)].map(([, line]) => line!.split(" "));
  expect(commands).toHaveLength(3);
  for (const args of commands) {
    const { status, stderr } = await tactus(args, { cwd });
    expect(status, stderr).toBe(0);
  }
  expect(readFileSync(join(cwd, "rtl-out/dimmer/rtl/dimmer.v"), "utf8")).toContain("reg [3:0] phase");
  expect(existsSync(join(cwd, "rtl-out/distance/impl/distance.bin"))).toBe(true);
});

const changes = [...text.matchAll(/^\| `(.*?)` \| `(.*?)` \| .*?`(.*?)`/gm)].map((match) => match.slice(1));

test.each([0, 1, 2])("change %i breaks the dimmer as the tutorial says", async (index) => {
  const [from, to, message] = changes[index]!;
  const cwd = scratch({ "dimmer.ts": files["src/dimmer.ts"]!.replace(from!, to!) });
  const { status, stderr } = await tactus(["sim", "dimmer.ts"], { cwd });
  expect(stderr).toContain(message);
  expect(status).toBe(1);
});
