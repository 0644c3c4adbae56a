import { Bool, cat, currentReset, mux, reg, regNext, required, select, type UInt, wire } from "tactus";
import { anyOf } from "tactus/lib";
import type { BusRequest } from "../../cpu/ports.js";
import { times } from "../../lib/lists.js";
import { granted, grantByPriority } from "./arbitration.js";
import { narrowed, type Service } from "./narrow.js";
import { type BusErrors, isSlow, peripheralBus, type Target } from "./peripheral-bus.js";
import { systemRam } from "./ram.js";

/** Something that asks for memory: a side of the core, or a peripheral. */
export interface Master {
  readonly request: BusRequest;
  readonly priority: number;
  /** The request is for the peripherals' bus. Absent if it never is. */
  readonly isOutside: Bool | undefined;
  readonly writes: boolean;
  readonly speculates: boolean;
}

/**
 * Joins masters to the RAM and to the peripherals' bus. Each of the two has its own arbiter, so the core fetches while
 * a device is being used. A master's requests end in order: it gets nothing more while the bus owes it an answer.
 */
export function interconnect(
  masters: readonly Master[],
  targets: readonly Target[],
  content: Uint32Array,
): { services: Service[]; errors: BusErrors } {
  const words = Math.max(...masters.map(({ request }) => request.data.width / 32));
  const routes = masters.map((master) => {
    const { request, isOutside } = master;
    if (isOutside === undefined) return { master, asksRam: request.valid, outside: undefined };
    const [owed, mayAsk] = [reg(Bool, false), wire(Bool)];
    const valid = request.valid.and(mayAsk);
    const { client, service } = narrowed(request.with({ valid: valid.and(isOutside) }));
    const taken = valid.and(isOutside).and(service.ready);
    const stillOwed = owed.and(service.answered.not());
    owed.set(taken.or(stillOwed));
    mayAsk.set(isSlow(targets) || request.data.width > 32 ? stillOwed.not() : true);
    return { master, asksRam: valid.and(isOutside.not()), outside: { client, service, taken } };
  });
  const clients = routes.flatMap(({ master: { priority, speculates }, outside }) =>
    outside === undefined ? [] : [{ ...outside.client, priority, speculates }],
  );
  const errors = peripheralBus(clients, targets);

  const grants = grantByPriority(
    routes.map(({ asksRam }) => asksRam),
    masters.map(({ priority }) => priority),
    Bool.of(true),
  );
  const users = routes.map((route, at) => ({ ...route, ...route.master, grant: required(grants[at], "grant") }));
  const writers = users.filter(({ writes }) => writes);
  const access = {
    // Until the first edge of a reset, the core's request is whatever its registers powered up with.
    writes: anyOf(writers.map(({ grant, request }) => grant.and(request.write))).and(currentReset().not()),
    address: granted(users.map(({ grant, request }) => [grant, request.address])),
    data: granted(writers.map(({ grant, request }) => [grant, request.data.repeat(partsIn(request, words))])),
    mask: granted(writers.map(({ grant, request }) => [grant, rowMask(request, words)])),
  };
  const row = systemRam(access, content, words);

  const services = users.map(({ grant, request, outside }): Service => {
    const { width } = request.data;
    const parts = times(partsIn(request, words), (part) => row.slice((part + 1) * width - 1, part * width));
    const data = parts.length === 1 ? row : select(regNext(partOf(request, words)), parts);
    const fromRam = regNext(grant, false);
    if (outside === undefined) return { ready: grant, answered: fromRam, failed: Bool.of(false), data };
    const { service, taken } = outside;
    return {
      ...{ ready: grant.or(taken), answered: fromRam.or(service.answered), failed: service.failed },
      data: mux(fromRam, data, service.data),
    };
  });
  return { services, errors };
}

const partsIn = (request: BusRequest, words: number): number => (32 * words) / request.data.width;

/** Which part of a row a narrower request means. */
function partOf(request: BusRequest, words: number): UInt {
  return request.address.slice(Math.log2(4 * words) - 1, Math.log2(request.mask.width));
}

function rowMask(request: BusRequest, words: number): UInt {
  const { mask } = request;
  if (mask.width === 4 * words) return mask;
  const part = partOf(request, words);
  return cat(...times(partsIn(request, words), (each) => mux(part.eq(each), mask, 0)).reverse());
}
