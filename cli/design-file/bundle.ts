import { existsSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type Loader, type Message, type Plugin } from "esbuild";
import { isRecord, readJsonFile } from "../../dsl/files/json-file.js";
import { readTextFile } from "../../dsl/files/text-file.js";
import { required, TactusError } from "../../dsl/errors.js";
import { suggestName } from "../../dsl/nearest.js";
import { pathOf, publicEntries } from "../package/layout.js";
import { faultAt, faultsError } from "./fault.js";

const OWN_META = "tactusImportMeta";

/**
 * Compiles a design file, with the files that it imports, into one script that can run from `folder`.
 * `sources` receives the text of each file read, also when compiling fails.
 */
export async function bundleDesign(
  file: string,
  folder: string,
  sources: Map<string, string>,
): Promise<{ code: string; map: string }> {
  try {
    const { outputFiles } = await build({
      entryPoints: [file],
      absWorkingDir: dirname(file),
      outfile: join(folder, "design.mjs"),
      bundle: true,
      format: "esm",
      platform: "node",
      target: "node20",
      sourcemap: "external",
      write: false,
      logLevel: "silent",
      define: { "import.meta": OWN_META },
      plugins: [importsPlugin, sourcesPlugin(sources)],
    });
    const output = (ending: string): string =>
      required(
        outputFiles.find(({ path }) => path.endsWith(ending)),
        ending,
      ).text;
    return { code: output(".mjs"), map: output(".map") };
  } catch (error) {
    if (!hasMessages(error)) throw error;
    const refusal = error.errors.map(({ detail }): unknown => detail).find((detail) => detail instanceof TactusError);
    throw refusal ?? faultsError(error.errors.map((message) => describe(message, dirname(file), sources)));
  }
}

function hasMessages(error: unknown): error is { readonly errors: readonly Message[] } {
  return isRecord(error) && Array.isArray(error["errors"]);
}

function describe({ location, text }: Message, folder: string, sources: ReadonlyMap<string, string>): string {
  if (location === null) return text;
  const file = resolve(folder, location.file);
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  return faultAt({ file, text: sources.get(file) ?? "", line: location.line, column }, text);
}

/**
 * Points `tactus` at the running copy, wherever the design lies. Other packages are left where they are, except those
 * that use Tactus: they must share that copy, and their signals need names.
 */
const importsPlugin: Plugin = {
  name: "imports",
  setup(bundler) {
    const entries = new Map(publicEntries().map((entry) => [entry.name, pathToFileURL(pathOf(entry)).href]));
    bundler.onResolve({ filter: /^tactus(\/|$)/ }, ({ path }) => {
      const url = entries.get(path);
      if (url !== undefined) return { path: url, external: true };
      return { errors: [{ text: `Tactus has no entry "${path}".${suggestName(path, entries.keys())}` }] };
    });
    bundler.onResolve(
      { filter: /^[^./]/, namespace: "file" },
      async ({ path, kind, resolveDir, importer, pluginData }) => {
        if (pluginData === importsPlugin || kind === "entry-point" || isBuiltin(path) || path.startsWith(OWN_META))
          return undefined;
        const found = await bundler.resolve(path, { kind, resolveDir, importer, pluginData: importsPlugin });
        const home = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(found.path)?.[0];
        if (home === undefined || !/\.[cm]?js$/.test(found.path) || usesTactus(home)) return undefined;
        return { path: pathToFileURL(found.path).href, external: true };
      },
    );
  },
};

function usesTactus(packageFolder: string): boolean {
  const path = join(packageFolder, "package.json");
  const { dependencies, peerDependencies } = existsSync(path)
    ? readJsonFile(path, "package file")
    : { dependencies: {}, peerDependencies: {} };
  return [dependencies, peerDependencies].some((names) => isRecord(names) && "tactus" in names);
}

/** Reads sources in any encoding, and gives each the `import.meta` that it would have where it lies. */
function sourcesPlugin(sources: Map<string, string>): Plugin {
  return {
    name: "sources",
    setup(bundler) {
      bundler.onLoad({ filter: /\.([cm]?[jt]s|json)$/, namespace: "file" }, ({ path }) => {
        const text = readTextFile(path, "design file");
        sources.set(path, text);
        const loader: Loader = extname(path) === ".json" ? "json" : path.endsWith("ts") ? "ts" : "js";
        const needsMeta = loader !== "json" && text.includes("import.meta");
        const meta = needsMeta ? `\nimport ${OWN_META} from ${JSON.stringify(`${OWN_META}:${path}`)};` : "";
        return { contents: text + meta, loader };
      });
      bundler.onResolve({ filter: new RegExp(`^${OWN_META}:`) }, ({ importer }) => ({
        path: importer,
        namespace: OWN_META,
      }));
      bundler.onLoad({ filter: /^/, namespace: OWN_META }, ({ path }) => ({
        contents: JSON.stringify({ url: pathToFileURL(path).href, filename: path, dirname: dirname(path) }),
        loader: "json",
      }));
    },
  };
}
