import { generator, type Module } from "tactus";
import { withCore } from "../harness/core.js";
import type { CorePorts } from "../ports.js";
import { resolveThreadSlot } from "./config.js";
import { threadSlotCore } from "./core.js";
import { threadSlotOptions } from "./options.js";

/** A processor with a decoder and a register set for each thread, over shared functional units. */
export const threadSlot = generator("thread-slot", threadSlotOptions, (options): Module<CorePorts> => {
  const config = resolveThreadSlot(options);
  return withCore(threadSlotCore(config), config);
});
