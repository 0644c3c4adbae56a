import { Bits, Bool, generator, input, module, option, output, ps, RequestError, withCompanion } from "tactus";
import type { Module, OptionValues, Target } from "tactus";
import { maxWaves } from "tactus/constraints";
import { balancingMethods } from "./balance/balance.js";
import { libraryNames, loadDelayLibrary } from "./library/load-library.js";
import { adderLogic, multiplierLogic } from "./logic/examples.js";
import type { Logic } from "./logic/logic-graph.js";
import { truthTable } from "./logic/truth-table.js";
import { clocked } from "./pipeline.js";
import { readNetlist } from "./read/read-netlist.js";
import { planForm, type StageForm, stageForms } from "./stage/forms.js";
import type { WavePlan } from "./stage/plan.js";
import { type StagePorts, withStageTestbench } from "./stage/testbench.js";

const TOP = "wave_stage";
const LONGEST_PS = 1e9;

const options = {
  /** The logic, as a .blif, .bench or .v file. */
  netlist: option.file(),
  /** The module to take from a Verilog file that has several. */
  top: option.text(),
  /** The logic, as a truth table: the output word for the input 0, 1, 2 and so on. */
  table: option.list(option.bigint({ min: 0n, max: 2n ** 256n - 1n }), { min: 2, max: 4096 }),
  /** Built-in logic with two operands. If no logic is given, it is the adder. */
  logic: option.choice(["adder", "multiplier"]),
  /** Bits in each operand of the built-in logic: by default 32 for the adder and 8 for the multiplier. */
  width: option.integer({ min: 1, max: 256 }),
  /** Waves in flight. By default as many as fit. With 1 the logic stays unbalanced. */
  waves: option.integer({ min: 1, max: maxWaves }),
  /** The clock period in ps. By default it is chosen near the fast end of the window, and close may change it. */
  periodPs: option.integer({ min: 1, max: LONGEST_PS }),
  /** The most that the longest and the shortest path may differ, in ps. 0 pads as far as the method can. */
  spreadPs: option.integer({ min: 0, max: LONGEST_PS }),
  /** How wide the window of periods should be, as a part of the period. */
  margin: option.number({ min: 0, max: 1 }).default(0.05),
  /** How the paths are evened out. */
  method: option.choice(balancingMethods).default("exact"),
  /** The cells and their delays: a built-in library or a .json file. By default lut4 on an FPGA, and else the method's own. */
  library: option.either(option.choice(libraryNames), option.file()),
  /** With registers, the same gates become an ordinary pipeline of the same latency, and with functional, a model for simulation. */
  form: option.choice(stageForms).default("waves"),
  /** Random inputs in the testbench. By default 2000, and fewer for large logic. */
  vectors: option.integer({ min: 1, max: 50_000 }),
};

type Options = OptionValues<typeof options>;

/** Balances combinational logic so that several waves of data travel through it at once, between two registers. */
export const waveStage = generator("wave-stage", options, async (given, { target }): Promise<Module<StagePorts>> => {
  const { waves, periodPs, spreadPs, margin, method } = given;
  const library = loadDelayLibrary(given.library ?? usualLibrary(given, target));
  const plan = planForm(await logicOf(given), { library, waves, periodPs, spreadPs, margin, method }, given.form);
  const tested = withStageTestbench(stageModule(plan, given.form), plan, given.vectors);
  return withCompanion(tested, "functional", stageModule(plan, "functional"));
});

function usualLibrary({ method }: Options, target: Target): string {
  if (target !== "generic") return "lut4";
  return method === "levels" ? "blocks" : method === "equal-depth" ? "nand" : "gates";
}

async function logicOf({ netlist, top, table, logic, width }: Options): Promise<Logic> {
  const sources = Object.entries({ netlist, table, logic }).flatMap(([name, value]) =>
    value === undefined ? [] : name,
  );
  if (sources.length > 1) throw new RequestError(`Give the logic one way only; got ${sources.join(" and ")}.`);
  if (top !== undefined && netlist === undefined)
    throw new RequestError('The option "top" is only for a Verilog netlist.');
  if (width !== undefined && (netlist ?? table) !== undefined) {
    throw new RequestError('The option "width" is only for the built-in adder and multiplier.');
  }
  if (netlist !== undefined) return readNetlist(netlist, top);
  if (table !== undefined) return truthTable(table);
  return logic === "multiplier" ? multiplierLogic(width ?? 8) : adderLogic(width ?? 32);
}

function stageModule(plan: WavePlan, form: StageForm): Module<StagePorts> {
  const {
    logic,
    options: { periodPs },
  } = plan;
  const result = Bits(logic.outputs.length);
  const ports = {
    x: input(Bits(logic.graph.inputCount)),
    x_valid: input(Bool),
    y: output(result),
    y_valid: output(Bool),
  };
  return module(TOP, ports, (io) => {
    const period = periodPs === undefined ? undefined : ps(periodPs);
    const { value, valid } = clocked(io.x, { valid: io.x_valid, period }).planned(plan, result, { form, name: TOP });
    io.y.set(value);
    io.y_valid.set(valid);
  });
}
