import {
  Bool,
  cat,
  indexWidth,
  input,
  instance,
  type InstanceIo,
  module,
  mux,
  output,
  reg,
  regNext,
  select,
  UInt,
  Vec,
} from "tactus";
import { nth, times } from "../../../lib/lists.js";
import { FPR_COUNT, REGISTER_COUNT } from "../../isa/forms.js";
import { Word } from "../../ports.js";
import { RegisterNumber } from "../../units/decoder.js";
import { perConfig, type RmtConfig } from "../config.js";
import { formatsOf, isFloatRegister } from "../formats.js";
import { atLeast, single, union, without } from "../parts/masks.js";
import { multiPortRam } from "../parts/multi-port-ram.js";

/** How a context transfer moves a thread's registers. */
export interface TransferShape {
  /** It uses a port of issue and one of commit, and so stops both. */
  readonly borrows: boolean;
  readonly beats: number;
  /** Words in a beat. A wide bus has a lane beside it, which carries LO and HI in the first two beats. */
  readonly lanes: number;
  /** Floating-point registers in each of the first beats. Each takes two more words, the low one first. */
  readonly floatLanes: number;
  readonly words: number;
}

/** The beats and lanes that `contextBus` gives. */
export function transferShape({ contextBus, valueBits }: RmtConfig): TransferShape {
  const borrows = contextBus === 32;
  const [beats, lanes] = borrows ? [REGISTER_COUNT, 1] : [1024 / contextBus, contextBus / 32 + 1];
  const floatLanes = valueBits > 32 ? Math.ceil(FPR_COUNT / beats) : 0;
  return { borrows, beats, lanes, floatLanes, words: lanes + 2 * floatLanes };
}

/** The register that a lane carries in a beat. */
export function registerInLane({ borrows, lanes }: TransferShape, beat: UInt, lane: number): UInt<6> {
  if (borrows) return beat.resize(6);
  if (lane === lanes - 1) return cat(UInt(5).of(16), beat.bit(0));
  return beat
    .resize(6)
    .shl(Math.log2(lanes - 1))
    .or(lane);
}

const portsOf = perConfig((config) => {
  const { Thread, Value, RegisterWrite } = formatsOf(config);
  const { beats, words } = transferShape(config);
  const moved = { valid: input(Bool), thread: input(Thread), beat: input(UInt(indexWidth(beats))) };
  return {
    /** A value follows its address by a cycle. */
    reads: times(2 * config.issueWidth, () => ({
      thread: input(Thread),
      register: input(RegisterNumber),
      value: output(Value),
    })),
    writes: input(Vec(RegisterWrite, config.commitWidth)),
    out: { ...moved, words: output(Vec(Word, words)) },
    in: { ...moved, words: input(Vec(Word, words)) },
  };
});

/** The committed registers of every context, with the ports of issue, of commit and of context transfers. */
export const registerFile = perConfig((config) => {
  const { lanes, floatLanes } = transferShape(config);
  if (floatLanes === 0) return generalRegisters(config);
  return module("rmt_registers", portsOf(config), (io) => {
    const file = (make: typeof generalRegisters, name: string): InstanceIo<ReturnType<typeof portsOf>> => {
      const { valid, thread, beat } = io.out;
      const made = instance(make(config), { writes: io.writes, in: io.in, out: { valid, thread, beat } }, { name });
      io.reads.forEach(({ thread, register }, port) => {
        nth(made.reads, port).thread.set(thread);
        nth(made.reads, port).register.set(register);
      });
      return made;
    };
    const [general, float] = [file(generalRegisters, "general"), file(floatRegisters, "float")];
    io.reads.forEach(({ register, value }, port) =>
      value.set(mux(regNext(isFloatRegister(register)), nth(float.reads, port).value, nth(general.reads, port).value)),
    );
    io.out.words.set(general.out.words.map((word, lane) => (lane < lanes ? word : float.out.words.at(lane))));
  });
});

