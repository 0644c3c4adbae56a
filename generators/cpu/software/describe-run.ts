import type { RangePlot, ReportPart } from "tactus";
import type { CommitEvent } from "../harness/events.js";
import { MEMORY_BYTES } from "../harness/host.js";
import type { CoreRun } from "../harness/run.js";
import { causeBits } from "../isa/control-registers.js";
import { disassemble, hex, registerNames } from "../isa/disassembler.js";
import { describeException, exceptionCodes, hasFaultAddress } from "../isa/operations.js";
import { decodeInstruction } from "../isa/table.js";

/** A program's words, and the names of its addresses. */
export interface ProgramView {
  readonly image: Uint32Array;
  symbolAt(address: number): string | undefined;
}

const DIVISION_CHECK = 7;
const FLOATING_POINT_OPCODES = [0x11, 0x31, 0x35, 0x39, 0x3d];

function place(program: ProgramView, pc: number): string {
  const symbol = program.symbolAt(pc);
  return `${hex(pc)}${symbol !== undefined ? ` in ${symbol}` : pc >= program.image.byteLength ? ", outside the program" : ""}`;
}

function hintFor(code: number, word: number): string {
  const row = decodeInstruction(word);
  if (row?.name === "teq" && ((word >> 6) & 0x3ff) === DIVISION_CHECK)
    return " This is the compiler's check for a division by zero.";
  if (code === exceptionCodes.systemCall)
    return " There is no operating system: link with the runtime, not with a Linux C library.";
  if (code !== exceptionCodes.reservedInstruction) return "";
  if (FLOATING_POINT_OPCODES.includes(word >>> 26)) {
    return row === undefined
      ? " The core has no such floating-point instruction or register: compile with -msoft-float, or let tactus run compile."
      : " The core has no floating-point unit: compile with -msoft-float.";
  }
  return row === undefined
    ? " The core runs MIPS II: compile with -march=mips2."
    : " The core's options leave it out, or it stands in a delay slot.";
}

function describeFault({ fault }: CoreRun, program: ProgramView): string {
  const code = (fault.cause >> causeBits.code) & 31;
  if (code === 0)
    return `The program jumped to address 0, as through a null pointer. The last call returns to ${place(program, fault.pc)}.`;
  const pc = fault.pc + (fault.cause >>> causeBits.inDelaySlot) * 4;
  const word = pc % 4 === 0 ? program.image[pc / 4] : undefined;
  const instruction = word === undefined ? "" : `: ${disassemble(word, pc)}`;
  const address = hasFaultAddress(code) && fault.address !== undefined ? ` The address is ${hex(fault.address)}.` : "";
  const head = `Unhandled exception: ${describeException(code)} (cause 0x${code.toString(16).padStart(2, "0")})`;
  return `${head} at PC ${place(program, pc)}${instruction}.${address}${word === undefined ? "" : hintFor(code, word)}`;
}

/** Why a run ended with no exit code, if it did. */
export function describeFailure(run: CoreRun, program: ProgramView): string | undefined {
  const places = run.contexts.flatMap(({ instructions, lastPc }, context) =>
    instructions === 0 ? [] : [`\n  context ${context} last committed ${place(program, lastPc)}`],
  );
  switch (run.ending) {
    case "exit":
      return undefined;
    case "exception":
      return describeFault(run, program);
    case "stray-store":
      return `The program stored to ${hex(run.fault.address ?? 0)}, where there is no memory; RAM ends at ${hex(MEMORY_BYTES)}.${places.join("")}`;
    case "cycle-limit":
      return `The program did not end within ${run.cycles} cycles, so it may hang. --max-cycles sets the limit.${places.join("")}`;
    case "idle":
      return `The program hangs: by cycle ${run.cycles}, its threads have long changed no register. If it is only waiting for a timer, raise --idle-cycles.${places.join("")}`;
  }
}

/** One line of a commit log. */
export function traceLine(
  { cycle, context, pc, register, value, exception, waits }: CommitEvent,
  program: ProgramView,
): string {
  const word = pc % 4 === 0 ? program.image[pc / 4] : undefined;
  const result = register === 0 ? "" : `$${registerNames[register] ?? register} = ${hex(value)}`;
  const outcome = exception !== 0 ? describeException(exception) : waits ? "waits" : result;
  const text = word === undefined ? "?" : disassemble(word, pc);
  return `${String(cycle).padStart(9)} ${context} ${hex(pc)} ${text.padEnd(30)} ${outcome.padEnd(18)} ${program.symbolAt(pc) ?? ""}`.trimEnd();
}

/** The figures of a run, with a timeline for each context. */
export function runReport(run: CoreRun): Required<Pick<ReportPart, "figures" | "tables" | "plots">> {
  const { cycles, instructions, bucketCycles } = run;
  const rate = (count: number, over: number = cycles): number => Number((count / over).toFixed(3));
  const active = run.contexts
    .map((each, context) => ({ ...each, name: `context ${context}` }))
    .filter((each) => each.instructions > 0);
  const endOf = (bucket: number): number => Math.min(cycles, (bucket + 1) * bucketCycles);
  const spansOf = (timeline: readonly number[], series: string): RangePlot["rows"][number]["spans"] =>
    timeline.flatMap((count, bucket) => {
      if (count === 0 || timeline[bucket - 1]) return [];
      const pause = timeline.indexOf(0, bucket);
      return [{ from: bucket * bucketCycles, to: endOf((pause < 0 ? timeline.length : pause) - 1), series }];
    });
  const ratesOf = (timeline: readonly number[]): (readonly [number, number])[] =>
    timeline.map((count, bucket) => [endOf(bucket), rate(count, endOf(bucket) - bucket * bucketCycles)]);
  return {
    figures: {
      ending: { label: "The run ended by", value: run.ending },
      ...(run.ending === "exit" ? { exitCode: { label: "Exit code", value: run.exitCode } } : {}),
      cycles: { label: "Cycles", value: cycles },
      instructions: { label: "Instructions", value: instructions },
      ipc: { label: "Instructions per cycle", value: rate(instructions) },
    },
    tables: [
      {
        title: "Threads",
        columns: ["Context", "Instructions", "Per cycle of the run"],
        rows: active.map((each) => [each.name, each.instructions, rate(each.instructions)]),
      },
    ],
    plots: [
      {
        title: "Timeline: when each thread commits",
        xLabel: "Cycle",
        rows: active.map(({ name, timeline }) => ({ label: name, spans: spansOf(timeline, name) })),
      },
      {
        ...{ title: "Timeline: how fast each thread commits", xLabel: "Cycle", yLabel: "Instructions per cycle" },
        series: active.map(({ name, timeline }) => ({ name, points: ratesOf(timeline) })),
      },
    ],
  };
}
