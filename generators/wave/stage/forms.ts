import {
  addToReport,
  currentClock,
  currentTarget,
  declareClock,
  type DelayRange,
  instance,
  named,
  ps,
  regNext,
  withTiming,
} from "tactus";
import type { Module, Signal, Type } from "tactus";
import type { RegisterTiming } from "tactus/constraints";
import type { BalanceOptions } from "../balance/balance.js";
import { BUFFER_TABLE, cellDelay, sizesOf, type DelayLibrary } from "../library/library.js";
import type { Logic } from "../logic/logic-graph.js";
import { balancedLogicModule, type LogicPorts, pipelinedLogicModule, plainLogicModule } from "./logic-module.js";
import { checkOptions, planWaveStage, registeredAlternative, type WavePlan } from "./plan.js";
import { waveReport } from "./report.js";
import { waveWindow } from "./window.js";

/**
 * The forms of a stage, which all have one latency. `registers` cuts the same gates with flip-flops. `functional` is
 * plain logic followed by registers: the model to simulate without delays, where waves would arrive too soon.
 */
export const stageForms = ["waves", "registers", "functional"] as const;
/** Whether a stage holds waves, is cut by registers, or is plain logic with the same latency. */
export type StageForm = (typeof stageForms)[number];

export interface StageRequest<U extends Signal> {
  readonly name: string;
  readonly form: StageForm;
  readonly plan: WavePlan;
  /** The registers that feed the logic. */
  readonly launch: Signal;
  readonly resultType: Type<U>;
  /** Whether timing closure may choose another period. */
  readonly isFree: boolean;
  /** Makes the registers behind the logic. */
  readonly register: (value: U) => U;
}

/** Plans a stage for a form. Registers cut logic into any number of cycles, whether or not as many waves would fit. */
export function planForm(logic: Logic, options: BalanceOptions, form: StageForm = "waves"): WavePlan {
  const { waves, library } = options;
  if (form !== "registers" || waves === undefined) return planWaveStage(logic, options);
  checkOptions(options);
  const unbalanced = planWaveStage(logic, { library, waves: 1 });
  return { ...unbalanced, waves, options: { ...options, library: unbalanced.options.library } };
}

/** Describes a stage's logic and the registers that capture its result, and gives those. */
export function describeStage<U extends Signal>(request: StageRequest<U>): U {
  const { name, form, plan, launch, resultType, register } = request;
  const { library } = plan.options;
  const y = instance(logicModule(`${name}_logic`, form, plan), { x: launch.asBits() }, { name: `${name}_logic` }).y;
  let result = resultType.fromBits(y);
  for (let held = 1; form === "functional" && held < plan.waves; held++)
    result = named(`${name}_wave${held}`, register(result));
  const capture = named(`${name}_capture`, register(result));
  if (form === "functional") return capture;
  timeRegisters(library.register, launch, capture);
  if (form === "registers") declareClock(currentClock(), ps(periodOfForm(plan, form)));
  if (form === "waves") {
    const margin = ps(library.register.uncertaintyPs);
    waveWindow({ name, launch, capture, waves: plan.waves, period: ps(plan.periodPs), margin, isFree: request.isFree });
    addToReport(waveReport(plan));
  }
  return capture;
}

/** The clock period that a form is built for. */
export function periodOfForm(plan: WavePlan, form: StageForm): number {
  return form === "registers" ? (plan.options.periodPs ?? registeredAlternative(plan).periodPs) : plan.periodPs;
}

/** Gives registers a library's delays in place of the target's. */
export function timeRegisters(
  { clockToOutput, setupPs, holdPs }: RegisterTiming,
  ...registers: readonly Signal[]
): void {
  const timing = { min: ps(clockToOutput.minPs), max: ps(clockToOutput.maxPs), setup: ps(setupPs), hold: ps(holdPs) };
  for (const register of registers) withTiming(register, timing);
}

function logicModule(name: string, form: StageForm, { before, after, waves, options }: WavePlan): Module<LogicPorts> {
  if (form === "functional") return plainLogicModule(name, before.netlist);
  if (form === "waves") return balancedLogicModule(name, after.netlist, spareCell(options.library, waves));
  return pipelinedLogicModule(name, before.netlist, waves, (value) => {
    const register = regNext(value);
    timeRegisters(options.library.register, register);
    return register;
  });
}

/** Only on iCE40 does Tactus route the design itself, and so only there can it put cells into empty delay buffers. */
function spareCell(library: DelayLibrary, waves: number): DelayRange | undefined {
  const [buffer] = sizesOf(library, 1, BUFFER_TABLE);
  return buffer && currentTarget() === "ice40" && waves > 1 ? cellDelay(library, buffer, 1) : undefined;
}
