import { Bool, type Io, memory, module, type Module, mux, output, refuse, rom, Struct } from "tactus";
import { channelIn, channelOut } from "../channel-ports.js";
import { type Channel, channelWire, type SelfTimedOptions, selfTimed } from "../channel.js";
import type { ArbiterOptions } from "../parts/sampler.js";
import { countPlaces, creditQueue } from "./admission.js";
import { alu } from "./alu.js";
import { NO_CONSTANT, NO_DESTINATION, type DataflowProgram } from "./compile.js";
import { CONSTANT_WORDS, DATA_WORDS, PROGRAM_WORDS, RING_CAPACITY } from "./instructions.js";
import { matchOperands } from "./matching.js";
import {
  type Access,
  ConstantWord,
  DataflowPacket,
  Fetched,
  ProgramWord,
  Result,
  RingPacket,
  Word,
} from "./packets.js";
import { raiseWhen, stageWithRead } from "./stage-state.js";

export const MOST_ENTRIES = 256;

/** The sizes and timing of a data-driven processor. */
export interface DataflowProcessorOptions extends SelfTimedOptions, ArbiterOptions {
  /** How many operands can wait in the matching memory; by default 64. */
  readonly entries?: number | undefined;
  /** An input enters while the ring holds fewer packets than this, from 1 to 7. By default the program's own figure. */
  readonly admitted?: number | undefined;
}

const ports = {
  in: channelIn(DataflowPacket),
  out: channelOut(DataflowPacket),
  waiting: output(Bool),
  errors: { matchingFull: output(Bool), duplicate: output(Bool), ringFull: output(Bool), stray: output(Bool) },
};

/** The ports of the data-driven processor. */
export type DataflowProcessorPorts = typeof ports;

const Copied = Struct({ result: Result, isExtra: Bool });
const Routed = Struct({ packet: RingPacket, loops: Bool, isOutput: Bool, returnsCredit: Bool });

interface Sizes {
  readonly entries: number;
  readonly admitted: number;
}

/** The options with their defaults, checked. */
export function sizesOf(program: DataflowProgram, options: DataflowProcessorOptions): Sizes {
  const { entries = 64, admitted = program.admitted } = options;
  const check = (name: string, value: number, least: number, most: number): void => {
    if (Number.isInteger(value) && value >= least && value <= most) return;
    refuse(`The option ${name} must be an integer from ${least} to ${most}; got ${value}.`);
  };
  check("entries", entries, 2, MOST_ENTRIES);
  check("admitted", admitted, 1, RING_CAPACITY);
  return { entries, admitted };
}

function padded<T>(words: readonly T[], length: number, filler: T): T[] {
  return Array.from({ length }, (_, index) => words[index] ?? filler);
}

function fetchConstant(packet: RingPacket, program: DataflowProgram): Fetched {
  const constants = rom(ConstantWord, padded(program.constants, CONSTANT_WORDS, NO_CONSTANT));
  const word = constants.read(packet.node.low(6));
  const asksForConstant = packet.opcode.eq("constant");
  return Fetched.of({
    packet: packet.with({ opcode: mux(asksForConstant.and(packet.node.bit(6).not()), word.opcode, packet.opcode) }),
    // An opcode that computes nothing must reach the ALU, which flags it, and not wait here for a partner.
    hasConstant: packet.opcode.isAny("constant", "output", "absorb"),
    constant: word.value,
  });
}

function accessMemory(accesses: Channel<Access>, program: DataflowProgram): Channel<Result> {
  return stageWithRead(accesses, {
    name: "memory",
    word: Word,
    capture({ result, loads, stores, address }) {
      const data = memory(Word, DATA_WORDS, { initial: program.memory });
      data.write(address, result.value, { enable: stores });
      const kept = Struct({ result: Result, loads: Bool }).of({ result, loads });
      return [kept, data.readSync(address, { enable: loads, duringWrite: "undefined" })];
    },
    combine: ({ result, loads }, word) => result.with({ value: mux(loads, word, result.value) }),
  });
}

