import {
  Bits,
  Bool,
  currentClock,
  declareClock,
  misuse,
  named,
  numberedName,
  read,
  reg,
  type Struct,
  structOf,
  typeOf,
  when,
} from "tactus";
import type { Add, Readable, Signal, Time, Type } from "tactus";
import { exprOf } from "tactus/ir";
import type { BalancingMethod } from "./balance/balance.js";
import type { DelayLibrary } from "./library/library.js";
import { loadDelayLibrary } from "./library/load-library.js";
import { logicOfFunction } from "./logic/from-design.js";
import type { Logic } from "./logic/logic-graph.js";
import { describeStage, periodOfForm, planForm, type StageForm, stageForms, timeRegisters } from "./stage/forms.js";
import type { WavePlan } from "./stage/plan.js";

/** Options of `clocked`. */
export interface ClockedOptions {
  /** Travels beside the data. It is low from the reset until the first valid input arrives. */
  readonly valid?: Bool | undefined;
  /** While this is low, every register keeps its value. A pipeline that can stall cannot hold several waves in a stage. */
  readonly enable?: Bool | undefined;
  /** The clock's period. Without it, the first wave stage chooses one, which `tactus close` may change. */
  readonly period?: Time | undefined;
}

/** Options of a pipeline's `wave`. */
export interface WaveOptions<Waves extends number = number> {
  /** The waves in flight, which is also the stage's latency. By default as many as fit. */
  readonly waves?: Waves | undefined;
  /** The most that the longest and the shortest path may differ. By default only as little as the waves need. */
  readonly spread?: Time | undefined;
  /** How wide the window of periods should be, as a part of the period; by default 0.05. */
  readonly margin?: number | undefined;
  /** By default `exact`. */
  readonly method?: BalancingMethod | undefined;
  /** By default `lut4`. */
  readonly library?: DelayLibrary | undefined;
  /** By default `waves`. */
  readonly form?: StageForm | undefined;
  /** Its name in the Verilog and in its races. By default stages are numbered: `wave0`, `wave1`. */
  readonly name?: string | undefined;
}

interface Control {
  /** The valid bits of the pipelines that were joined, each straight from a register. */
  readonly valid: readonly Bool[];
  readonly enable: Bool | undefined;
  readonly periodPs: number | undefined;
  /** Whether a wave stage chose the period, rather than the designer. */
  readonly isFree: boolean;
}

const MOST_CYCLES = 4096;

/** A value in registers, a known number of clock cycles after it entered. */
export class Pipeline<T extends Signal, Latency extends number = number> {
  /** @internal */
  constructor(
    readonly value: T,
    /** The clock edges from the input to `value`. */
    readonly latency: Latency,
    private readonly control: Control,
  ) {}

  /** Whether `value` comes from a valid input. */
  get valid(): Bool {
    if (this.control.valid.length === 0) misuse("This pipeline has no valid bit.", "Give clocked() the option valid.");
    return this.control.valid.reduce((a, b) => a.and(b));
  }

  /** An ordinary stage: some logic and a register. */
  stage<U extends Signal>(logic: (value: T) => Readable<U>): Pipeline<U, Add<Latency, 1>>;
  stage(logic: (value: T) => Readable<Signal>): Pipeline<Signal> {
    const value = named(numberedName("stage"), this.register(read(logic(this.value))));
    return new Pipeline(value, this.latency + 1, this.controlAfter(1));
  }

  /** The same value, some cycles later. */
  wait<Cycles extends number>(cycles: Cycles): Pipeline<T, Add<Latency, Cycles>>;
  wait(cycles: number): Pipeline<T> {
    if (!Number.isInteger(cycles) || cycles < 0 || cycles > MOST_CYCLES) {
      misuse(`A pipeline cannot wait ${cycles} cycles.`, `Give a whole number from 0 to ${MOST_CYCLES}.`);
    }
    let { value } = this;
    for (let cycle = 0; cycle < cycles; cycle++) value = named(numberedName("stage"), this.register(value));
    return new Pipeline(value, this.latency + cycles, this.controlAfter(cycles));
  }

