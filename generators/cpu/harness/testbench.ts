import { type InstanceIo, mux, required, Struct, UInt, when } from "tactus";
import type { Testbench } from "tactus/sim";
import { type Commit, type CorePorts, ExceptionCode, Word } from "../ports.js";
import { randomProgram, type RandomProgram } from "../random/random-program.js";
import { ReferenceMachine } from "../reference/machine.js";
import { FlatMemory } from "../reference/memory-access.js";
import { busModel } from "./bus-model.js";
import { mayBeLate } from "./bus-timing.js";
import type { CoreDescription } from "./core.js";
import { COUNTER_ADDRESS, counterWord } from "./host.js";

const Expected = Struct({ pc: Word, register: UInt(6), value: Word, exception: ExceptionCode });
interface ExpectedCommit {
  readonly pc: number;
  readonly register: number;
  readonly value: number;
  readonly exception: number;
}

const BLOCKS = 36;
const MOST_THREADS = 3;

/** What each thread commits before it reaches its end. */
function expectedCommits(description: CoreDescription, { image, ends }: RandomProgram): ExpectedCommit[][] {
  let deviceReads = 0;
  const memory = new FlatMemory(image, image.byteLength);
  const machine = new ReferenceMachine(description, {
    fetch: (address) => memory.fetch(address),
    load: (_, address) => (address === COUNTER_ADDRESS ? counterWord(deviceReads++) : memory.fetch(address)),
    store: (...store) => memory.store(...store),
  });
  return ends.map((end, context) => {
    const records: ExpectedCommit[] = [];
    while (machine.contexts[context]?.pc !== end) {
      const { pc, writes, exception } = machine.step(context);
      for (const [register, value] of writes.length > 0 ? writes : [[0, 0]])
        records.push({ pc, register, value, exception });
    }
    return records;
  });
}

/**
 * Runs a random program of up to three threads, and compares each thread's commits with those of the reference
 * simulator, which the testbench holds as a table. The seed decides when the buses stall and answer.
 */
export function coreTestbench(tb: Testbench<CorePorts>, io: InstanceIo<CorePorts>, description: CoreDescription): void {
  const threads = Math.min(description.threads, MOST_THREADS);
  const program = randomProgram(description, 1, {
    threads,
    blocks: Math.ceil(BLOCKS / threads),
    rounds: 2,
    features: "exact",
  });
  const streams = expectedCommits(description, program);
  const expected = tb.table(Expected, streams.flat());
  const image = tb.table(Word, [...program.image]);
  const memory = tb.array(Word, image.length);
  const cursors = tb.array(Word, Math.max(description.threads, 8));
  const starts = streams.map((_, context) => streams.slice(0, context).flat().length);
  const limits = tb.table(
    Word,
    streams.map((stream, context) => required(starts[context], "start") + stream.length),
  );
  const left = tb.variable(Word, expected.length);
  const buses = [
    busModel(tb, io.instructionBus, memory, mayBeLate(description, "instruction") ? "late" : "prompt"),
    busModel(tb, io.dataBus, memory, mayBeLate(description, "data") ? "late" : "prompt"),
  ];
  const compare = ({ context, pc, register, value, exception }: Commit): void => {
    const cursor = tb.hold(cursors.at(context));
    when(cursor.lt(limits.at(context)), () => {
      const written = mux(exception.eq(0), register, 0);
      const actual = Expected.of({ pc, register: written, value: mux(written.eq(0), 0, value), exception });
      tb.expect(actual, expected.at(cursor), "the commit of context ", context);
      cursors.set(context, cursor.add(1));
      left.set(left.sub(1));
    });
  };

  tb.process("program", () => {
    tb.repeat(image.length, (index) => memory.set(index, image.at(index)));
    starts.forEach((start, context) => cursors.set(context, start));
    tb.while(left.ne(0), () => {
      tb.beforeEdge();
      for (const commit of io.commits) when(commit.valid, () => compare(commit));
      for (const bus of buses) bus.take();
      tb.tick();
      for (const bus of buses) bus.drive();
    });
    tb.measure("commits", expected.length);
  });
}
