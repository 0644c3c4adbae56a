import { cat, indexWidth, input, instance, memory, module, output, regNext, select, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { perConfig } from "../config.js";
import { Fetched, formatsOf } from "../formats.js";
import { Route, routeBits } from "../issue/route.js";
import { Slot } from "../issue/selector.js";
import { onlyIf, times } from "../parts/masks.js";
import { COUNT_BITS } from "../parts/occupancy.js";
import { entriesOf, entryAt, quotaPorts, threadQueues } from "../parts/thread-queues.js";
import { blockFormat } from "./unit.js";

/**
 * The instructions between fetch and issue. Consecutive entries lie in different banks of RAM, so that a block goes in
 * at once. Only the routes, which issue needs of every thread, are kept in flip-flops.
 */
export const instructionQueue = perConfig((config) => {
  const { threads, fetchWidth, issueWidth, queue: shape } = config;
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

    const rows = Math.max(entriesOf(shape) / fetchWidth, 2);
    const bankBits = indexWidth(fetchWidth);
    const bankOf = (entry: UInt): UInt => (fetchWidth === 1 ? UInt(bankBits).zero() : entry.low(bankBits));
    const rowOf = (entry: UInt): UInt => entry.shr(Math.log2(fetchWidth)).resize(indexWidth(rows));
    const { fault, log, trail } = block;
    const tail = queues.tails.at(block.thread);
    const StoredRoute = UInt(routeBits(config.stations));
    const routes = memory(StoredRoute, entriesOf(shape), { pastEnd: "undefined" });
    const banks = times(fetchWidth, (index) => {
      const bank = memory(Fetched, rows, { pastEnd: "undefined" });
      const distance = UInt(bankBits).of(index).sub(bankOf(tail.offset));
      const position = distance.add(block.start);
      const row = rowOf(entryAt(shape, tail, distance));
      const enable = distance.extend(block.count.width).lt(block.count);
      const { word, route, transfer, taken, inSlot } = block.words.at(position);
      const pc = fetchWidth === 1 ? block.pc : cat(block.pc.high(30 - bankBits), position, block.pc.low(2));
      bank.write(row, { word, pc, target: block.target, taken, inSlot, transfer, fault, log, trail }, { enable });
      const entry = fetchWidth === 1 ? row : cat(row, UInt(bankBits).of(index));
      routes.write(entry.resize(routes.addressWidth), route.asBits().asUInt().low(StoredRoute.width), { enable });
      return bank;
    });

    const routeAt = (entry: UInt): Route => Route.fromBits(routes.read(entry).extend(Route.width));
    io.routes.set(queues.heads.map((head) => times(issueWidth, (distance) => routeAt(entryAt(shape, head, distance)))));
    io.issued.set(
      io.slots.map((slot) => {
        const entry = entryAt(shape, queues.heads.at(slot.thread), slot.queued);
        const words = banks.map((bank) => bank.readSync(rowOf(entry), { duringWrite: "undefined" }));
        return select(fetchWidth === 1 ? bankOf(entry) : regNext(bankOf(entry)), words);
      }),
    );
  });
});
