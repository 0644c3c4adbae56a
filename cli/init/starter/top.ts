import { withTestbench } from "tactus/sim";
import { peakFollower } from "./design.js";

const DECAY = 9;
const samples = Array.from({ length: 300 }, (_, index) => ((index * index * 37) % 256) >> ((index >> 4) % 8));

let level = 0;
const levels = samples.map((sample) => (level = Math.max(sample, level - DECAY)));

// Each seed stalls the source and the sink differently.
export default withTestbench(peakFollower, (tb, io) => {
  tb.process("settings", () => io.decay.set(DECAY));
  tb.source(io.in, samples);
  tb.sink(io.out, levels);
});
