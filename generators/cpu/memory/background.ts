import { Bool, type Io, mux, reg, select, typeOf, UInt, when } from "tactus";
import type { CacheOptions, CachePorts } from "./cache.js";
import type { DataRequest } from "./ports.js";

interface Sweep {
  /** Requests are retried meanwhile. */
  readonly active: Bool;
  /** The first stage takes a step for `set`. */
  readonly clears: Bool;
  readonly flushes: Bool;
  readonly set: UInt;
}

/**
 * Walks the sets to empty them, as after reset, or to write their dirty lines back. It waits until the cache is
 * `quiet`, so that no line moves behind its back. A flush stays at a set until the second stage finds it `clean`.
 */
export function sweeper(
  io: Io<CachePorts>,
  options: CacheOptions,
  quiet: Bool,
  clearing: Bool,
  flushStep: Bool,
  clean: Bool,
): Sweep {
  const set = reg(UInt(Math.log2(options.bytes / options.ways / options.lineBytes)), 0);
  const [invalidating, owners] = [reg(Bool, true), reg(UInt(options.contexts), 0)];
  const clears = invalidating.and(quiet.or(clearing)).and(io.snoop.valid.not());
  const advances = clears.or(flushStep.and(clean).and(invalidating.not()));
  const flush = options.writable ? io.flush : UInt(options.contexts).zero();
  when(io.invalidate.or(flush.any()), () => {
    set.set(0);
    invalidating.set(invalidating.or(io.invalidate));
    owners.set(owners.or(flush));
  }).elseWhen(advances, () => {
    set.set(set.add(1));
    when(set.all(), () => {
      invalidating.set(false);
      owners.set(0);
    });
  });
  io.invalidating.set(invalidating);
  io.flushing.set(owners);
  // A step that was begun before a new command must not count towards it.
  const flushes = owners.any().and(quiet).and(flush.eq(0));
  return { active: invalidating.or(owners.any()), clears, flushes, set };
}

/** After a load has missed, offers the other lines of its burst, one after the other and wrapping around. */
export function readAhead(access: DataRequest, lineBits: number, misses: Bool, taken: Bool): DataRequest {
  const [request, left] = [reg(typeOf(access), typeOf(access).zero()), reg(UInt(3), 0)];
  const spanOf = ({ attributes }: DataRequest): UInt<3> =>
    select(
      attributes.burst,
      [7, 3, 1, 0].map((span) => UInt(3).of(span)),
    );
  const following = (from: DataRequest): DataRequest => {
    const moving = spanOf(from).extend(32).shl(lineBits);
    return from.with({ address: from.address.and(moving.not()).or(from.address.add(2 ** lineBits).and(moving)) });
  };
  const starts = misses.and(spanOf(access).any());
  when(starts.or(taken), () => {
    request.set(following(mux(starts, access, request)));
    left.set(mux(starts, spanOf(access), left.sub(1)));
  });
  return request.with({ valid: left.any() });
}
