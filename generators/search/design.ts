import {
  Bool,
  type GeneratorContext,
  type Input,
  input,
  type Module,
  module,
  type Output,
  output,
  UInt,
  withReport,
} from "tactus";
import { connect, cyclesPerBit, type StreamOut, streamOut } from "tactus/lib";
import { onBoard } from "./board.js";
import { type EnumerationOptions, planEnumeration } from "./plan.js";
import { forecast, paceOf } from "./report.js";
import { countWidthOf, cyclesToDone, type SearchMode, search, type TestOptions } from "./search.js";
import { testedOnBoard, testedSearch } from "./testbenches/search.js";

export type SearchPorts = {
  start: Input<Bool>;
  out?: StreamOut<UInt>;
  done: Output<Bool>;
  found: Output<Bool>;
  count: Output<UInt>;
};

/** Options of `searchDesign`. */
export interface SearchDesignOptions<N extends number = number> extends EnumerationOptions, TestOptions<N> {
  readonly n: N;
  /** Of the module; by default `exhaustive_search`. */
  readonly name?: string | undefined;
  /** Sends the results as text on a serial line, in place of the ports. By default it does so on a board. */
  readonly uart?: boolean | undefined;
  /** By default 115,200. */
  readonly baud?: number | undefined;
}

function caveatOf(mode: SearchMode, lanes: number, hasUart: boolean): string {
  if (mode === "count") return "";
  if (mode === "first") return " It ends sooner if there is a solution.";
  if (hasUart) return " It takes longer if solutions have to wait for the serial line.";
  return lanes === 1 ? "" : " It takes longer if solutions have to wait for each other.";
}

/** A whole design around a test, with a testbench and a forecast of its run time. Return it from a generator. */
export function searchDesign<N extends number>(options: SearchDesignOptions<N>, context?: GeneratorContext): Module;
export function searchDesign(options: SearchDesignOptions, context: GeneratorContext = { target: "generic" }): Module {
  const {
    n,
    test,
    name = "exhaustive_search",
    mode = "all",
    uart = context.board !== undefined,
    baud = 115_200,
  } = options;
  const plan = planEnumeration(options);
  const subject = { plan, test, mode, cyclesToDone: cyclesToDone(plan, options) };
  const pace = paceOf(context);
  const { sentence, part } = forecast(plan, pace, { ...subject, caveat: caveatOf(mode, plan.lanes.length, uart) });
  context.say?.(sentence);
  if (uart) {
    const bit = cyclesPerBit(pace.period, baud);
    return withReport(testedOnBoard(onBoard(name, options, bit), subject, bit), part);
  }

  const ports: SearchPorts = {
    start: input(Bool),
    ...(mode !== "count" && { out: streamOut(UInt(n)) }),
    done: output(Bool),
    found: output(Bool),
    count: output(UInt(countWidthOf(plan.candidates, mode))),
  };
  const design = module(name, ports, (io) => {
    const { solutions, done, found, count } = search({ ...options, start: io.start });
    if (solutions !== undefined && io.out !== undefined) connect(solutions, io.out);
    io.done.set(done);
    io.found.set(found);
    io.count.set(count);
  });
  return withReport(testedSearch(design, subject), part);
}