function describeRing(
  io: Io<DataflowProcessorPorts>,
  program: DataflowProgram,
  options: DataflowProcessorOptions & Sizes,
): void {
  const { entries, admitted, controller, settle } = options;
  const { errors, waiting } = io;
  const circulating = channelWire(RingPacket, { controller });
  const credits = channelWire(Bool, { controller });

  const entering = selfTimed(io.in, { controller })
    .join(
      creditQueue(credits.channel, admitted),
      ({ value, carry, opcode, copies, isRight, node, generation, colour }) =>
        RingPacket.of({ value, carry, opcode, copies, isRight, node, generation, colour }),
      { name: "admit" },
    )
    .stage({ name: "entry" });
  const fetched = circulating.channel
    .merge(entering, { name: "arbiter", settle })
    .stage({ name: "merge" })
    .stage((packet) => fetchConstant(packet, program), { name: "constant" });
  const accesses = matchOperands(fetched, entries, { waiting, matchingFull: errors.matchingFull }).stage(
    (fired) => {
      raiseWhen(errors.duplicate, fired.isDuplicate);
      return alu(fired);
    },
    { name: "alu" },
  );
  const copied = accessMemory(accesses, program)
    .stage({ name: "copy" })
    .copy(
      ({ context }) => context.isLive.and(context.copies),
      (result, isSecond) => {
        const { node, isLive, copies } = result.context;
        const context = result.context.with({ node: mux(isSecond, node.add(1), node) });
        return Copied.of({ result: result.with({ context }), isExtra: isLive.and(copies).and(isSecond.not()) });
      },
      { name: "twice" },
    );
  const addressed = stageWithRead(copied, {
    name: "destination",
    word: ProgramWord,
    capture(packet) {
      const destinations = rom(ProgramWord, padded(program.destinations, PROGRAM_WORDS, NO_DESTINATION));
      return [packet, destinations.readSync(packet.result.context.node)];
    },
    combine: (packet, next) => Struct({ copied: Copied, next: ProgramWord }).of({ copied: packet, next }),
  });
  const [again, leaving] = addressed
    .stage(
      ({ copied: { result, isExtra }, next }) => {
        const { isLive, isStray, colour, generation } = result.context;
        const { opcode, copies, isRight, node } = next;
        const leaves = isLive.not().or(opcode.isAny("output", "absorb"));
        const { isRefused, returnsCredit } = countPlaces(admitted, isExtra, leaves, errors.ringFull);
        raiseWhen(errors.stray, isStray.or(isLive.and(opcode.eq(NO_DESTINATION.opcode)).and(copies)));
        return Routed.of({
          packet: { value: result.value, carry: result.carry, opcode, copies, isRight, node, generation, colour },
          loops: leaves.or(isRefused).not(),
          isOutput: isLive.and(opcode.eq("output")),
          returnsCredit,
        });
      },
      { name: "branch" },
    )
    .branch(({ loops }) => loops, { name: "leave" });
  again.map(({ packet }) => packet).into(circulating.sink);

  const [results, places] = leaving.stage({ name: "exit" }).fork({ name: "both" });
  places
    .erase(({ returnsCredit }) => returnsCredit.not(), { name: "no_credit" })
    .map(() => Bool.of(true))
    .into(credits.sink);
  results
    .erase(({ isOutput }) => isOutput.not(), { name: "no_output" })
    .stage(
      ({ packet: { value, carry, opcode, copies, isRight, node, generation, colour } }) =>
        DataflowPacket.of({ value, zero: value.eq(0), carry, opcode, copies, isRight, node, generation, colour }),
      { name: "result" },
    )
    .into(io.out);
}

/**
 * A clockless data-driven processor that runs one program: a ring of nine stages, in which each lap of a packet
 * executes one node of the dataflow graph.
 */
export function dataflowProcessor(
  program: DataflowProgram,
  options: DataflowProcessorOptions = {},
): Module<DataflowProcessorPorts> {
  const sized = { ...options, ...sizesOf(program, options) };
  return module("data_driven", ports, (io) => describeRing(io, program, sized));
}
