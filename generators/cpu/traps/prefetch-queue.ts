import {
  Bool,
  cat,
  type Input,
  input,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  type SignalOf,
  Struct,
  UInt,
  when,
} from "tactus";
import { fifo, streamOf } from "tactus/lib";
import { Context, Word } from "../ports.js";
import type { PrefetchOptions } from "./options.js";

const Access = Struct({ valid: Bool, context: Context, address: Word, descending: Bool });
const Prefetch = Struct({ valid: Bool, context: Context, address: Word });

type PrefetchPorts = {
  /** A prefetching load or store, with its virtual address. */
  access: Input<SignalOf<typeof Access>>;
  next: Output<SignalOf<typeof Prefetch>>;
  taken: Input<Bool>;
};

/** Holds the lines to prefetch until the data cache has a free cycle. A repeat, or one that finds no room, is dropped. */
export function prefetchQueue({ distance, queue }: PrefetchOptions, lineBytes: number): Module<PrefetchPorts> {
  const offsetBits = Math.log2(lineBytes);
  const Line = UInt(32 - offsetBits);
  const Request = Struct({ context: Context, line: Line });
  const ports: PrefetchPorts = { access: input(Access), next: output(Prefetch), taken: input(Bool) };
  return module("prefetch_queue", ports, ({ access, ...io }) => {
    const step = mux(access.descending, Line.of(2 ** Line.width - distance), distance);
    const request = Request.of({ context: access.context, line: access.address.high(Line.width).add(step) });
    const newest = reg(Request);
    const isFresh = reg(Bool, false);
    const waiting = fifo(streamOf(isFresh, newest), queue);
    when(access.valid, () => newest.set(request));
    isFresh.set(access.valid.and(isFresh.or(waiting.valid).and(request.eq(newest)).not()));
    waiting.ready.set(io.taken);
    const { context, line } = waiting.data;
    io.next.set({ valid: waiting.valid, context, address: cat(line, UInt(offsetBits).zero()) });
  });
}
