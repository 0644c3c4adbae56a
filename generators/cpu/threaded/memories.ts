import { Bool, instance, type InstanceIo, type Io, type SignalOf, Struct, UInt } from "tactus";
import { fell, fifo, streamOf } from "tactus/lib";
import type { AccessPorts } from "../memory/access.js";
import { cacheModule } from "../memory/cache.js";
import { directPort } from "../memory/direct.js";
import type { CacheGeometry } from "../memory/geometry.js";
import type { BusPorts, CorePorts } from "../ports.js";
import type { ThreadedConfig } from "./description.js";

/** What software has asked of the caches, for one cycle. */
export const CacheCommands = Struct({ flush: Bool, dropInstructions: Bool, dropData: Bool });
export type CacheCommands = SignalOf<typeof CacheCommands>;

/** The attributes of every access, since there is no MMU. */
export const CACHED = { cached: true, lockable: false, burst: 3 } as const;

/** A cache, or a bus with none. The caller sets `request` and `flushed`. */
export interface MemoryPort {
  readonly port: InstanceIo<AccessPorts>;
  /** A bit for each context that waits for a cache's miss. It clears whatever the contexts do meanwhile. */
  readonly missing: UInt;
  readonly flushing: Bool;
}

interface Side {
  readonly name: "instruction" | "data";
  readonly portWords: number;
  readonly drop: Bool;
  readonly flush: Bool;
  readonly fillsWait: boolean;
}

/**
 * Both memory ports of a core. Its caches are always on, and a flush of the data cache ends by emptying the other.
 * With `fillsWait`, a line enters only in cycles with no request, so that a miss costs the other threads nothing.
 */
export function memories(
  io: Io<CorePorts>,
  config: ThreadedConfig,
  commands: CacheCommands,
  fillsWait: boolean,
): { instructions: MemoryPort; data: MemoryPort } {
  const { flush, dropData, dropInstructions } = commands;
  const dataWords = config.doubles ? 2 : 1;
  const data = memoryPort(io.dataBus, config, { name: "data", portWords: dataWords, drop: dropData, flush, fillsWait });
  const flushed = config.dataCache === undefined ? flush : fell(data.flushing);
  const instructions = memoryPort(io.instructionBus, config, {
    ...{ name: "instruction", portWords: config.fetchWidth, fillsWait },
    ...{ drop: dropInstructions.or(flushed), flush: Bool.of(false) },
  });
  return { instructions, data };
}

function memoryPort(bus: Io<BusPorts>, config: ThreadedConfig, side: Side): MemoryPort {
  const { threads: contexts, promptBus } = config;
  const { name, portWords } = side;
  const geometry = config[`${name}Cache`];
  const shape = { contexts, portWords, writable: name === "data" };
  const none = UInt(contexts).zero();
  const cache =
    geometry &&
    instance(
      cacheModule(`${name}_cache`, { ...geometry, ...shape, priorityBits: 1 }),
      {
        ...{ priorities: Array.from({ length: contexts }, () => 0), occupied: none.not(), vacate: none },
        ...{ replaceByPriority: false, orderByPriority: false },
        ...{ invalidate: side.drop, flush: side.flush.repeat(contexts) },
      },
      { name: `${name}_cache` },
    );
  const port: InstanceIo<AccessPorts> =
    cache ?? instance(directPort(`${name}_port`, { ...shape, promptBus }), {}, { name: `${name}_port` });
  port.snoop.valid.set(false);
  port.snoop.address.set(0);
  bus.request.set(port.bus.request);
  port.bus.ready.set(bus.ready);
  if (geometry !== undefined && side.fillsWait) answerWhenIdle(bus, port, geometry);
  else port.bus.response.set(bus.response);
  return { port, missing: cache?.busy ?? none, flushing: cache?.flushing.any() ?? Bool.of(false) };
}

function answerWhenIdle(bus: Io<BusPorts>, cache: InstanceIo<AccessPorts>, geometry: CacheGeometry): void {
  const beats = geometry.lineBytes / 4 / geometry.busWords;
  const answers = fifo(streamOf(bus.response.valid, bus.response.data), geometry.misses * beats + 1);
  answers.ready.set(cache.request.valid.not());
  cache.bus.response.set({ valid: answers.valid.and(answers.ready), data: answers.data });
}
