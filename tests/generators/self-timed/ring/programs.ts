import { elaborate } from "tactus";
import { modelTiming, routeBetween } from "tactus/constraints";
import { compileDataflow, dataflowExamples, dataflowProcessor, inputPackets, timeDataflow } from "tactus/self-timed";
import { runTestbench, withTestbench } from "tactus/sim";
import { expect } from "vitest";
import { prepareTestbench } from "../../../../sim/prepare.js";

const ENTRIES = 24;

/** Runs an example lap by lap and at gate level, and gives the relative error of the former. */
export async function compareRuns(name: keyof typeof dataflowExamples, generations: number, admitted?: number) {
  const { graph, inputs } = dataflowExamples[name];
  const program = compileDataflow(graph);
  const packets = inputPackets(program, inputs({ colours: 2, generations, entries: ENTRIES }));
  const processor = () => dataflowProcessor(program, { entries: ENTRIES, admitted });
  let outputs: Parameters<typeof timeDataflow>[1] = [];
  const design = elaborate(
    withTestbench(processor(), (tb, io) => {
      const source = tb.source(io.in, packets);
      const sink = tb.sink(io.out, outputs, { order: "any" });
      tb.process("timing", () => {
        tb.until(source.done.and(sink.done));
        tb.repeat(outputs.length, (index) => tb.measure("output", sink.timeOf(index).sub(source.timeOf(0))));
      });
    }),
  );
  const timing = modelTiming(design);
  const run = timeDataflow(program, packets, { links: timing.result.links, admitted });
  const departures = run.departures.filter(([, { opcode }]) => opcode === "output");
  outputs = departures.map(([, packet]) => packet);
  const conditions = { corner: "max", stalls: false, raceMonitors: false } as const;
  const { failure, runs } = await runTestbench(prepareTestbench(design, timing), conditions);
  expect({ failure, end: run.end }).toEqual({ failure: undefined, end: "finished" });
  const gateLevelPs = Math.max(...runs[0]!.measures.output!.map(Number));
  // The run is timed at the ring's first stage, and the gate level at the ports.
  const between = (from: string, to: string) =>
    routeBetween(timing.result.links, from, to).reduce((sum, { forwardPs }) => sum + forwardPs, 0);
  const portsPs = between("in", "merge") + between("branch", "out") - between("branch", "merge");
  return { run, gateLevelPs, error: (departures.at(-1)![0] + portsPs) / gateLevelPs - 1 };
}
