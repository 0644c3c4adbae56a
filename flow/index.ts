export { buildDesign, type BuildRequest, type BuiltDesign } from "./build-design.js";
export { type ClosedDesign, closeDesign, type CloseOptions } from "./closure/close-design.js";
export type { ClosureTiming } from "./closure/results.js";
export type { Manifest } from "./manifest.js";
export type { OutputFile } from "./output/plan.js";
export { type OutputOptions, staleFiles, writeOutput } from "./output/write-output.js";
export type { Report } from "./report/report.js";
