import type { ProgramView } from "./describe-run.js";

/** A program as `buildProgram` and `loadElf` of `tactus/flow` give it. */
export interface LinkedProgram extends ProgramView {
  /** Where its instructions are: whole words from `start` up to, and without, `end`. */
  readonly code: readonly { readonly start: number; readonly end: number }[];
  /** Its functions, variables and labels. */
  readonly symbols: readonly { readonly name: string; readonly address: number }[];
}
