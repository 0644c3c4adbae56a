import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { extract } from "tar";
import manifest from "../../package.json" with { type: "json" };
import { repository } from "./cli.js";

/** Installs a packed Tactus with no registry: its declared dependencies, and no others, are links into this checkout. */
export async function unpackTactus(archive: string, project: string) {
  const link = (target: string, name: string) => {
    mkdirSync(dirname(join(project, "node_modules", name)), { recursive: true });
    symlinkSync(target, join(project, "node_modules", name));
  };
  const installed = join(project, "node_modules/tactus");
  mkdirSync(installed, { recursive: true });
  await extract({ file: archive, cwd: installed, strip: 1 });
  for (const name of Object.keys(manifest.dependencies)) link(join(repository, "node_modules", name), name);
  link(join(installed, manifest.bin.tactus), ".bin/tactus");
  return installed;
}
