import { type Bool, delay, gate, handshake, named, numberedName, type Signal, type UInt } from "tactus";
import type { Channel, PartOptions } from "./channel.js";
import { relayThrough } from "./parts/relays.js";
import { controlGate } from "./parts/state-gates.js";

/** Options of `variableDelay`. */
export interface VariableDelayOptions extends PartOptions {
  /** The cells that one unit of the setting adds; by default 1. */
  readonly cellsPerStep?: number | undefined;
}

/**
 * Delays send by a number of cells that is chosen for each packet. Bit `k` of the setting switches in a chain of `2^k`
 * steps. Both edges of send are delayed. Races assume the shortest setting, and the reported tact the longest.
 */
export function variableDelay<T extends Signal>(
  channel: Channel<T>,
  setting: (data: T) => UInt,
  options: VariableDelayOptions = {},
): Channel<T> {
  const name = options.name ?? numberedName("variable_delay");
  const { send, ack, data } = channel.take(name);
  const section = (upstream: Bool, isLong: Bool, index: number): Bool => {
    const prefix = `${name}_bit${index}`;
    // A chain that is not chosen carries no pulse, so none can be left in it when the setting changes.
    const entry = named(`${prefix}_entry`, gate({ isLogic: true }));
    entry.set(upstream.and(isLong));
    const late = named(`${prefix}_delay`, delay(entry, 2 ** index * (options.cellsPerStep ?? 1)));
    const direct = named(`${prefix}_direct`, gate({ isLogic: true }));
    direct.set(upstream.and(isLong.not()));
    const exit = named(`${prefix}_exit`, controlGate());
    exit.set(direct.or(late));
    handshake({ ...relayThrough(exit, undefined), name: prefix, send: exit, upstream });
    handshake({ kind: "guard", name: `${prefix}_entry`, send: upstream, gate: entry });
    handshake({ kind: "guard", name: `${prefix}_direct`, send: upstream, gate: direct });
    return exit;
  };
  return channel.continueWith({ send: setting(data).bits().reduce(section, send), ack, data });
}
