import { statSync } from "node:fs";
import { join } from "node:path";
import { RequestError } from "../../dsl/errors.js";
import { stage } from "./commit.js";
import { explainFileError } from "../../dsl/files/file-errors.js";
import { deliverSignals, withSignalsHeld } from "./held-signals.js";
import { ledgerText, readLedger } from "./ledger.js";
import { type Change, inspectFile, type OutputFile, planOutput } from "./plan.js";
import { claimWorkspace, removeWorkspace } from "./workspace.js";

export type { OutputFile } from "./plan.js";

/** Options of `writeOutput`. */
export interface OutputOptions {
  /** Replace or remove files even if someone else wrote or edited them. */
  readonly force?: boolean | undefined;
  /** Which earlier files of Tactus are removed when they are not among the new ones. By default, all but `impl/`. */
  readonly supersedes?: (path: string) => boolean;
}

const FILES_NAMED = 10;

const allButImplementation = (path: string): boolean => !path.startsWith("impl/");

/**
 * Makes a folder hold the given files, all or nothing, and returns the paths that changed. Files that are already
 * right are not touched. It stops before replacing or removing a file that Tactus did not write or that was edited.
 */
export async function writeOutput(
  folder: string,
  files: readonly OutputFile[],
  options: OutputOptions = {},
): Promise<string[]> {
  return withSignalsHeld((isInterrupted) => replaceFiles(folder, files, options, isInterrupted));
}

async function replaceFiles(
  folder: string,
  files: readonly OutputFile[],
  { force = false, supersedes = allButImplementation }: OutputOptions,
  isInterrupted: () => boolean,
): Promise<string[]> {
  let workspace: string | undefined;
  try {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
      throw new RequestError(`Cannot write the output to ${folder}: it is a file, not a folder.`);
    }
    workspace = await claimWorkspace(folder, isInterrupted);
    if (workspace === undefined) throw interrupted(folder);
    const ledger = readLedger(folder, force);
    const plan = planOutput(folder, ledger, files, supersedes);
    if (!force) refuseOthersWork(folder, plan.changes);
    if (plan.changes.length === 0 && ledgerText(plan.ledger) === ledgerText(ledger)) return [];
    const commit = stage(folder, workspace, ledger, plan);
    await deliverSignals();
    if (isInterrupted()) throw interrupted(folder);
    commit();
    return plan.changes.map((change) => change.path);
  } catch (error) {
    throw explainFileError(error, `Cannot write the output to ${folder}`, " The earlier output is unchanged.");
  } finally {
    if (workspace !== undefined) removeWorkspace(workspace);
  }
}

/** How a folder differs from the given files, one phrase for each path. It writes nothing. */
export function staleFiles(folder: string, files: readonly OutputFile[]): { path: string; reason: string }[] {
  try {
    const { changes } = planOutput(folder, readLedger(folder, true), files, allButImplementation);
    return changes.map(({ path, presence, content }) => {
      if (content === undefined) return { path, reason: "is no longer part of the design" };
      return {
        path,
        reason: presence === "absent" ? "is missing" : presence === "edited" ? "was edited" : "is out of date",
      };
    });
  } catch (error) {
    throw explainFileError(error, `Cannot read the output in ${folder}`);
  }
}

/** Fails now if writing these paths later would, so that a long run is not wasted. */
export function refuseEdits(folder: string, paths: readonly string[]): void {
  try {
    const ledger = readLedger(folder, false);
    refuseOthersWork(
      folder,
      paths.map((path) => ({ path, presence: inspectFile(folder, ledger, path).presence })),
    );
  } catch (error) {
    throw explainFileError(error, `Cannot read the output in ${folder}`);
  }
}

function refuseOthersWork(folder: string, changes: readonly Change[]): void {
  const lines = changes
    .filter(({ presence }) => presence === "edited" || presence === "foreign")
    .map(
      ({ path, presence }) =>
        `${join(folder, path)} ${presence === "edited" ? "was edited after Tactus wrote it" : "was not written by Tactus"}.`,
    );
  if (lines.length === 0) return;
  const more = lines.length > FILES_NAMED ? [`So were ${lines.length - FILES_NAMED} more files.`] : [];
  const advice =
    "Nothing was changed. Move your work elsewhere, choose another folder with --out, or overwrite it with --force.";
  throw new RequestError([...lines.slice(0, FILES_NAMED), ...more, advice].join("\n"));
}

function interrupted(folder: string): RequestError {
  return new RequestError(`Interrupted; ${folder} is unchanged.`);
}
