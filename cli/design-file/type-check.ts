import { createRequire } from "node:module";
import { existsSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import type * as Morph from "ts-morph";
import type { Diagnostic, Project, SourceFile } from "ts-morph";
import { readTextFile } from "../../dsl/files/text-file.js";
import { packageRoot, publicEntries, runsFromSource, typesOf } from "../package/layout.js";
import { faultAt, faultsError } from "./fault.js";

const require = createRequire(import.meta.url);
// eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- an import would first scan it for its exports
const morph: typeof Morph = require("ts-morph");
const { ts } = morph;

/** The codes for a missing annotation. That is a matter of style, since elaboration checks every width again. */
const isImplicitAny = (code: number): boolean => code >= 7000 && code < 7100;

export function nearestTsconfig(file: string): string | undefined {
  return ts.findConfigFile(dirname(file), existsSync);
}

/** Reads the options without listing the files that the `tsconfig.json` includes, which may be a great many. */
function optionsIn(tsconfig: string): Morph.ts.CompilerOptions {
  const readFile = (path: string): string => readTextFile(path, "TypeScript configuration");
  const host = { useCaseSensitiveFileNames: true, fileExists: existsSync, readFile, readDirectory: () => [] };
  const source = ts.readJsonConfigFile(tsconfig, readFile);
  return ts.parseJsonSourceFileConfigFileContent(source, host, dirname(tsconfig), undefined, tsconfig).options;
}

/**
 * A design's files, seen with the types of the running Tactus. Checking is strict; a `tsconfig.json` only supplies
 * `paths`, so that a design means the same in any folder.
 */
export function designProject(file: string, sources: ReadonlyMap<string, string>, { withNode = true } = {}): Project {
  const tsconfig = nearestTsconfig(file);
  const own = tsconfig === undefined ? {} : optionsIn(tsconfig);
  const base = own["baseUrl"] ?? own["pathsBasePath"];
  const ownPaths = Object.entries(own.paths ?? {}).map(
    ([name, paths]) => [name, paths.map((path) => resolve(typeof base === "string" ? base : ".", path))] as const,
  );
  const nodeTypes = dirname(require.resolve("@types/node/package.json"));
  const entries = publicEntries().map((entry): [string, string[]] => [entry.name, [typesOf(entry)]]);
  const project = new morph.Project({
    compilerOptions: {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2023,
      lib: ["lib.es2023.d.ts"],
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      allowImportingTsExtensions: true,
      resolveJsonModule: true,
      typeRoots: [dirname(nodeTypes)],
      types: withNode ? ["node"] : [],
      paths: { ...Object.fromEntries(ownPaths), ...Object.fromEntries(entries) },
    },
  });
  for (const [path, text] of sources) {
    if (/\.[cm]?ts$/.test(path)) project.createSourceFile(path, text, { overwrite: true });
  }
  if (runsFromSource) project.addSourceFileAtPath(join(packageRoot, "templates.d.ts"));
  return project;
}

/** The designer's own files in a project: those that run, and those that they import only for types. */
export function designersFiles(project: Project): SourceFile[] {
  const library = new Set(publicEntries().map((entry) => resolve(typesOf(entry))));
  const isOwn = (file: SourceFile): boolean => {
    const path = resolve(file.getFilePath());
    return (
      !library.has(path) && !path.includes(`${sep}node_modules${sep}`) && !path.startsWith(join(packageRoot, "dist"))
    );
  };
  const files = new Set(project.getSourceFiles().filter(isOwn));
  for (const file of files) for (const imported of file.getReferencedSourceFiles().filter(isOwn)) files.add(imported);
  return [...files];
}

export function typeErrors(project: Project, files: readonly SourceFile[]): Diagnostic[] {
  const program = project.getProgram();
  return files
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .filter(
      (diagnostic) => diagnostic.getCategory() === ts.DiagnosticCategory.Error && !isImplicitAny(diagnostic.getCode()),
    );
}

/** Throws the type errors of the given files, each at its line. */
export function checkTypes(project: Project, files: readonly SourceFile[]): void {
  const faults = typeErrors(project, files);
  if (faults.length > 0) throw faultsError(faults.map(describe));
}

function describe({ compilerObject: { file, start = 0, messageText, code } }: Diagnostic): string {
  const message = `type error TS${code}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  if (file === undefined) return message;
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  return faultAt({ file: file.fileName, text: file.text, line: line + 1, column: character + 1 }, message);
}
