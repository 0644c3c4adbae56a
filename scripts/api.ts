// Writes the reports in api/, or in the folder given, from the built package. It fails on an export with no doc comment.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../cli/package/layout.js";
import { commandsReport, generatorsReport } from "./api/command-line.js";
import { entriesReport, undocumentedExports } from "./api/entries.js";

const folder = process.argv[2] ?? join(packageRoot, "api");
const entries = entriesReport(join(packageRoot, "dist/types"));
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, "tactus.api.md"), entries);
writeFileSync(join(folder, "commands.txt"), await commandsReport());
writeFileSync(join(folder, "generators.txt"), await generatorsReport());

const undocumented = undocumentedExports(entries);
if (undocumented.length > 0) {
  console.error(`These exports have no doc comment: ${undocumented.join(", ")}.`);
  process.exitCode = 1;
}
