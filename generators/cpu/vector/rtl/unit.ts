import { Bool, input, instance, memory, module, output, reg, regNext, select, structOf, UInt, Vec } from "tactus";
import { anyOf, lowestOne, oneHotMux, packFlags } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { indexOf, onlyIf, orElse, overlaps, single, union, without } from "../../rmt/parts/masks.js";
import { highest, Order, Precedence } from "../../rmt/parts/precedence.js";
import { BLOCK } from "../meanings.js";
import { coprocessorPorts } from "../ports.js";
import { admissionOf, Verdict } from "./admission.js";
import { chainsOf } from "./chains.js";
import { ChainEntry, Command, divides, perUnit, unitFormats } from "./formats.js";
import { memoryPortOf } from "./memory-port.js";
import { pipelinesOf } from "./pipeline.js";
import { queued } from "./queue.js";
import { vectorRegisters } from "./registers.js";
import { reservationsOf } from "./reservations.js";
import { seatOf } from "./seat.js";
import { sidePathOf } from "./side-path.js";

/** One vector unit. Its seats compete by priority for the pipelines, the side path and the way to memory. */
export const unitOf = perUnit((shape) => {
  const { isFloat, threads } = shape;
  const { name, seats: count, Seats, Thread, Threads, Tag, Element, Entry } = unitFormats(shape);
  const { above, committing, flush, answer, granted, busy, pool, memory: beats } = coprocessorPorts(shape);
  const ports = {
    ...{ above, committing, flush, answer, granted, busy, pool, beats },
    offers: times(shape.issueWidth, () => ({
      ...{ id: input(Word), thread: input(Thread), tag: input(Tag), command: input(Command), operand: input(Element) },
      ...{ verdict: output(Verdict), takes: input(Bool) },
    })),
    ...{ accepts: output(Threads), waiting: output(Vec(Entry, threads)), cleared: input(Threads) },
  };
  return module(`${name}_unit`, ports, ({ offers, beats, committing, flush, cleared, ...io }) => {
    const table = instance(reservationsOf(shape), { request: io.pool.request, ids: offers.map(({ id }) => id) });
    io.pool.succeeds.set(table.succeeds);
    const scalars = memory(Element, count * BLOCK.scalars);
    const scalarAt = (slot: UInt): UInt => scalars.read(slot.low(scalars.addressWidth));
    const awaited = reg(UInt(scalars.depth), 0);
    const seats = times(count, (block) =>
      instance(seatOf(shape), {
        ...{ block, mode: table.modes.at(block), opens: table.opened.bit(block), committing, flush, cleared, awaited },
        ...{ isClean: overlaps(table.dirty, table.blocks.at(block)).not(), blocked: beats.blocked },
        memory: { response: beats.response },
      }),
    );
    type Seat = (typeof seats)[number];
    const where = (holds: (seat: Seat) => Bool): UInt => packFlags(seats.map(holds));
    const threadsWhere = (holds: (seat: Seat) => Bool): UInt =>
      union(seats.map((seat) => single(threads, seat.thread, holds(seat))));
    const ranks = seats.map(({ thread }) => where((other) => io.above.at(thread).bit(other.thread)));
    const ahead = regNext(Precedence(count).of(ranks), Precedence(count).zero());
    const jobOf = (set: UInt): Seat["job"] =>
      select(
        indexOf(set),
        seats.map(({ job }) => job),
      );

    const chains = isFloat ? undefined : instance(chainsOf(shape), { forget: table.dirty });
    const [open, tooLong] = [where((seat) => seat.hasRoom), where((seat) => seat.isTooLong)];
    const arrivals = offers.map(({ thread, tag, command, operand, takes, ...offer }, index) => {
      const seat = table.seatsOfIds.at(index);
      const blocks = oneHotMux(seat, table.blocks.toArray());
      const judged = chains?.judged[index];
      const { verdict, chain } = instance(admissionOf(shape), {
        ...{ command, seat, blocks, open, tooLong },
        chain: { isSound: judged?.isSound ?? false, divides: judged?.divides ?? false },
      });
      judged?.first.set(chain.first);
      judged?.blocks.set(blocks);
      offer.verdict.set(verdict);
      const item = queued(shape).of({ command, operand, early: verdict.isEarly });
      return { seat: onlyIf(takes.and(verdict.traps.not()), seat), entry: structOf({ thread, tag, item }) };
    });
    io.accepts.set(threadsWhere((seat) => seat.hasRoom.not()).not());

    const registers = instance(vectorRegisters(shape));
    const inChain = where((seat) => seat.chain.isUnderWay);
    const admitted = shape.compoundPreempt ? Seats.ones() : orElse(inChain, Seats.ones());
    const turn = new Order(count);
    const starts: UInt[] = [];
    // The pipeline that can divide chooses last, so that it stays free if it can.
    const pipelines = [...pipelinesOf(shape).entries()].reverse().map(([index, part]) => {
      const pipeline = instance(part, { rows: registers.rows.at(index) });
      const suited = where(({ wantsLanes, job }) =>
        wantsLanes.and(
          divides(job.command.control)
            .not()
            .or(index === 0),
        ),
      );
      const start = onlyIf(pipeline.free, turn.first(highest(starts.reduce(without, suited.and(admitted)), ahead)));
      const job = jobOf(start);
      starts.push(start);
      pipeline.start.set(start);
      pipeline.job.set(job);
      pipeline.s.set(scalarAt(job.s.scalar));
      pipeline.t.set(scalarAt(job.t.scalar));
      registers.accesses.at(index).set(pipeline.access);
      const { valid, slot } = pipeline.scalar;
      const reduces = start.any().and(job.command.target.ne("vector")).and(job.checks.not());
      return {
        ...pipeline,
        begun: single(scalars.depth, job.d.scalar, reduces),
        ended: single(scalars.depth, slot, valid),
      };
    });
    turn.sendBack(starts);
    awaited.set(
      without(awaited, union(pipelines.map(({ ended }) => ended))).or(union(pipelines.map(({ begun }) => begun))),
    );

    const loading = where(({ memory }) => memory.write.valid);
    const side = instance(sidePathOf(shape), {
      ...{ wanting: where((seat) => seat.wantsSide), ahead, element: { value: registers.elements.at(1) } },
      ...{ jobs: seats.map(({ job }) => job), operands: seats.map(({ operand }) => operand) },
      loaded: oneHotMux(
        loading,
        seats.map(({ memory }) => memory.write),
      ),
      wipe: { valid: table.wipe.valid, address: table.wipe.address, value: 0 },
    });
    const sideScalar = scalarAt(side.scalar.slot);
    side.scalar.value.set(sideScalar);
    const wiped = { valid: table.wipe.valid, slot: table.wipe.slot, value: Element.zero() };
    const scalarWrites = [...seats.map(({ scalarWrite }) => scalarWrite), ...pipelines.map(({ scalar }) => scalar)];
    for (const { valid, slot, value } of [side.scalar.write, wiped, ...scalarWrites]) {
      scalars.write(slot.low(scalars.addressWidth), value, { enable: valid });
    }
    table.wipe.taken.set(side.element.wipes);

    const port = instance(memoryPortOf(shape), {
      ...{ wishes: seats.map(({ memory }) => memory.wish), threads: seats.map(({ thread }) => thread), ahead },
      ...{ resting: where(({ memory }) => memory.rests), leavesGap: side.crowds },
      ...{ element: registers.elements.at(0), following: registers.following, taken: beats.taken },
    });
    beats.request.set(port.request);
    beats.holds.set(port.holds);
    registers.addresses.set([port.address, side.element.address]);
    registers.write.set(side.element.write);
    registers.follower.set(
      oneHotMux(
        loading,
        seats.map(({ memory }) => memory.follower),
      ),
    );
    registers.fillsRow.set(side.element.wipes);

    if (chains) {
      chains.define.valid.set(side.define.valid);
      chains.define.slot.set(side.define.slot);
      chains.define.word.set(side.define.word);
      chains.slots.set(seats.map(({ chain }) => chain.slot));
    }
    const answering = lowestOne(where(({ answer }) => answer.valid));
    const working = union([side.holding, ...pipelines.map(({ holding }) => holding)]);
    const started = union([side.start, ...starts]);
    seats.forEach((seat, index) => {
      const pushes = packFlags(arrivals.map((arrival) => arrival.seat.bit(index)));
      const { thread, tag, item } = select(
        indexOf(pushes),
        arrivals.map(({ entry }) => entry),
      );
      seat.push.set(pushes.any());
      seat.pusher.set(thread);
      seat.tag.set(tag);
      seat.item.set(item);
      seat.chain.entry.set(chains?.entries.at(index) ?? ChainEntry.zero());
      seat.starts.set(started.bit(index));
      seat.scalar.set(sideScalar);
      seat.isWorking.set(working.bit(index));
      seat.zeroDivisor.set(anyOf(pipelines.map(({ zeroDivisor }) => zeroDivisor.bit(index))));
      seat.memory.taken.set(port.served.bit(index));
      seat.granted.set(io.granted.and(answering.bit(index)));
    });
    io.answer.set(
      oneHotMux(
        answering,
        seats.map(({ answer }) => answer),
      ),
    );
    io.busy.set(threadsWhere((seat) => seat.busy));
    const waitingOf = (thread: number): Seat["waiting"] =>
      oneHotMux(
        where((seat) => seat.waiting.valid.and(seat.thread.eq(thread))),
        seats.map(({ waiting }) => waiting),
      );
    io.waiting.set(times(threads, waitingOf));
  });
});
