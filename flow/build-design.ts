import type { Board, PinAssignment, PinFile } from "../constraints/boards/index.js";
import {
  cellsOf,
  type ChainLengths,
  type ModelledTiming,
  modelTiming,
  readDelaysFile,
} from "../constraints/timing/index.js";
import { assignDesignPins, writeConstraints } from "../constraints/writers/index.js";
import { DesignError } from "../dsl/errors.js";
import { type Companion, companionsOf } from "../dsl/generator/companion.js";
import { type Design, elaborate, type Module, printVerilog, type Target } from "../dsl/index.js";
import { type PreparedTestbench, prepareTestbench } from "../sim/prepare.js";
import { type Manifest, MANIFEST_FORMAT_VERSION } from "./manifest.js";
import { jsonText } from "./output/json-text.js";
import type { OutputFile } from "./output/write-output.js";
import { modelledReport } from "./report/modelled-report.js";
import { reportFiles } from "./report/report-files.js";
import type { Report } from "./report/report.js";

/** What `buildDesign` builds, and for what. */
export interface BuildRequest {
  readonly module: Module;
  /** By default the board's, else `generic`. */
  readonly target?: Target | undefined;
  readonly board?: Board | undefined;
  readonly pinFile?: PinFile | undefined;
  /** The path of a `delays.json`. */
  readonly delaysFile?: string | undefined;
  /** The generator's options, for the manifest. */
  readonly options?: object | undefined;
}

/** A design with its whole output folder, in memory. */
export interface BuiltDesign {
  readonly request: BuildRequest;
  readonly design: Design;
  /** The races, the length of each delay buffer, and the slack under modelled delays. */
  readonly timing: ModelledTiming;
  readonly pins: PinAssignment | undefined;
  /** The simulation view and its testbench, for `runTestbench`. */
  readonly testbench: PreparedTestbench;
  readonly manifest: Manifest;
  readonly report: Report;
  readonly files: readonly OutputFile[];
}

interface TextFile {
  readonly path: string;
  readonly content: string;
}

const OWN_NAMES = ["rtl", "sim", "simulation", "tb", "testbench", "constraints", "impl"];

/** Elaborates and checks a design, and makes every file of its output folder. It writes nothing and runs no tool. */
export function buildDesign(request: BuildRequest): BuiltDesign {
  const { module, board, delaysFile, target = board?.target ?? "generic" } = request;
  const lengths = delaysFile === undefined ? undefined : readDelaysFile(delaysFile);
  const design = elaborate(module, { target });
  const timing = modelTiming(design, { lengths });
  // Only now can the file's names be checked.
  if (delaysFile !== undefined) readDelaysFile(delaysFile, timing.plan);
  return printDesign(request, design, timing);
}

/** The same design with other lengths for its delay buffers. */
export function withLengths({ request, design }: BuiltDesign, lengths: ChainLengths): BuiltDesign {
  return printDesign(request, design, modelTiming(design, { lengths }));
}

/** The same design with parts of its report replaced, as by figures from routing. */
export function withReportChanges(built: BuiltDesign, changes: Partial<Report>): BuiltDesign {
  const report = { ...built.report, ...changes };
  const redrawn = reportFiles(report);
  const others = built.files.filter((file) => !redrawn.some(({ path }) => path === file.path));
  return { ...built, report, files: [...others, ...redrawn] };
}

function inFolder(folder: string, files: readonly { readonly name: string; readonly text: string }[]): TextFile[] {
  return files.map(({ name, text }) => ({ path: `${folder}/${name}`, content: text }));
}

function printDesign(request: BuildRequest, design: Design, timing: ModelledTiming): BuiltDesign {
  const { module, board, pinFile, options = {} } = request;
  const rtl = inFolder("rtl", printVerilog(design, { cells: cellsOf(timing.lengths) }));
  const pins = assignDesignPins(design, timing.plan, board, pinFile);
  const sources = rtl.map(({ path, content }) => ({ path, text: content }));
  const written = writeConstraints({ design, timing, board, pins, sources });
  const prepared = prepareTestbench(design, timing);
  const simulation = inFolder("sim", prepared.simulation);
  const testbench = inFolder("tb", prepared.testbench);
  const constraints = inFolder("constraints", written.files);
  const companions = [...companionsOf(module)].map(
    ([name, companion]) => [name, printCompanion(name, companion, design.target)] as const,
  );

  const paths = (files: readonly TextFile[]): string[] => files.map(({ path }) => path);
  const manifest: Manifest = {
    formatVersion: MANIFEST_FORMAT_VERSION,
    top: design.top.name,
    target: design.target,
    board: board?.name,
    options,
    files: {
      rtl: paths(rtl),
      simulation: paths(simulation),
      testbench: paths(testbench),
      constraints: paths(constraints),
      ...Object.fromEntries(companions.map(([name, files]) => [name, paths(files)])),
    },
  };
  const report = modelledReport({ design, timing, board, pins, constraints: written });
  const files = [
    ...[rtl, simulation, testbench, constraints, ...companions.map(([, each]) => each)].flat(),
    ...reportFiles(report),
    { path: "manifest.json", content: jsonText(manifest) },
  ];
  return { request, design, timing, pins, testbench: prepared, manifest, report, files };
}

function printCompanion(name: string, companion: Companion, target: Target): TextFile[] {
  if (!/^[a-z][\w-]*$/.test(name) || OWN_NAMES.includes(name)) {
    throw new DesignError(
      `The folder "${name}" beside the design needs a plain name other than ${OWN_NAMES.join(", ")}.`,
    );
  }
  if ("texts" in companion) {
    const files = Object.entries(companion.texts).map(([file, text]) => ({ name: file, text }));
    const misnamed = files.find((file) => !/^\w[\w.-]*$/.test(file.name));
    if (misnamed !== undefined) {
      throw new DesignError(
        `The file "${misnamed.name}" of "${name}" needs a name of letters, digits, "_", "." and "-".`,
      );
    }
    return inFolder(name, files);
  }
  const design = elaborate(companion.design, { target });
  return inFolder(name, printVerilog(design, { cells: cellsOf(modelTiming(design).lengths) }));
}