  /** Pairs two pipelines of one latency. It adds no register. */
  join<U extends Signal>(other: Pipeline<U, NoInfer<Latency>>): Pipeline<Struct<{ first: T; second: U }>, Latency> {
    const [own, theirs] = [this.control, other.control];
    if (other.latency !== this.latency) {
      misuse(
        `Latencies of ${this.latency} and ${other.latency} cycles are joined, so the values belong to different inputs.`,
        `Call wait(${Math.abs(this.latency - other.latency)}) on the shorter pipeline.`,
      );
    }
    if ((own.enable && exprOf(own.enable)) !== (theirs.enable && exprOf(theirs.enable))) {
      misuse("Pipelines that stall on different signals are joined.", "Give both the same enable, or neither.");
    }
    const control = {
      ...(own.periodPs === undefined ? theirs : own),
      valid: [...new Set([...own.valid, ...theirs.valid])],
    };
    // Held in a variable, the pair would become a value of its own and no longer be the registers.
    return new Pipeline(
      structOf<{ first: T; second: U }>({ first: this.value, second: other.value }),
      this.latency,
      control,
    );
  }

  /**
   * A wave stage: combinational logic, balanced so that several inputs travel through it at once with no register
   * between them. It works only within a window of clock periods, which it declares as two races.
   */
  wave<U extends Signal, Waves extends number = number>(
    logic: (value: T) => Readable<U>,
    options?: WaveOptions<Waves>,
  ): Pipeline<U, Add<Latency, Waves>>;
  wave<Waves extends number = number>(logic: Logic, options?: WaveOptions<Waves>): Pipeline<Bits, Add<Latency, Waves>>;
  wave(given: Logic | ((value: T) => Readable<Signal>), options: WaveOptions = {}): Pipeline<Signal> {
    const { waves, margin, method, library = loadDelayLibrary("lut4"), spread } = options;
    const { logic, resultType } =
      typeof given === "function"
        ? logicOfFunction(typeOf(this.value), given)
        : { logic: given, resultType: Bits(given.outputs.length) };
    const aim = { waves, margin, spreadPs: spread?.ps, periodPs: this.control.periodPs };
    return this.planned(planForm(logic, { library, method, ...aim }, options.form), resultType, options);
  }

  /** @internal A wave stage that is balanced already. */
  planned<U extends Signal>(
    plan: WavePlan,
    resultType: Type<U>,
    options: Pick<WaveOptions, "form" | "name">,
  ): Pipeline<U> {
    const { form = "waves", name = numberedName("wave") } = options;
    const [given, needed] = [typeOf(this.value).width, plan.logic.graph.inputCount];
    if (given !== needed)
      misuse(`The logic has ${needed} inputs, but the value has ${given} bits.`, "Make the widths equal.");
    if (!stageForms.includes(form)) misuse(`There is no form "${form}".`, `Give one of ${stageForms.join(", ")}.`);
    if (this.control.enable !== undefined && plan.waves > 1) {
      misuse(
        `This pipeline can stall, but the ${plan.waves} waves inside ${name} cannot wait: they would be lost.`,
        "Leave out enable, mark idle cycles with valid, and put a FIFO behind the stage.",
      );
    }
    const isFree = this.control.periodPs === undefined || this.control.isFree;
    const register = (value: U): U => this.register(value);
    const capture = describeStage({ name, form, plan, launch: this.value, resultType, isFree, register });
    const control = this.controlAfter(plan.waves, (...valid) => timeRegisters(plan.options.library.register, ...valid));
    return new Pipeline(capture, this.latency + plan.waves, { ...control, periodPs: periodOfForm(plan, form), isFree });
  }

  private register<U extends Signal>(value: U): U {
    return enabledRegister(value, this.control.enable);
  }

  private controlAfter(cycles: number, time: (...registers: Bool[]) => void = () => undefined): Control {
    let { valid } = this.control;
    time(...valid);
    for (let cycle = 0; cycle < cycles && valid.length > 0; cycle++) {
      valid = [
        validRegister(
          valid.reduce((a, b) => a.and(b)),
          this.control.enable,
        ),
      ];
      time(...valid);
    }
    return { ...this.control, valid };
  }
}

/** Starts a pipeline by registering a value. */
export function clocked<T extends Signal>(
  value: Readable<T>,
  { valid, enable, period }: ClockedOptions = {},
): Pipeline<T, 1> {
  const launch = named(numberedName("launch"), enabledRegister(read(value), enable));
  const control = { valid: valid ? [validRegister(valid, enable)] : [], enable, periodPs: period?.ps, isFree: false };
  if (period !== undefined) declareClock(currentClock(), period);
  return new Pipeline(launch, 1, control);
}

function validRegister(valid: Bool, enable: Bool | undefined): Bool {
  return named(numberedName("valid"), enabledRegister(valid, enable, Bool.of(false)));
}

function enabledRegister<T extends Signal>(value: T, enable: Bool | undefined, initial?: T): T {
  const register = reg(typeOf(value), initial);
  if (enable === undefined) register.set(value);
  else when(enable, () => register.set(value));
  return read<T>(register);
}
