export { rmt } from "./rmt/core.js";
export { fiveStage } from "./five-stage/generator.js";
export { cache } from "./memory/generator.js";
export { floatUnit } from "./float/generator.js";
export { barrel } from "./barrel/generator.js";
export { threadSlot } from "./thread-slot/generator.js";
