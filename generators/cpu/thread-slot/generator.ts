import { generator, type Module } from "tactus";
import { withCore } from "../harness/core.js";
import { sizeWarnings } from "../memory/fill/plan-file.js";
import type { CorePorts } from "../ports.js";
import { resolveThreadSlot } from "./config.js";
import { threadSlotCore } from "./core.js";
import { threadSlotOptions } from "./options.js";

/** A processor with a decoder and a register set for each thread, over shared functional units. */
export const threadSlot = generator("thread-slot", threadSlotOptions, (options, { say }): Module<CorePorts> => {
  const config = resolveThreadSlot(options);
  sizeWarnings(config).forEach((warning) => say?.(warning));
  return withCore(threadSlotCore(config), config);
});
