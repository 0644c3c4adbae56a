import { type Bool, Enum, indexWidth, type Io, reg, regNext, type SignalOf, typeOf, UInt, when, wire } from "tactus";
import { isDevice } from "./access.js";
import { readAhead, sweeper } from "./background.js";
import type { BusUnit } from "./bus-unit.js";
import type { CacheOptions, CachePorts } from "./cache.js";
import type { MissQueue } from "./miss-queue.js";
import type { DataRequest } from "./ports.js";

/** What a stage of a cache works on. */
export const Step = Enum("Step", ["none", "request", "readAhead", "fill", "snoop", "clear", "flush"]);

/** The work of the second stage. */
export interface Stage {
  readonly step: SignalOf<typeof Step>;
  readonly access: DataRequest;
  /** The miss that a fill ends. */
  readonly entry: UInt;
  /** The request's context was flushed as it asked. */
  readonly abandoned: Bool;
  /** The address that is in the first stage. */
  readonly nextAddress: UInt<32>;
}

/** What the first stage hears from the rest of the cache. */
interface Feedback {
  readonly misses: MissQueue;
  readonly bus: BusUnit;
  /** The second stage starts a miss for a cached load. */
  readonly loadMisses: Bool;
  /** It has found no line. */
  readonly absent: Bool;
}

/** Chooses the next step: an arriving line, else a snoop, a sweep, a request, or reading ahead. */
export function firstStage(io: Io<CachePorts>, options: CacheOptions, feedback: Feedback): Stage {
  const { misses, bus } = feedback;
  const lineBits = Math.log2(options.lineBytes);
  const Request = typeOf<DataRequest>(io.request);
  const step = reg(Step, "none");
  const access = reg(Request, Request.zero());
  const entry = reg(UInt(indexWidth(options.misses)), 0);
  const nextStep = wire(Step, "none");

  const quiet = misses.valid.eq(0).and(bus.drained).and(step.isAny("none", "snoop"));
  const sweep = sweeper(io, options, quiet, step.eq("clear"), step.eq("flush"), feedback.absent);
  const ahead = readAhead(access, lineBits, feedback.loadMisses, nextStep.eq("readAhead"));
  const arrived = misses.at(bus.entry);
  const cached = io.request.attributes.cached.and(isDevice(io.request.address).not());
  const next = wire(Request, io.request.with({ attributes: io.request.attributes.with({ cached }) }));
  when(bus.arrives, () => {
    nextStep.set("fill");
    next.address.set(arrived.address);
    next.context.set(arrived.context);
    next.attributes.set({ cached: arrived.cached, lockable: arrived.locked, burst: 3 });
  })
    .elseWhen(io.snoop.valid, () => {
      nextStep.set("snoop");
      next.address.set(io.snoop.address);
    })
    .elseWhen(sweep.active, () => {
      when(sweep.clears, () => nextStep.set("clear")).elseWhen(sweep.flushes, () => nextStep.set("flush"));
      next.address.set(sweep.set.extend(32).shl(lineBits));
    })
    .elseWhen(io.request.valid, () => nextStep.set("request"))
    .elseWhen(ahead.valid, () => {
      nextStep.set("readAhead");
      next.address.set(ahead.address);
      next.context.set(ahead.context);
      next.attributes.set(ahead.attributes);
    });
  io.snoop.ready.set(bus.arrives.not());
  step.set(nextStep);
  when(nextStep.ne("none"), () => access.set(next));
  entry.set(bus.entry);
  const abandoned = regNext(io.flushed.bit(io.request.context).and(nextStep.eq("request")), false);
  return { step, access, entry, abandoned, nextAddress: next.address };
}
