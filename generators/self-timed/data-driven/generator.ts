import { generator, option, ps } from "tactus";
import { controllerOption, settleOption } from "../designs/options.js";
import { dataflowExamples } from "./examples.js";
import { COLOURS, GENERATIONS, RING_CAPACITY } from "./instructions.js";
import { MOST_ENTRIES } from "./processor.js";
import { dataflowDesign } from "./testbench.js";

/** A clockless data-driven processor: a ring of nine stages with a matching memory, which runs a dataflow graph. */
export const dataDriven = generator(
  "data-driven",
  {
    /** `sums` is (a+b)-(c+d), `fir` a filter of four taps, `loop` a factorial, and `histogram` counts in memory. */
    program: option.choice(["sums", "fir", "loop", "histogram"]).default("sums"),
    /** How many operands can wait in the matching memory. */
    entries: option.integer({ min: 2, max: MOST_ENTRIES }).default(64),
    /** An input enters while the ring holds fewer packets than this. By default, as many as leave room for copies. */
    admitted: option.integer({ min: 1, max: RING_CAPACITY }),
    /** The colours, or independent tasks, that the testbench runs. */
    colours: option.integer({ min: 1, max: COLOURS }).default(4),
    /** The sets of inputs that the testbench sends in each colour. */
    generations: option.integer({ min: 1, max: GENERATIONS }).default(8),
    /** By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
    controller: controllerOption,
    /** The time that the arbiter's flip-flop gets to leave a metastable state. */
    settlePs: settleOption,
  },
  ({ program, entries, admitted, colours, generations, controller, settlePs }) => {
    const example = dataflowExamples[program];
    const inputs = example.inputs({ colours, generations, entries });
    return dataflowDesign(example.graph, inputs, { entries, admitted, controller, settle: ps(settlePs) });
  },
);
