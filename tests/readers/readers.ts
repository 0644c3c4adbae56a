import { fileURLToPath } from "node:url";
import { Bool, elaborate, input, module, output, reg, UInt } from "tactus";
import { loadBoard, readPinFile } from "tactus/constraints";
import { cache } from "tactus/cpu";
import { buildDesign } from "tactus/flow";
import { independentSet, readCnf, readGraph } from "tactus/search";
import { stpLine } from "tactus/self-timed";
import { balanceLogic, evaluateLogic, loadDelayLibrary, readNetlist, truthTable } from "tactus/wave";
import { readSettings } from "../../cli/settings.js";
import { readDelaysFile } from "../../constraints/timing/delays-file.js";
import { OptionReader } from "../../dsl/generator/option-set.js";
import { judgeReport, readReportFor } from "../../flow/vendor/judge-report.js";
import { readStoredRaces } from "../../flow/vendor/stored-races.js";
import { readPlan } from "../../generators/cpu/memory/fill/plan-file.js";
import { readTraces } from "../../generators/cpu/memory/fill/traces.js";

const own = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const stored = (name: string) => fileURLToPath(new URL(`../compatibility/fixtures/${name}`, import.meta.url));

const blinker = module("blinker", { clk: input(Bool), led: output(UInt(2)) }, (io) => {
  const count = reg(UInt(2), 0);
  count.set(count.add(1));
  io.led.set(count);
});

const pinsOf = (request: object) => {
  const { pins, clocks } = buildDesign({ module: blinker, ...request }).report;
  return { pins, clocks };
};

const withPins = (board: string) => (path: string) => pinsOf({ board: loadBoard(board), pinFile: readPinFile(path) });

async function rowsOf(path: string) {
  const logic = await readNetlist(path);
  return Array.from({ length: 8 }, (_, row) => Number(evaluateLogic(logic, BigInt(row % 2 ** logic.graph.inputCount))));
}

function graphOf(path: string) {
  const graph = readGraph(path);
  return { names: graph.names, ...independentSet(graph) };
}

/** For each kind of file that users write: a sample, and a function that reads one and uses what it holds. */
export const readers: Record<string, { sample: string; read: (path: string) => unknown }> = {
  config: {
    sample: stored("config/v1.json"),
    read: (path) => Object.fromEntries(readSettings(new OptionReader("stp-line", stpLine.options), path, [])),
  },
  delays: { sample: stored("delays/v1.json"), read: (path) => Object.fromEntries(readDelaysFile(path)) },
  board: { sample: stored("board/v1.json"), read: (path) => pinsOf({ board: loadBoard(path) }) },
  library: {
    sample: stored("delay-library/v1.json"),
    read: (path) =>
      balanceLogic(truthTable([0, 1, 1, 0]), { library: loadDelayLibrary(path), method: "greedy" }).after.figures,
  },
  report: {
    sample: stored("path-delays/v1.json"),
    read(path) {
      const races = readStoredRaces(stored("output-folder/v1"));
      return judgeReport(races, readReportFor(races, path)).races.map(({ slackPs }) => slackPs);
    },
  },
  xdc: { sample: own("pins.xdc"), read: withPins("basys3") },
  qsf: { sample: own("pins.qsf"), read: withPins("de10-lite") },
  pcf: { sample: own("pins.pcf"), read: withPins("ice40-hx8k") },
  blif: { sample: own("adder.blif"), read: rowsOf },
  bench: { sample: own("adder.bench"), read: rowsOf },
  verilog: { sample: own("adder.v"), read: rowsOf },
  fillPlan: {
    sample: stored("fill-plan/v1.json"),
    read: (path) => (elaborate(cache({ fillPlan: path })), readPlan(path, "data")),
  },
  trace: { sample: own("trace.din"), read: readTraces },
  cnf: {
    sample: own("formula.cnf"),
    read: (path) => (({ variables, clauses }) => ({ variables, clauses }))(readCnf(path)),
  },
  dimacs: { sample: own("graph.col"), read: graphOf },
  csv: { sample: own("graph.csv"), read: graphOf },
  edges: { sample: own("graph.txt"), read: graphOf },
};
