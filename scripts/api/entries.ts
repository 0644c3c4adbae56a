import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { packageRoot, publicEntries } from "../../cli/package/layout.js";

/**
 * What API Extractor makes of the declarations of a built package. Each entry is a namespace of one report, so that
 * what they share stands once. Types that an export only refers to are in it too, since programs depend on them.
 */
export function entriesReport(typesFolder: string): string {
  const paths = new Map(publicEntries().map(({ name, source }) => [name, source.replace(/\.ts$/, "")]));
  const folder = mkdtempSync(join(tmpdir(), "tactus-api-"));
  const root = join(folder, "root.d.ts");
  const compilerOptions = {
    module: "NodeNext",
    target: "ES2023",
    strict: true,
    skipLibCheck: true,
    types: ["node"],
    paths: Object.fromEntries([...paths].map(([name, path]) => [name, [join(typesFolder, `${path}.d.ts`)]])),
  };
  const silent = { default: { logLevel: ExtractorLogLevel.None, addToApiReportFile: false } };
  try {
    const lines = [...paths].map(
      ([name, path]) =>
        `export * as ${name.replace(/\W/g, "_")} from ${JSON.stringify(join(typesFolder, `${path}.js`))};\n`,
    );
    writeFileSync(root, lines.join(""));
    const config = ExtractorConfig.prepare({
      configObject: {
        projectFolder: packageRoot,
        mainEntryPointFilePath: root,
        newlineKind: "lf",
        compiler: { overrideTsconfig: { compilerOptions, files: [root] }, skipLibCheck: true },
        apiReport: {
          enabled: true,
          reportFileName: "tactus",
          reportFolder: folder,
          reportTempFolder: folder,
          includeForgottenExports: true,
        },
        messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
      },
      configObjectFullPath: undefined,
      packageJsonFullPath: join(packageRoot, "package.json"),
    });
    Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
    return readFileSync(join(folder, "tactus.api.md"), "utf8");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The exports in a report that have no doc comment. One comment serves all the overloads of a function. */
export function undocumentedExports(report: string): string[] {
  const lists = [...report.matchAll(/^declare namespace (?:tactus\w*|coupling) \{\n +export \{([^}]*)\}/gm)];
  const names = lists.flatMap(([, list = ""]) => list.split(",").map((item) => item.trim().replace(/ as .*/, "")));
  const isDocumented = (name: string): boolean =>
    new RegExp(`^(// @public\\n(abstract )?\\w+|declare namespace) ${name}\\b`, "m").test(report);
  return [...new Set(names)].filter((name) => !isDocumented(name));
}
