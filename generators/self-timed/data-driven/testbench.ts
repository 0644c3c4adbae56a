import { DesignError, type Module, ns, UInt } from "tactus";
import { withTestbench } from "tactus/sim";
import { compileDataflow, inputPackets, packetOf } from "./compile.js";
import type { DataflowGraph } from "./graph.js";
import type { InputValue } from "./inputs.js";
import { RING_CAPACITY } from "./instructions.js";
import { interpretDataflow } from "./interpret.js";
import { type DataflowRun, runDataflow } from "./machine.js";
import { dataflowProcessor, type DataflowProcessorOptions, type DataflowProcessorPorts, sizesOf } from "./processor.js";

/** Longer than a lap under any of the delay models. */
const LONGEST_LAP_NS = 1000;

const FLAGS = {
  matchingFull: "the matching memory overflowed, and an operand was dropped",
  duplicate: "two operands with one tag came to the same side of a node, and both were dropped",
  ringFull: "a copy found no place in the ring, and was dropped",
  stray: "a packet named an instruction that the program does not have, and was dropped",
} as const;

function refuseOverflow({ mostWaiting, mostPlaces }: DataflowRun, entries: number, admitted: number): void {
  if (mostWaiting > entries) {
    throw new DesignError(
      `The matching memory would overflow: these inputs leave ${mostWaiting} operands waiting at once, and it has ` +
        `${entries} entries. Raise entries, or send the operands of one tag closer together.`,
    );
  }
  if (mostPlaces > RING_CAPACITY) {
    const fix =
      admitted > 1 ? `Lower admitted, which is ${admitted}.` : "Put parts of the graph in order with after().";
    throw new DesignError(
      `The ring would overflow: copies bring it to ${mostPlaces} packets, and it holds ${RING_CAPACITY}. ${fix}`,
    );
  }
}

/**
 * The processor for a graph, with a testbench that sends these inputs and expects what the interpreter gives. It
 * refuses inputs that would overflow the matching memory or the ring.
 */
export function dataflowDesign(
  graph: DataflowGraph,
  inputs: readonly InputValue[],
  options: DataflowProcessorOptions = {},
): Module<DataflowProcessorPorts> {
  const program = compileDataflow(graph);
  const { entries, admitted } = sizesOf(program, options);
  const reference = interpretDataflow(graph, inputs);
  const packets = inputPackets(program, inputs);
  const run = runDataflow(program, packets, admitted);
  refuseOverflow(run, entries, admitted);
  const expected = reference.outputs.map((token) =>
    packetOf({ node: program.outputs.indexOf(token.name), isRight: false, copies: false, opcode: "output" }, token),
  );

  return withTestbench(dataflowProcessor(program, options), (tb, io) => {
    const source = tb.source(io.in, packets);
    const sink = tb.sink(io.out, expected, { order: "any" });
    // A loop may run for all of its laps with no transfer at the ports.
    tb.watchdog(ns(100_000 + LONGEST_LAP_NS * run.laps));
    const flags = ["matchingFull", "duplicate", "ringFull", "stray"] as const;
    for (const flag of flags) {
      tb.monitor(flag, () => {
        tb.until(io.errors[flag]);
        tb.fail(FLAGS[flag]);
      });
    }
    tb.process("ending", () => {
      tb.until(source.done.and(sink.done));
      if (packets.length > 0) tb.measure("lap.tact", tb.now.sub(source.timeOf(0)).div(UInt(64).of(run.laps)));
      tb.delay(ns(LONGEST_LAP_NS * (run.lastLaps + RING_CAPACITY)));
      for (const flag of flags) tb.expect(io.errors[flag], false, `errors.${flag}`);
      tb.expect(io.waiting, reference.waiting > 0, "whether operands still wait");
    });
  });
}
