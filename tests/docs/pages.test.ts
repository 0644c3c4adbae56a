import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadBoard } from "tactus/constraints";
import { stpLine } from "tactus/self-timed";
import { loadDelayLibrary } from "tactus/wave";
import { expect, test } from "vitest";
import { readDelaysFile } from "../../constraints/timing/delays-file.js";
import { readPathDelays } from "../../flow/vendor/path-delays.js";
import { repository } from "../support/cli.js";
import { scratch } from "../support/scratch.js";
import { blocksOf, pages } from "./pages.js";

const prose = (text: string) => text.replace(/^```[^]*?^```/gm, "");

function anchorsOf(file: string) {
  const headings = [...prose(readFileSync(file, "utf8")).matchAll(/^#+ (.*)/gm)];
  return headings.map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link in the manual leads to a file, and to its heading", () => {
  const broken = pages.flatMap(({ path, text }) =>
    [
      ...prose(text)
        .replace(/`.*?`/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ]
      .filter(([, target, anchor]) => {
        const file = target === "" ? join(repository, path) : join(repository, dirname(path), target!);
        return !existsSync(file) || (anchor !== "" && !anchorsOf(file).includes(anchor!));
      })
      .map(([link]) => `${path}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  expect(
    pages
      .slice(1)
      .filter(({ path }) => !pages[0]!.text.includes(`(${path})`))
      .map(({ path }) => path),
  ).toEqual([]);
});

test("TypeScript that is not a whole file is an excerpt of an example", () => {
  const folder = join(repository, "examples");
  const compact = (code: string) => code.replace(/\s+/g, "");
  const examples = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => compact(readFileSync(join(folder, path), "utf8")));
  const excerpts = blocksOf("ts").filter(({ code }) => !code.startsWith("import "));
  expect(excerpts.length).toBeGreaterThan(0);
  expect(excerpts.filter(({ code }) => !examples.some((example) => example.includes(compact(code))))).toEqual([]);
});

test.each([
  ["boards", loadBoard],
  ["cli", (path) => stpLine(JSON.parse(readFileSync(path, "utf8")))],
  ["races", readDelaysFile],
  ["vendors", (path) => readPathDelays(path, new Set())],
  ["wave", loadDelayLibrary],
])("the JSON in docs/%s.md can be read", (page, read) => {
  const { code } = blocksOf("json").find(({ path }) => path === `docs/${page}.md`)!;
  expect(() => read(join(scratch({ "file.json": code }), "file.json"))).not.toThrow();
});
