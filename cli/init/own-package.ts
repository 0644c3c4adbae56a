import { existsSync } from "node:fs";
import { join } from "node:path";
import { create } from "tar";
import { RequestError } from "../../dsl/errors.js";
import manifest from "../../package.json" with { type: "json" };
import { INDEX_FILE } from "../package/catalog.js";
import { packageRoot } from "../package/layout.js";

export const OWN_PACKAGE_PATH = `vendor/${manifest.name}-${manifest.version}.tgz`;

/** The running Tactus as an archive that npm installs. */
export async function packOwnPackage(): Promise<Buffer> {
  if (!existsSync(join(packageRoot, "dist", INDEX_FILE))) {
    throw new RequestError('This checkout is not built. Run "npm run build", or say where Tactus is with --from.');
  }
  const options = { cwd: packageRoot, prefix: "package", gzip: true, portable: true, mtime: new Date("2000-01-01") };
  return create(options, ["package.json", "README.md", ...manifest.files]).concat();
}
