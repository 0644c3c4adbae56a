import {
  Bool,
  Enum,
  input,
  memory,
  module,
  mux,
  output,
  read,
  reg,
  Struct,
  switchOn,
  UInt,
  Vec,
  when,
  wire,
} from "tactus";
import { HAND_OVER_REGISTER } from "../../isa/control-registers.js";
import { Word } from "../../ports.js";
import { SystemOperation } from "../../units/codes.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { maskOf, onlyIf, single, without } from "../parts/masks.js";
import { BarrierState } from "./thread-state.js";

const Holds = Enum("Holds", ["nothing", "lock", "product", "barrier"]);

/** The 32 shared registers, and the threads that wait for them. The outputs tell what the instruction would do. */
export const sharedRegisters = perConfig((config) => {
  const { threads } = config;
  const { Thread, Threads, Value } = formatsOf(config);
  const SharedRegister = Struct({ value: Value, holds: Holds, owner: Word, round: UInt(8) });
  const ports = {
    ...{ operation: input(SystemOperation), number: input(UInt(5)), partner: input(UInt(5)), value: input(Value) },
    ...{ caller: input(Thread), id: input(Word), barrier: input(BarrierState) },
    /** The instruction takes effect. */
    applies: input(Bool),
    /** Threads that are to try again, whatever they wait for. */
    rouse: input(Threads),
    ...{ result: output(Value), waits: output(Bool), nextBarrier: output(BarrierState), waiting: output(Threads) },
    /** To whom a waiter may hand its context: the thread with this ID, or one of its group not yet in this round. */
    handOver: output(Struct({ toThread: Bool, id: Word, toGroup: Bool, round: UInt(8) })),
  };
  return module("rmt_shared_registers", ports, ({ operation, number, barrier, ...io }) => {
    const registers = memory(SharedRegister, 32);
    // A reset cannot clear a RAM, so a register reads as zero until it is written.
    const written = reg(UInt(32), 0);
    const handsOver = reg(Bool, false);
    const now = mux(written.bit(number), registers.read(number), SharedRegister.zero());
    const empty = now.holds.eq("nothing");
    const isOwner = now.owner.eq(io.id);
    const next = wire(SharedRegister, now);
    const changes = wire(Bool, false);
    const atBarrier = wire(Bool, false);
    const change = (fields: Parameters<typeof now.with>[0]): void => {
      next.set(now.with(fields));
      changes.set(true);
    };
    const whenEmpty = (act: () => unknown): void => when(empty, act).otherwise(() => io.waits.set(true));
    const meet = (): void => {
      io.waits.set(true);
      atBarrier.set(true);
    };
    const arrive = (): void => {
      const count = mux(empty, 1, now.value.low(32).add(1));
      const value = count.extend(Value.width);
      when(count.ge(io.value.low(32)), () => change({ holds: "nothing", value, round: now.round.add(1) })).otherwise(
        () => {
          change({ holds: "barrier", value });
          io.nextBarrier.set(barrier.with({ counted: true, round: now.round }));
          meet();
        },
      );
    };

    io.waits.setDefault(false);
    io.nextBarrier.setDefault(barrier);
    switchOn(operation)
      .is("rgpsh", () => io.waits.set(empty.not()))
      .is("wgpsh", () => whenEmpty(() => change({ value: io.value })))
      .is("rgpex", () => whenEmpty(() => change({ holds: "lock", owner: io.id })))
      .is("wgpex", () => when(now.holds.eq("lock").and(isOwner), () => change({ holds: "nothing", value: io.value })))
      .is("gppr", () => whenEmpty(() => change({ holds: "product", value: io.value, owner: io.partner.extend(32) })))
      .is("gpco", () =>
        when(now.holds.eq("product").and(isOwner), () => change({ holds: "nothing" })).otherwise(() =>
          io.waits.set(true),
        ),
      )
      .is("pbar", () => io.nextBarrier.set(barrier.with({ grouped: true, group: number })))
      .is("bar", () =>
        when(barrier.counted.and(barrier.round.eq(now.round)), meet)
          .elseWhen(barrier.counted, () => io.nextBarrier.set(barrier.with({ counted: false })))
          .elseWhen(now.holds.isAny("nothing", "barrier"), arrive)
          .otherwise(() => io.waits.set(true)),
      );
    io.result.set(now.value);
    const consumes = operation.eq("gpco");
    const offers = io.waits.and(handsOver);
    io.handOver.set({
      toThread: offers.and(atBarrier.not()).and(consumes.or(now.holds.ne("barrier"))),
      id: mux(consumes, io.partner.extend(32), now.owner),
      ...{ toGroup: offers.and(atBarrier), round: now.round },
    });

    const writes = io.applies.and(changes);
    const switches = writes.and(number.eq(HAND_OVER_REGISTER));
    registers.write(number, read(next), { enable: writes });
    written.set(written.or(single(32, number, writes)));
    when(switches, () => handsOver.set(next.value.any()));

    const waiting = reg(Threads, 0);
    const awaited = reg(Vec(UInt(5), threads));
    const joins = io.applies.and(io.waits);
    const released = onlyIf(
      writes,
      maskOf(threads, (thread) => awaited.at(thread).eq(number).or(switches)),
    );
    waiting.set(without(waiting, released.or(io.rouse)).or(single(threads, io.caller, joins)));
    when(joins, () => awaited.at(io.caller).set(number));
    io.waiting.set(waiting);
  });
});
