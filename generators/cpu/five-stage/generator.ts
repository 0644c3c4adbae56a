import { generator, type Module, option } from "tactus";
import { withCore } from "../harness/core.js";
import { sizeWarnings } from "../memory/fill/plan-file.js";
import { optionalCache } from "../memory/options.js";
import { trapOptions } from "../traps/options.js";
import { fiveStageRows, resolveFiveStage } from "./config.js";
import { bypassNames, interlockNames } from "./hazards.js";
import { fiveStageOnBoard } from "./on-board.js";
import { fiveStageCore } from "./pipeline.js";

/**
 * The classic five-stage MIPS II pipeline, with bypasses, interlocks and precise exceptions. For a board it comes with
 * 4 KB of RAM and a program that blinks an LED.
 */
export const fiveStage = generator(
  "five-stage",
  {
    /** A multiply takes 38 cycles if `iterative` and 4 if `parallel`; a divide takes 38. `none` leaves out both, and HI and LO. */
    multiplier: option.choice(["none", "iterative", "parallel"]).default("iterative"),
    /** The four rotate instructions, which compilers for MIPS II do not use. */
    rotates: option.boolean().default(false),
    /** The counts of cycles and of instructions. */
    counters: option.boolean().default(true),
    /** The external interrupt, and a base for the exception vectors other than 0. */
    interrupts: option.boolean().default(false),
    /** Promises that a bus with no cache before it answers every read in the next cycle, which saves logic. */
    promptBus: option.boolean().default(true),
    /** Adds the port `snoop`, through which the caches hear of other masters' writes. */
    snoop: option.boolean().default(false),
    instructionCache: optionalCache,
    dataCache: optionalCache,
    ...trapOptions,
    /** The only instructions to build, as `tactus configure` lists them. Any other raises "reserved instruction". */
    instructions: option.list(option.choice(fiveStageRows.map(({ name }) => name)), { min: 1 }),
    /** The bypasses to build. A program that needs another goes wrong unnoticed, except in simulation. */
    bypasses: option.list(option.choice(bypassNames)).default(bypassNames),
    /** The same for the interlocks. */
    interlocks: option.list(option.choice(interlockNames)).default(interlockNames),
  },
  (options, { board, say }): Module => {
    const config = resolveFiveStage(options);
    sizeWarnings(config).forEach((warning) => say?.(warning));
    const core = withCore(fiveStageCore(config), config);
    return board === undefined ? core : fiveStageOnBoard(core, config);
  },
);
