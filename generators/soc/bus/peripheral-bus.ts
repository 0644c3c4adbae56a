import { Bool, type InstanceIo, reg, regNext, required, when, wire } from "tactus";
import { allOf, anyOf, reduceTree } from "tactus/lib";
import { isWithin, type AddressWindow } from "./address-map.js";
import { granted, grantByPriority } from "./arbitration.js";
import type { Client } from "./narrow.js";
import { BusAnswer, type BusTargetPorts } from "./protocol.js";

export interface Target {
  readonly windows: readonly (AddressWindow & { readonly slow?: boolean | undefined })[];
  readonly port: InstanceIo<BusTargetPorts>;
}

export interface RankedClient extends Client {
  readonly priority: number;
  /** It may read addresses that the program never asked for, so a read of nothing is not an error. */
  readonly speculates: boolean;
}

/** Each is high for one cycle. */
export type BusErrors = Readonly<Record<"noAddress" | "refused", Bool>>;

export const isSlow = (targets: readonly Pick<Target, "windows">[]): boolean =>
  targets.some(({ windows }) => windows.some(({ slow }) => slow));

/** The 32-bit bus: one transfer at a time, by priority. An address that nobody has reads 0 and fails. */
export function peripheralBus(clients: readonly RankedClient[], targets: readonly Target[]): BusErrors {
  const [taken, answer] = [wire(Bool), wire(BusAnswer)];
  const outstanding = reg(Bool, false);
  outstanding.set(taken.or(outstanding.and(answer.valid.not())));
  const isFree = isSlow(targets) ? outstanding.not().or(answer.valid) : Bool.of(true);
  const asks = clients.map(({ request }) => request.valid);
  const priorities = clients.map(({ priority }) => priority);
  const grants = grantByPriority(asks, priorities, taken);
  const entries = clients.map((client, at) => ({ ...client, grant: required(grants[at], "grant") }));
  const request = granted(entries.map((each) => [each.grant, each.request]));
  const valid = anyOf(asks).and(isFree);

  const decoded = targets.map(({ windows, port }) => {
    const selected = anyOf(windows.map((each) => isWithin(request.address, each)));
    port.request.set(request.with({ valid: valid.and(selected) }));
    return { selected, waits: selected.and(port.ready.not()) };
  });
  const ready = isFree.and(allOf(decoded.map(({ waits }) => waits.not())));
  taken.set(valid.and(ready));
  const misses = taken.and(anyOf(decoded.map(({ selected }) => selected)).not());
  const missed = regNext(misses, false);
  const answers = [BusAnswer.of({ valid: missed, failed: missed, data: 0 }), ...targets.map(({ port }) => port.answer)];
  const merged = reduceTree(
    answers.map((each) => each.asBits()),
    (one, other) => one.or(other),
  );
  answer.set(BusAnswer.fromBits(merged));

  for (const client of entries) {
    const owns = reg(Bool, false);
    when(taken, () => owns.set(client.grant));
    client.ready.set(client.grant.and(ready));
    const mine = clients.length === 1 ? Bool.of(true) : owns;
    client.answer.set(answer.with({ valid: answer.valid.and(mine), failed: answer.failed.and(mine) }));
  }
  const isMeant = request.write.or(anyOf(entries.flatMap(({ speculates, grant }) => (speculates ? [] : [grant]))));
  return { noAddress: regNext(misses.and(isMeant), false), refused: answer.failed.and(missed.not()) };
}
