import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** What each folder may import. Data flows one way, so this list has no cycle. */
const mayImport = {
  dsl: [],
  constraints: ["dsl"],
  sim: ["dsl", "constraints"],
  flow: ["dsl", "constraints", "sim"],
};
const folders = ["dsl", "constraints", "sim", "generators", "flow", "cli"];

const forbid = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });
const reaching = (names) => `^(\\.\\./)+(${names.join("|")})/`;
const noProcesses = { regex: "^(execa|node:child_process)$", message: "Run programs through sim/tools/run-tool.ts." };

export default defineConfig(
  { ignores: ["dist", "rtl-out", "coverage", "tests/**/fixtures"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { files: ["**/*.js"], languageOptions: { globals: { process: "readonly", console: "readonly", URL: "readonly" } } },
  {
    files: ["**/*.ts"],
    ignores: ["tests/**", "**/*.test.ts", "vitest.config.ts"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  { files: ["tests/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
  Object.entries(mayImport).map(([folder, allowed]) =>
    forbid([`${folder}/**`], noProcesses, {
      regex: `${reaching(folders.filter((name) => name !== folder && !allowed.includes(name)))}|^tactus`,
      message: `${folder}/ may import ${allowed.join(", ") || "no other folder"}, by relative path.`,
    }),
  ),
  forbid(["generators/**", "examples/**"], noProcesses, {
    regex: `${reaching(folders)}|^tactus/flow$`,
    message: "Generators and examples use only the public entries, such as tactus and tactus/sim.",
  }),
  { files: ["sim/tools/run-tool.ts"], rules: { "no-restricted-imports": "off" } },
);