const floatRegisters = perConfig((config) => {
  const { Thread, Value } = formatsOf(config);
  const { lanes, floatLanes } = transferShape(config);
  return module("rmt_float_register_file", portsOf(config), (io) => {
    const addressOf = (thread: UInt, register: UInt): UInt => cat(register.resize(indexWidth(FPR_COUNT)), thread);
    const inLane = ({ thread, beat }: { thread: UInt; beat: UInt }, lane: number): UInt =>
      addressOf(thread, beat.resize(6).shl(Math.log2(floatLanes)).or(lane));
    const committed = io.writes.map(({ valid, thread, register, value }) => ({
      ...{ enable: valid.and(isFloatRegister(register)), address: addressOf(thread, register), value },
    }));
    const restored = times(floatLanes, (lane) => ({
      enable: io.in.valid.and(atLeast(io.in.beat, FPR_COUNT / floatLanes).not()),
      address: inLane(io.in, lane),
      value: cat(io.in.words.at(lanes + 2 * lane + 1), io.in.words.at(lanes + 2 * lane)),
    }));
    const readAt = multiPortRam<UInt>(Value, FPR_COUNT << Thread.width, [...committed, ...restored]);
    for (const { thread, register, value } of io.reads) value.set(readAt(addressOf(thread, register)));
    const saved = times(floatLanes, (lane) => readAt(inLane(io.out, lane)));
    io.out.words.set([...times(lanes, () => 0), ...saved.flatMap((value) => [value.low(32), value.high(32)])]);
  });
});

const generalRegisters = perConfig((config) => {
  const { threads } = config;
  const { Thread, Value, RegisterWrite } = formatsOf(config);
  const shape = transferShape(config);
  const { borrows, beats, lanes } = shape;
  const Beat = UInt(indexWidth(beats));
  const floatWords = times(shape.words - lanes, () => 0);
  return module("rmt_register_file", portsOf(config), (io) => {
    const addressOf = (thread: UInt, register: UInt<6>): UInt => cat(register, thread);
    const restoring = RegisterWrite.of({
      valid: true,
      thread: io.in.thread,
      register: io.in.beat.resize(6),
      value: io.in.words.at(0).extend(Value.width),
    });
    const writes = io.writes.map((write, port) => (borrows && port === 0 ? mux(io.in.valid, restoring, write) : write));
    const readCommitted = multiPortRam(
      Word,
      REGISTER_COUNT << Thread.width,
      writes.map(({ valid, thread, register, value }) => ({
        enable: Value.width > 32 ? valid.and(isFloatRegister(register).not()) : valid,
        address: addressOf(thread, register),
        value: value.low(32),
      })),
    );

    if (borrows) {
      const saving = addressOf(io.out.thread, io.out.beat.resize(6));
      io.reads.forEach(({ thread, register, value }, port) => {
        const address = addressOf(thread, register);
        value.set(readCommitted(port === 0 ? mux(io.out.valid, saving, address) : address).extend(Value.width));
      });
      io.out.words.set([nth(io.reads, 0).value.low(32), ...floatWords]);
      return;
    }

    // Restored registers stay in RAMs of their own, one for each lane, until a commit writes them.
    const restored = times(lanes, (lane) => {
      const write = { enable: io.in.valid, address: cat(io.in.thread, io.in.beat), value: io.in.words.at(lane) };
      const readAt = multiPortRam(Word, 2 ** (Thread.width + Beat.width), [write]);
      return (thread: UInt, beat: UInt): UInt<32> => readAt(cat(thread, beat));
    });
    const Registers = UInt<number>(REGISTER_COUNT);
    const untouched = reg(Vec(Registers, threads));
    const isLastBeat = io.in.valid.and(io.in.beat.eq(beats - 1));
    untouched.forEach((own, thread) => {
      const written = writes.map((write) =>
        single(REGISTER_COUNT, write.register, write.valid.and(write.thread.eq(thread))),
      );
      own.set(mux(isLastBeat.and(io.in.thread.eq(thread)), Registers.ones(), without(own, union(written))));
    });
    const newest = (thread: UInt, register: UInt<6>, fromLane: UInt<32>): UInt<32> =>
      mux(regNext(untouched.at(thread).bit(register)), fromLane, readCommitted(addressOf(thread, register)));

    const laneBits = Math.log2(lanes - 1);
    for (const { thread, register, value } of io.reads) {
      const beatOf = (lane: number): UInt =>
        lane === lanes - 1 ? register.low(1).extend(Beat.width) : register.shr(laneBits).low(Beat.width);
      const words = restored.map((readLane, lane) => readLane(thread, beatOf(lane)));
      const lane = regNext(mux(register.bit(5), lanes - 1, register.low(laneBits).extend(laneBits + 1)));
      value.set(newest(thread, register, select(lane, words)).extend(Value.width));
    }
    const { thread, beat } = io.out;
    const saved = restored.map((readLane, lane) =>
      newest(thread, registerInLane(shape, beat, lane), readLane(thread, beat)),
    );
    io.out.words.set([...saved, ...floatWords]);
  });
});
