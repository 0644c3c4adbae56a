import {
  Bool,
  generator,
  indexWidth,
  misuse,
  module,
  mux,
  named,
  numberedName,
  option,
  reg,
  type Signal,
  type SignalOf,
  Struct,
  UInt,
} from "tactus";
import { withTestbench } from "tactus/sim";
import { channelIn, channelOut } from "../channel-ports.js";
import { type Channel, type PartOptions, selfTimed } from "../channel.js";
import type { Router } from "../couplings/crossing.js";
import { resident } from "../couplings/sideward.js";
import { controllerOption } from "./options.js";
import { indices, sampleValues } from "./traffic.js";

/**
 * Sorts each batch of `count` packets. Every coupling keeps the last in order of those that it has seen, and passes the
 * others on; a marker after the batch sweeps the kept ones out. The next batch may follow at once.
 *
 * @param comesAfter Whether the first packet belongs after the second.
 */
export function sorter<T extends Signal>(
  input: Channel<T>,
  count: number,
  comesAfter: (first: T, second: T) => Bool,
  options?: PartOptions,
): Channel<T> {
  if (!Number.isInteger(count) || count < 2)
    misuse(`A sorter cannot sort batches of ${count}.`, "Give a whole number from 2.");
  const name = options?.name ?? numberedName("sorter");
  const Marked = Struct<{ item: T; isMarker: Bool }>({ item: input.type, isMarker: Bool });
  type Marked = SignalOf<typeof Marked>;
  const countItems = (item: T): Marked => {
    const seen = named(`${name}_seen`, reg(UInt(indexWidth(count)), 0));
    const isLast = seen.eq(count - 1);
    seen.set(mux(isLast, 0, seen.add(1)));
    return Marked.of({ item, isMarker: isLast });
  };
  const router: Router<Marked> = ({ a, b, hasB }) => ({
    aToB: a.isMarker.not().and(hasB.not().or(comesAfter(a.item, b.item))),
    bToA: a.isMarker,
  });
  let lane = input.stage(countItems, { name: `${name}_entry` }).copy(
    ({ isMarker }) => isMarker,
    ({ item }, isMarker) => Marked.of({ item, isMarker }),
    { name: `${name}_mark` },
  );
  for (let index = 0; index < count - 1; index++) lane = resident(lane, router, { name: `${name}_cell${index}` });
  return lane
    .erase(({ isMarker }) => isMarker, { name: `${name}_unmark` })
    .map(({ item }): T => item)
    .stage({ name: `${name}_exit` });
}

/** A self-timed sorter. It takes unsigned keys in batches, and gives each batch back in ascending order. */
export const stpSorter = generator(
  "stp-sorter",
  {
    /** The keys in a batch. */
    keys: option.integer({ min: 2, max: 1024 }).default(16),
    /** The bits in a key. */
    width: option.integer({ min: 1, max: 1024 }).default(16),
    /** By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
    controller: controllerOption,
  },
  ({ keys, width, controller }) => {
    const design = module("stp_sorter", { in: channelIn(UInt(width)), out: channelOut(UInt(width)) }, (io) =>
      sorter(selfTimed(io.in, { controller }), keys, (first, second) => first.gt(second), { name: "sorter" }).into(
        io.out,
      ),
    );
    return withTestbench(design, (tb, io) => {
      const ascending = (batch: readonly bigint[]): bigint[] => batch.toSorted((a, b) => Number(a > b) - Number(a < b));
      const random = sampleValues(keys, width);
      const sorted = ascending(sampleValues(keys, width, 1));
      const batches = [random, sorted, sorted.toReversed(), indices(keys).map(() => random.at(-1) ?? 0n)];
      tb.source(io.in, batches.flat());
      tb.sink(io.out, batches.flatMap(ascending));
    });
  },
);
