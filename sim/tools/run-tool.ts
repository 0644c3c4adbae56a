import type { ChildProcess } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { onExit } from "signal-exit";
import { ToolError } from "../../dsl/errors.js";
import { installHint } from "./known-tools.js";
import { killTree } from "./process-tree.js";

/** Options of `runTool`. */
export interface ToolOptions {
  readonly cwd?: string;
  /** The tool is killed after this long. */
  readonly timeoutMs: number;
  /** Variables added to the environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** Return a non-zero exit status rather than throw. A crash or a time-out still throws. */
  readonly mayFail?: boolean;
  /** Keep the newline that ends the output. */
  readonly keepNewline?: boolean;
  /** Receives standard output as it comes. */
  readonly onOutput?: ((text: string) => void) | undefined;
}

/** How a program ended, and what it printed. */
export interface ToolResult {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

const OUTPUT_LIMIT_BYTES = 256 * 1024 * 1024;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LINES_QUOTED = 20;

/** The path of a program on `PATH`, if there is one. */
export function findTool(command: string): string | undefined {
  const names = process.platform === "win32" ? [`${command}.exe`, command] : [command];
  const folders = (process.env["PATH"] ?? "").split(delimiter).filter((folder) => folder !== "");
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Makes a program end, with all that it started, when this process does. Returns a way to end it sooner. */
function supervise(
  { execaSync }: typeof import("execa"),
  running: Pick<ChildProcess, "pid" | "exitCode" | "signalCode"> & Promise<unknown>,
): () => void {
  const runPs = (): string => execaSync("ps", ["-A", "-o", "pid=,ppid="], { reject: false }).stdout ?? "";
  const kill = (): void => {
    if (running.pid !== undefined && running.exitCode === null && running.signalCode === null)
      killTree(running.pid, runPs);
  };
  const forget = onExit(kill);
  running.then(forget, forget);
  return kill;
}

/** Runs a program with an argument list, never through a shell. Every program that Tactus starts goes through here. */
export async function runTool(command: string, args: readonly string[], options: ToolOptions): Promise<ToolResult> {
  const library = await import("execa");
  const running = library.execa(command, args, {
    cwd: options.cwd,
    env: options.env,
    cleanup: false,
    maxBuffer: OUTPUT_LIMIT_BYTES,
    stdin: "ignore",
    stripFinalNewline: options.keepNewline !== true,
    reject: false,
  });
  const kill = supervise(library, running);
  let hasTimedOut = false;
  const timer = setTimeout(() => ((hasTimedOut = true), kill()), Math.min(options.timeoutMs, LONGEST_TIMER_MS));
  const { onOutput } = options;
  const decoder = new StringDecoder("utf8");
  if (onOutput !== undefined) running.stdout.on("data", (chunk: Buffer) => onOutput(decoder.write(chunk)));
  const result = await running.finally(() => clearTimeout(timer));
  const { exitCode, stdout, stderr } = result;
  if (result.code === "ENOENT") throw notFound(command);
  const failure = (what: string): ToolError => new ToolError(`${command} ${what}.${lastLines(`${stdout}\n${stderr}`)}`);
  if (hasTimedOut) throw failure(`did not finish within ${options.timeoutMs / 1000} s`);
  if (exitCode === undefined) throw failure(`stopped (${result.signal ?? result.code ?? "too much output"})`);
  if (exitCode !== 0 && options.mayFail !== true) throw failure(`failed with status ${exitCode}`);
  return { exitCode, stdout, stderr };
}

/** A program that is talked to while it runs. */
export interface LiveTool {
  write(text: string): void;
  /** Settles once it has ended and all its output is delivered. Without an exit code it crashed or was killed. */
  readonly ended: Promise<{ readonly exitCode: number | undefined; readonly stderr: string }>;
  kill(): void;
}

/** Starts a program that reads standard input. It has no time-out of its own, and ends with this process at the latest. */
export async function startTool(
  command: string,
  args: readonly string[],
  options: { readonly cwd: string; readonly onOutput: (text: string) => void },
): Promise<LiveTool> {
  const library = await import("execa");
  const running = library.execa(command, args, {
    cwd: options.cwd,
    buffer: { stdout: false },
    cleanup: false,
    reject: false,
  });
  running.stdout.setEncoding("utf8").on("data", options.onOutput);
  return {
    write: (text) => void running.stdin.write(text),
    ended: running.then(({ code, exitCode, stderr }) => {
      if (code === "ENOENT") throw notFound(command);
      return { exitCode, stderr };
    }),
    kill: supervise(library, running),
  };
}

function notFound(command: string): ToolError {
  return new ToolError(`${command} was not found. ${installHint(command)}`);
}

/** The end of a tool's output, indented for a message. */
export function lastLines(output: string): string {
  const lines = output.split("\n").filter((line) => line.trim() !== "");
  return lines
    .slice(-LINES_QUOTED)
    .map((line) => `\n  ${line}`)
    .join("");
}
