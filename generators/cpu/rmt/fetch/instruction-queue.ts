import { input, instance, memory, module, output, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { perConfig } from "../config.js";
import { Fetched, formatsOf } from "../formats.js";
import { Route, routeBits } from "../issue/route.js";
import { Slot } from "../issue/selector.js";
import { onlyIf } from "../parts/masks.js";
import { COUNT_BITS } from "../parts/occupancy.js";
import { entriesOf, entryAt, quotaPorts, threadQueues } from "../parts/thread-queues.js";
import { queueStorage } from "./queue-storage.js";
import { blockFormat } from "./unit.js";

/** The instructions between fetch and issue, in RAM. Only the routes, which issue needs of every thread, are flip-flops. */
export const instructionQueue = perConfig((config) => {
  const { threads, issueWidth, queue: shape } = config;
  const { Threads, Above, Counts } = formatsOf(config);
  const ports = {
    ...{ above: input(Above), wants: input(Threads), flush: input(Threads), quota: quotaPorts(threads) },
    block: input(blockFormat(config)),
    slots: input(Vec(Slot(threads, issueWidth), issueWidth)),
    dequeued: input(Vec(UInt(countWidth(issueWidth)), threads)),
    routes: output(Vec(Vec(Route, issueWidth), threads)),
    /** The instructions of the previous cycle's slots. */
    issued: output(Vec(Fetched, issueWidth)),
    ...{ counts: output(Counts), rooms: output(Counts), victim: output(Threads) },
  };
  return module("rmt_instruction_queue", ports, ({ block, above, wants, flush, quota, ...io }) => {
    const push = times(threads, (thread) => onlyIf(block.thread.eq(thread), block.count));
    const queues = instance(threadQueues("rmt_queue_pointers", shape), {
      above,
      wants,
      flush,
      quota,
      push,
      pop: io.dequeued,
    });
    io.counts.set(queues.counts.map((count) => count.extend(COUNT_BITS)));
    io.rooms.set(queues.rooms.map((room) => room.extend(COUNT_BITS)));
    io.victim.set(queues.victim);

    const storage = queueStorage(shape, block, queues.tails.at(block.thread));
    const StoredRoute = UInt(routeBits(config.stations));
    const routes = memory(StoredRoute, entriesOf(shape), { pastEnd: "undefined" });
    for (const { enable, entry, position } of storage.arrivals)
      routes.write(entry, block.words.at(position).route.asBits().asUInt().low(StoredRoute.width), { enable });

    const routeAt = (entry: UInt): Route => Route.fromBits(routes.read(entry).extend(Route.width));
    io.routes.set(queues.heads.map((head) => times(issueWidth, (distance) => routeAt(entryAt(shape, head, distance)))));
    io.issued.set(io.slots.map((slot) => storage.read(entryAt(shape, queues.heads.at(slot.thread), slot.queued))));
  });
});
