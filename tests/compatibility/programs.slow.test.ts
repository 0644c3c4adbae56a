// The programs are written against a release. Never edit one to follow a change: mend the change.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { tactus } from "../support/cli.js";
import { scratch } from "../support/scratch.js";

const folder = fileURLToPath(new URL("programs/", import.meta.url));

test.each(readdirSync(folder))("%s type-checks against the package, and passes its testbench", async (name) => {
  const { status, stdout, stderr } = await tactus(["sim", folder + name, "--json"], { cwd: scratch() });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).checks).toBeGreaterThan(10);
});
