import { Bool, indexWidth, type InstanceIo, memory, mux, reg, regNext, UInt, when } from "tactus";
import { anyOf, counter, oneHotToIndex } from "tactus/lib";
import { nth } from "../../lib/lists.js";
import type { MemorySignals } from "../peripheral.js";
import { Header, type LinkKind, linkKinds, Route, Word } from "./format.js";
import type { LinkRegisters } from "./registers.js";
import { recency } from "./switch/recency.js";
import type { TablePorts } from "./switch/switch.js";

/** The table that both switches search, and the processor's two windows on it. A reset empties it. */
export function routingTable(
  routes: number,
  readers: Record<LinkKind, InstanceIo<TablePorts>>,
  windows: { readonly keys: MemorySignals; readonly routes: MemorySignals },
  registers: LinkRegisters,
): void {
  const isClearing = reg(Bool, true);
  const cleared = counter(routes, { enable: isClearing });
  when(cleared.wraps, () => isClearing.set(false));

  const storage = (window: MemorySignals, width: number): Record<LinkKind, UInt> => {
    const words = memory(UInt(width), routes, { pastEnd: "undefined" });
    const { request } = window;
    const index = request.address.shr(2).low(indexWidth(routes));
    words.write(mux(isClearing, cleared.value, index), mux(isClearing, 0, request.data.low(width)), {
      enable: window.isWritten.or(isClearing),
      mask: mux(isClearing, 2 ** (width / 8) - 1, request.mask.low(width / 8)),
    });
    // The processor borrows the event switch's read port between searches.
    const { isSearching, address } = readers.event;
    window.ready.set(isClearing.not().and(request.write.or(isSearching.not())));
    const event = words.readSync(mux(isSearching, address, index));
    window.readData.set(event.extend(32));
    return { event, data: words.readSync(readers.data.address) };
  };
  const keys = storage(windows.keys, Word.width);
  const results = storage(windows.routes, Route.width);

  const isAskedFor = registers.tableRequest.released.not();
  const changes = regNext(windows.keys.isWritten.or(windows.routes.isWritten), false);
  linkKinds.forEach((kind, at) => {
    const reader = readers[kind];
    reader.entry.set({ key: Header.fromBits(keys[kind]), route: Route.fromBits(results[kind]) });
    reader.isWanted.set(isAskedFor.or(isClearing));
    reader.changes.set(changes);
    when(reader.misses, () => registers.miss[kind].set(true));
    const ranks = recency(routes, reader.hits, reader.index);
    const oldest = oneHotToIndex(ranks.map((rank) => rank.eq(routes - 1)));
    nth(registers.ages, at).oldestRoute.index.set(oldest.extend(8));
  });
  registers.tableGrant.routing.set(anyOf([isAskedFor.not(), readers.event.isInUse, readers.data.isInUse]));
}
