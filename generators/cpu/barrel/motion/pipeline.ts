import {
  Bool,
  cat,
  indexWidth,
  type Input,
  input,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  Struct,
  structOf,
  UInt,
  Vec,
  when,
  wire,
} from "tactus";
import { anyOf, delayBy } from "tactus/lib";
import { Word } from "../../ports.js";
import { multiPortRam, type RamWrite } from "../../rmt/parts/multi-port-ram.js";
import { shiftRegister, type Stages } from "../stages.js";
import { calculate, Flags, type Uses, usesOf } from "./datapath.js";
import { fetchAhead } from "./fetch.js";
import { REGISTERS } from "./isa.js";

export interface MotionShape {
  readonly stages: Stages;
  readonly threads: number;
  /** Of the data memory, in words. */
  readonly addressBits: number;
  /** Thread n starts at word n. */
  readonly program: readonly number[];
}

export type MotionPorts = {
  /** `readData` follows `read` by one cycle. */
  memory: Record<"read" | "write", Output<Bool>> & {
    address: Output<UInt>;
    writeData: Output<UInt<32>>;
    readData: Input<UInt<32>>;
  };
  /** Every instruction, as long after its start as a load takes. `value` counts only if it `writes` a register. */
  commit?: Output<Struct<{ valid: Bool; thread: UInt; pc: UInt; writes: Bool; value: UInt<32> }>>;
};

/** A PC has more bits than the index of the longest queue. */
const LEAST_PC_BITS = 8;

/**
 * A barrel pipeline that may have fewer threads than stages. A thread loses its turn while an instruction ahead of it
 * still owes it a register, the flags or a branch. Only loads and stores pass through the data stages.
 */
export function motionCore(shape: MotionShape, traced: boolean): Module<MotionPorts> {
  const { stages, threads, program } = shape;
  const [Thread, Pc] = [UInt(indexWidth(threads)), UInt(Math.max(indexWidth(program.length), LEAST_PC_BITS))];
  const ports: MotionPorts = {
    memory: {
      ...{ read: output(Bool), write: output(Bool), address: output(UInt(shape.addressBits)) },
      ...{ writeData: output(Word), readData: input(Word) },
    },
    ...(traced ? { commit: output(Struct({ valid: Bool, thread: Thread, pc: Pc, writes: Bool, value: Word })) } : {}),
  };
  // Ages count from the first stage that reads registers.
  const executed = stages.read + stages.execute;
  const distances = {
    ...{ result: executed + stages.write, load: executed + stages.data + stages.write },
    branch: executed + stages.select + stages.fetch,
  };
  const longest = Math.max(distances.load, distances.branch) - 1;

  return module("barrel", ports, (io) => {
    const [issues, redirect] = [wire(Bool), wire(Struct({ valid: Bool, thread: Thread, pc: Pc }))];
    const { thread, pc, word, present } = fetchAhead(shape, issues, redirect);
    const uses = usesOf(word);
    const valid = shiftRegister<Bool>(issues, longest, (newer) => delayBy(newer, 1, { initial: false }));
    const first = structOf({ thread, uses });
    const started = shiftRegister(first, longest, (newer) => delayBy(newer, 1));
    const does = (age: number, what: (past: Uses) => Bool): Bool => valid(age).and(what(started(age).uses));

    const ownAges = Array.from({ length: Math.floor(longest / threads) }, (_, turn) => (turn + 1) * threads);
    issues.set(
      present.and(anyOf(ownAges.map((age) => does(age, (past) => holdsUp(past, age, uses, distances)))).not()),
    );

    const [calculatedValue, loadedValue] = [wire(Word), wire(Word)];
    const writeAt = (age: number, ofLoads: boolean, value: UInt<32>): RamWrite<UInt<32>> => ({
      enable: does(age, (past) => past.result.used.and(past.loads.eq(ofLoads))),
      address: registerOf(started(age).thread, started(age).uses.result.number),
      value,
    });
    const registerOf = (owner: UInt, number: UInt<6>): UInt => (threads === 1 ? number : cat(owner, number));
    const read = multiPortRam<UInt<32>>(Word, REGISTERS * threads, [
      writeAt(distances.result - 1, false, calculatedValue),
      writeAt(distances.load - 1, true, loadedValue),
    ]);
    const flags = reg(Vec(Flags, threads), Vec(Flags, threads).zero());
    const operands = delayBy(
      structOf({
        a: read(registerOf(thread, uses.a.number)),
        b: read(registerOf(thread, uses.b.number)),
        flags: delayBy(flags.at(thread), 1),
      }),
      stages.read - 1,
    );
    const instruction = delayBy(structOf({ word, pc }), stages.read);
    const outcome = delayBy(
      structOf({ ...calculate(instruction.word, instruction.pc, operands), stored: operands.b, pc: instruction.pc }),
      stages.execute - 1,
    );
    redirect.set({
      valid: does(executed - 1, (past) => past.branches),
      thread: started(executed - 1).thread,
      pc: outcome.next,
    });

    const result = delayBy(outcome, 1);
    const written = delayBy(structOf({ value: result.value, flags: result.flags }), stages.write - 1);
    calculatedValue.set(written.value);
    when(
      does(distances.result - 1, (past) => past.setsFlags),
      () => flags.at(started(distances.result - 1).thread).set(written.flags),
    );

    io.memory.read.set(does(executed, (past) => past.loads));
    io.memory.write.set(does(executed, (past) => past.stores));
    io.memory.address.set(result.value.low(shape.addressBits));
    io.memory.writeData.set(result.stored);
    const answer = traced
      ? mux(started(executed + 1).uses.loads, io.memory.readData, delayBy(result.value, 1))
      : io.memory.readData;
    const last = distances.load - 1;
    loadedValue.set(delayBy(answer, last - executed - 1));
    io.commit?.set({
      ...{ valid: valid(last), thread: started(last).thread, pc: delayBy(result.pc, last - executed) },
      ...{ writes: started(last).uses.result.used, value: loadedValue },
    });
  });
}

/** Whether an instruction of the same thread that began `age` cycles ago holds up the next. */
function holdsUp(past: Uses, age: number, next: Uses, distances: Record<"result" | "load" | "branch", number>): Bool {
  const isWritten = ({ used, number }: Uses["a"]): Bool =>
    used.and(past.result.used).and(number.eq(past.result.number));
  const isRead = isWritten(next.a).or(isWritten(next.b));
  return anyOf([
    isRead.or(next.readsFlags.and(past.setsFlags)).and(age < distances.result),
    past.loads.and(isRead.or(isWritten(next.result))).and(age < distances.load),
    past.branches.and(age < distances.branch),
  ]);
}
