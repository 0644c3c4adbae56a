import { generator, type Module, withCompanion } from "tactus";
import { withCore } from "../harness/core.js";
import { BOARD_LEDS, onBoard } from "../harness/on-board.js";
import { sizeWarnings } from "../memory/fill/plan-file.js";
import { blinker } from "../rmt/on-board.js";
import { resolveBarrel } from "./config.js";
import { motionDesign } from "./motion/design.js";
import { barrelOptions } from "./options.js";
import { barrelCore } from "./pipeline.js";

/** The register sets take most of the block RAM of an HX8K. */
const BOARD_RAM_WORDS = 512;

/**
 * A processor with a different thread in every stage, and so with no hazard logic. For a board it comes with 2 KB of
 * RAM and a program in which every thread blinks.
 */
export const barrel = generator("barrel", barrelOptions, (options, { board, say }): Module => {
  if (options.preset.startsWith("motion")) return motionDesign(options, board === undefined);
  const config = resolveBarrel(options);
  sizeWarnings(config).forEach((warning) => say?.(warning));
  const core = barrelCore(config);
  if (board !== undefined) {
    const use = { program: blinker(config.threads), blinking: BOARD_LEDS, twoPorts: true, ramWords: BOARD_RAM_WORDS };
    return onBoard(core, config, use);
  }
  if (config.execute === "logic") return withCore(core, config);
  const model = barrelCore({ ...config, execute: "wave-model" });
  return withCompanion(withCore(core, config, model), "functional", model);
});
