import { Bool, generator, type Input, input, module, option, type Output, output, UInt, withReport } from "tactus";
import { connect, countWidth, type StreamOut, streamOut } from "tactus/lib";
import { combinations } from "./combinations.js";
import { weightOption } from "./options.js";
import { planEnumeration } from "./plan.js";
import { forecast, paceOf } from "./report.js";
import { ARCHITECTURES } from "./schedule.js";
import { testedCounter } from "./testbenches/counter.js";
import { inverted, parseWeight, WIDEST } from "./weights.js";

export type CounterPorts = {
  start: Input<Bool>;
  /** With the option `settable`: the one weight, or the two ends of a range. */
  weights: Input<UInt>[];
  out: StreamOut<UInt>;
  done: Output<Bool>;
};

/** A stream of every vector of n bits that has a given number of ones. */
export const combinationCounter = generator(
  "combination-counter",
  {
    /** Bits in a vector. */
    n: option.integer({ min: 1, max: WIDEST }).default(8),
    /** Ones in a vector: 3, 2..4, ..3 (at most), 3.. (at least) or any. By default n / 4, rounded up. */
    weight: weightOption,
    /** By default left-shift for one weight, direct for any, and otherwise sweep. The first four count one weight only. */
    architecture: option.choice(ARCHITECTURES),
    /** Counts the zeros and inverts the result, which reverses the order. It pays for weights above n / 2. */
    complement: option.boolean().default(false),
    /** Reads the weight, or both ends of the range, from ports at each start. The option weight is then the most that it can do. */
    settable: option.boolean().default(false),
  },
  ({ n, weight: given = Math.ceil(n / 4), settable, ...rest }, context) => {
    const weight = parseWeight(given);
    const plan = planEnumeration({ ...rest, n, weight });
    const { space, architecture, complement } = plan;
    const { sentence, part } = forecast(plan, paceOf(context));
    context.say?.(sentence);
    const ports: CounterPorts = {
      start: input(Bool),
      weights: Array.from({ length: !settable ? 0 : space.min === space.max ? 1 : 2 }, () =>
        input(UInt(countWidth(n))),
      ),
      out: streamOut(UInt(n)),
      done: output(Bool),
    };
    const design = module("combination_counter", ports, ({ start, weights: [min, max], out, done }) => {
      const limit = (complement ? inverted(space) : space).max;
      const chosen = min === undefined ? weight : max === undefined ? min : { min, max };
      const counter = combinations({ n, weight: chosen, limit, architecture, complement, start });
      connect(counter, out);
      done.set(counter.done);
    });
    return withReport(testedCounter(design, plan), part);
  },
);
