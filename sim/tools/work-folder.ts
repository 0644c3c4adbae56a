import { mkdirSync, mkdtempSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { onExit } from "signal-exit";
import { RequestError } from "../../dsl/errors.js";
import { explainFileError } from "../../dsl/files/file-errors.js";
import type { ToolOptions } from "./run-tool.js";
import type { SourceFile } from "../simulators/simulator.js";

const COMPILE_TIMEOUT_MS = 30 * 60_000;

/** Keeps a tool's temporary files in its working folder. Icarus and Yosys hand their path to a shell unquoted. */
export const TEMPORARIES_HERE = { TMP: ".", TMPDIR: ".", TEMP: "." };

/** A temporary folder, removed by `close` or when the process exits or is interrupted. */
export class WorkFolder {
  readonly path: string;
  private readonly forget: () => void;

  constructor(prefix: string = join(tmpdir(), "tactus-work-")) {
    try {
      this.path = mkdtempSync(prefix);
    } catch (error) {
      throw explainFileError(error, `Cannot make a temporary folder in ${dirname(prefix)}`);
    }
    // Last, when the programs that write in it have been killed.
    this.forget = onExit(() => this.remove(), { alwaysLast: true });
  }

  /** Writes the files, and returns their paths from the folder. Two with one name are kept apart. */
  write(files: readonly SourceFile[]): string[] {
    const used = new Set<string>();
    return files.map(({ name, text }, index) => {
      const plain = basename(name).replace(/[^\w.-]/g, "_");
      const path = `src/${used.has(plain.toLowerCase()) ? `${index}-` : ""}${plain}`;
      used.add(plain.toLowerCase());
      mkdirSync(join(this.path, "src"), { recursive: true });
      writeFileSync(join(this.path, path), text);
      return path;
    });
  }

  /** Runs a compiler here, with its own temporary files too. */
  get toolOptions(): ToolOptions {
    return { cwd: this.path, timeoutMs: COMPILE_TIMEOUT_MS, env: TEMPORARIES_HERE };
  }

  close(): void {
    this.remove();
    this.forget();
  }

  private remove(): void {
    rmSync(this.path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Yosys and nextpnr end well although their output was cut short by a full disk. */
function refuseIfFull(path: string): void {
  const { blocks, bfree, bavail } = statfsSync(path);
  if (blocks > 0 && (process.getuid?.() === 0 ? bfree : bavail) === 0)
    throw new RequestError(`Cannot use the temporary folder ${dirname(path)}: the disk is full.`);
}

/** Lends `work` a temporary folder, which is removed when the work ends or the process is interrupted. */
export async function withWorkFolder<T>(work: (path: string) => Promise<T>): Promise<T> {
  const folder = new WorkFolder();
  try {
    return await work(folder.path).finally(() => refuseIfFull(folder.path));
  } finally {
    folder.close();
  }
}
