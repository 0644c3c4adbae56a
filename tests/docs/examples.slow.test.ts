import { readdirSync, symlinkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildDesign } from "tactus/flow";
import { hasTestbench, runTestbench } from "tactus/sim";
import { afterAll, describe, expect, test, vi } from "vitest";
import { checkTypes, designProject } from "../../cli/design-file/type-check.js";
import { repository } from "../support/cli.js";
import { lintVerilog } from "../support/verilog.js";
import { blocksOf } from "./pages.js";

// The blocks are laid out as their pages are, so that a relative path in one means the same.
const folder = mkdtempSync(join(tmpdir(), "tactus-docs-"));
afterAll(() => rmSync(folder, { recursive: true }));
mkdirSync(join(folder, "docs"));
symlinkSync(join(repository, "examples"), join(folder, "examples"));

/** Each block of TypeScript that is a whole file. The others are excerpts, which `pages.test.ts` traces. */
const blocks = blocksOf("ts")
  .filter(({ code }) => code.startsWith("import "))
  .map(({ path, code }, index) => ({
    name: `${path}, block ${index + 1}`,
    file: join(folder, `${path}.${index}.ts`),
    code,
  }));
for (const { file, code } of blocks) writeFileSync(file, code);

const examples = readdirSync(join(repository, "examples/language"))
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ name, file: join(repository, "examples/language", name) }));

test("the programs in the manual pass the type check", () => {
  expect(blocks.length).toBeGreaterThan(5);
  const project = designProject(blocks[0]!.file, new Map(blocks.map(({ file, code }) => [file, code])));
  checkTypes(
    project,
    blocks.map(({ file }) => project.getSourceFileOrThrow(file)),
  );
});

// Programs print their results.
vi.spyOn(console, "log").mockReturnValue();

describe.each([...blocks, ...examples])("$name", ({ file }) => {
  test("runs; a design also builds, passes lint, and passes its testbench if it has one", async () => {
    const { default: design } = await import(file);
    if (design === undefined) return;
    const module = typeof design === "function" ? await design({}) : design;
    const { files, manifest, testbench } = buildDesign({ module });
    const rtl = files.filter(({ path }) => manifest.files.rtl.includes(path));
    expect(await lintVerilog(rtl.map(({ path, content }) => ({ name: path, text: content })))).toBe("");
    if (hasTestbench(module)) expect((await runTestbench(testbench)).failure).toBeUndefined();
  });
});
