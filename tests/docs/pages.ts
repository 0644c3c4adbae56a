import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repository } from "../support/cli.js";

export const pages = ["README.md", ...readdirSync(join(repository, "docs")).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .map((path) => ({ path, text: readFileSync(join(repository, path), "utf8") }));

/** The manual's blocks of code in one language. */
export function blocksOf(language: string) {
  const pattern = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm");
  return pages.flatMap(({ path, text }) => [...text.matchAll(pattern)].map(([, code]) => ({ path, code: code! })));
}
