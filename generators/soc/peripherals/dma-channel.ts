import { Bool, cat, mux, reg, regNext, select, type SignalOf, Struct, UInt, when, wire } from "tactus";
import { allOf, anyOf, countOnes, packFlags } from "tactus/lib";
import { field, register } from "../registers/description.js";
import { type SignalsOfRegisters, stickyFlag } from "../registers/hardware.js";
import { type Move, type MoveProgress, workingAddress } from "./dma-parts.js";

export const channelRegisters = {
  port: register(0x04, "The port, or the source of a copy", { address: field([31, 0], "It picks the port's lanes") }),
  memory: register(0x08, "The memory, or the destination of a copy", {
    address: field([31, 0], "A multiple of the port's size, and of 4 with a swap"),
  }),
  buffer: register(0x0c, "The word on its way", { data: field([31, 0], "As the port sees it", { access: "read" }) }),
  mode: register(0x10, "Starts a transfer. Change nothing else while bit 0 is set", {
    start: field(0, "Reads 1 until the transfer has ended. Writing 0 stops it"),
    interruptOnEnd: field(1, "Interrupts when it has ended"),
    interruptOnError: field(2, "Interrupts when it has failed"),
    swapBytes: field(3, "ABCD becomes BADC. Alone, only for a copy or a 32-bit port"),
    swapHalves: field(4, "ABCD becomes CDAB. Alone, only for a copy or a 32-bit port"),
    port8: field(5, "The port has 8 bits"),
    port16: field(6, "The port has 16 bits"),
    port32: field(7, "The port has 32 bits. Set exactly one of these three, unless it is a copy"),
    toPort: field(8, "From memory to the port, and not the other way"),
    copy: field(9, "From memory to memory, in words, without waiting for requests"),
    repeat: field(11, "With a copy: stays armed, and copies once after each cycle of its request"),
    burst: field(12, "Keeps its turn for up to 8 items"),
    portContinues: field(13, "Goes on from where the last transfer left the port address"),
    memoryContinues: field(14, "The same for the memory address"),
  }),
  status: register(0x14, "How the last transfer ended", {
    ended: field(0, "All was moved", { access: "write-0-clears" }),
    failed: field(1, "A bus error, a misaligned value or a wrong mode stopped it", { access: "write-0-clears" }),
    lanes: field([31, 28], "The bytes of the buffer that are valid", { access: "read" }),
  }),
  length: register(0x18, "How much", { bytes: field([31, 0], "Aligned like the memory address") }),
};

/** All that the shared mover needs of a channel. `size` is the logarithm of an item's bytes. */
export const ChannelState = Struct({
  ...{ running: Bool, toPort: Bool, copy: Bool, swapBytes: Bool, swapHalves: Bool, size: UInt(2) },
  ...{ port: UInt(32), memory: UInt(32), left: UInt(32), buffer: UInt(32), lanes: UInt(4) },
});
type ChannelState = SignalOf<typeof ChannelState>;

/** The bytes that an item takes at an address. Lane 3 is the lowest address. */
function lanesOf(address: UInt<32>, size: UInt): UInt<4> {
  const byte = UInt(4).of(0b1000).shr(address.low(2));
  return select(size, [byte, mux(address.bit(1), 0b0011, UInt(4).of(0b1100)), UInt(4).ones()]);
}

/** The item at an address, in every place of a word. */
function spread(word: UInt<32>, address: UInt<32>, size: UInt): UInt<32> {
  const half = mux(address.bit(1), word.low(16), word.high(16));
  const byte = mux(address.bit(0), half.low(8), half.high(8));
  return select(size, [byte.repeat(4).resize(32), half.repeat(2).resize(32), word]);
}

function swapped(word: UInt<32>, { swapBytes, swapHalves }: ChannelState): UInt<32> {
  const halves = mux(swapHalves, cat(word.low(16), word.high(16)).resize(32), word);
  return mux(swapBytes, halves.shl(8).and(0xff00ff00).or(halves.shr(8).and(0x00ff00ff)), halves);
}

/** The move of a channel's next item, and its state after the read, which gives `word`, and after the write. */
export function nextItem(
  state: ChannelState,
  word: UInt<32>,
): { move: Move; afterRead: ChannelState; afterMove: ChannelState } {
  const { running, toPort, size, port, memory, left, buffer, lanes } = state;
  const bytes = UInt(32).of(1).shl(size);
  const [ofPort, ofMemory] = [lanesOf(port, size), lanesOf(memory, size)];
  const endsWord = ofMemory.bit(0).or(left.eq(bytes));
  const keptBits = packFlags(ofMemory.bits().flatMap((lane) => lane.not().repeat(8).bits())).resize(32);
  const assembled = buffer.and(keptBits).or(spread(word, port, size).and(keptBits.not()));
  return {
    move: {
      reads: running.and(toPort.not().or(lanes.eq(0))),
      from: mux(toPort, memory, port),
      readMask: mux(toPort, 15, ofPort),
      writes: running.and(toPort.or(endsWord)),
      to: mux(toPort, port, memory),
      data: mux(toPort, spread(buffer, memory, size), swapped(buffer, state)),
      writeMask: mux(toPort, ofPort, lanes),
    },
    afterRead: state.with({
      buffer: mux(toPort, swapped(word, state), assembled),
      lanes: mux(toPort, UInt(4).ones().shr(memory.low(2)), lanes.or(ofMemory)),
    }),
    afterMove: state.with({
      port: mux(state.copy, port.add(4), port),
      memory: memory.add(bytes),
      left: left.sub(bytes),
      lanes: mux(endsWord, 0, mux(toPort, lanes.and(ofMemory.not()), lanes)),
    }),
  };
}

/** What the mover tells the channel that it is serving. */
export interface Service extends MoveProgress {
  readonly afterRead: ChannelState;
  readonly afterMove: ChannelState;
}

/** One channel's state. `request` is its line, and `isCurrent` says that `service` is about it. */
export function dmaChannel(
  { port, memory, buffer, mode, status, length }: SignalsOfRegisters<typeof channelRegisters>,
  request: Bool,
  isCurrent: Bool,
  service: Service,
): { state: ChannelState; asks: Bool; interrupts: Bool } {
  const { copy, swapBytes, swapHalves } = mode;
  const [running, left, held, lanes] = [reg(Bool, false), reg(UInt(32), 0), reg(UInt(32), 0), reg(UInt(4), 0)];
  const repeats = copy.and(mode.repeat);
  const starts = wire(Bool);
  const isDue = stickyFlag(request.and(mode.start), starts.or(mode.start.not()));
  const isFree = service.idle.or(isCurrent.not());
  starts.set(allOf([mode.start, running.not(), isFree, repeats.not().or(isDue)]));
  const portAt = workingAddress(port, starts, mode.portContinues);
  const memoryAt = workingAddress(memory, starts, mode.memoryContinues);
  when(starts, () => {
    running.set(true);
    left.set(length.bytes);
    lanes.set(0);
  });

  const inWords = copy.or(mode.port32);
  const size = cat(inWords, inWords.not().and(mode.port16)).resize(2);
  const unaligned = memoryAt.or(left).low(2);
  const isWrong = anyOf([
    copy.not().and(countOnes([mode.port8, mode.port16, mode.port32]).ne(1)),
    inWords.not().and(swapBytes.ne(swapHalves)),
    mux(anyOf([inWords, swapBytes, swapHalves]), unaligned.any(), mode.port16.and(unaligned.bit(0))),
    copy.and(portAt.low(2).any()),
  ]);
  // Only the values at the start need to be aligned to a word.
  const isNew = regNext(starts, false);
  const served = running.and(isCurrent);
  when(served.and(service.hasRead), () => {
    held.set(service.afterRead.buffer);
    lanes.set(service.afterRead.lanes);
  });
  when(served.and(service.ends), () => {
    portAt.set(service.afterMove.port);
    memoryAt.set(service.afterMove.memory);
    left.set(service.afterMove.left);
    lanes.set(service.afterMove.lanes);
  });
  const fails = isNew.and(isWrong).or(served.and(service.fails));
  const ends = running.and(left.eq(0)).and(fails.not());
  when(fails, () => status.failed.set(true));
  when(ends, () => status.ended.set(true));
  when(fails.or(ends.and(repeats.not())), () => mode.start.set(false));
  when(anyOf([fails, ends, mode.start.not()]), () => running.set(false));
  buffer.data.set(held);
  status.lanes.set(lanes);
  return {
    state: ChannelState.of({
      ...{ running, copy, swapBytes, swapHalves, size, left, lanes },
      ...{ toPort: mode.toPort.and(copy.not()), port: portAt, memory: memoryAt, buffer: held },
    }),
    asks: allOf([running, isNew.not(), left.any(), copy.or(request)]),
    interrupts: ends.and(mode.interruptOnEnd).or(fails.and(mode.interruptOnError)),
  };
}
