import { type InstanceIo, type Module, type Ports, refuse, withFiles, withReport } from "tactus";
import { type Testbench, withTestbench } from "tactus/sim";
import type { CompiledProgram } from "../cpu/software/compile.js";
import type { Peripheral } from "./peripheral.js";
import type { SerialPins } from "./peripherals/uart.js";
import { clockHz, signatureOf, systemHeader, systemManual, systemReport } from "./software/describe.js";
import { loaderCode } from "./software/loader.js";
import { compileProgram, systemRuntime } from "./software/program.js";
import { type SerialLine, upload } from "./software/upload.js";
import { boardFacts, divisorOf, onBoard } from "./system/board.js";
import { systemModule } from "./system/hardware.js";
import { type Plan, planSystem, type SocOptions } from "./system/plan.js";
import type { StatusPins } from "./system/status.js";
import { type ProgramTest, watchProgram } from "./system/testbench.js";

/** The ports of a system with these peripherals. */
export type SocPorts<T extends readonly Peripheral[]> = {
  [Each in T[number] as Each["name"]]: Each["module"]["ports"]["pins"];
} & { status: StatusPins };

/** A program, as the words from address 0. */
export interface SocProgram {
  /** Each word is a number, whatever the host's byte order. */
  readonly image: Uint32Array;
}

/** A system that waits for its program. */
export interface Soc<P extends Ports = Ports> {
  /** The C header of its registers, which `soc.h` includes. */
  readonly header: string;
  /** The same as Markdown. */
  readonly manual: string;
  /** The rate at which its boot loader listens, if it has one. */
  readonly loaderBaud: number | undefined;
  /** A digest of its core and registers, with which the boot loader answers. */
  readonly signature: number;
  /** Compiles C, assembly and object files for it, or loads one ELF file. */
  compile(files: readonly string[], flags?: readonly string[]): Promise<CompiledProgram>;
  /** Its hardware with a program in the RAM, and a testbench that runs that. */
  build(program: SocProgram, test?: ProgramTest): Module<P>;
  /** The same with a board's oscillator as the clock, a reset at power-up, and the status on two LEDs. */
  buildForBoard(board: string, program: SocProgram, test?: ProgramTest): Module;
  /** Adds the checks of `build` to the testbench of a design that passes on its `status` and `uart` ports. */
  watch(tb: Testbench, ports: WatchedPorts, test?: ProgramTest): void;
  /** Sends a program to its boot loader, which starts it. */
  load(line: SerialLine, program: SocProgram): Promise<void>;
}

type WatchedPorts = InstanceIo<{ status: StatusPins; uart?: SerialPins }>;

const SOC = Symbol("soc");

/** Marks a top module as holding a system, for `tactus load`, and adds the header and the manual to its output. */
export function withSoc<M extends Module>(top: M, system: Soc): M {
  const files = { "soc-registers.h": system.header, "registers.md": system.manual };
  return withFiles(Object.assign(top, { [SOC]: system }), "software", files);
}

export function socOf(module: Module & { readonly [SOC]?: Soc }): Soc | undefined {
  return module[SOC];
}

function checkedImage({ programBytes }: Plan, { image }: SocProgram): Uint32Array {
  if (image.length > 0 && image.byteLength <= programBytes) return image;
  return refuse(`A program must have from 4 to ${programBytes} bytes; got ${image.byteLength}.`);
}

/** A core, a RAM and peripherals on one bus. Overlapping addresses, and mixes that cannot work, are refused. */
export function soc<const T extends readonly Peripheral[]>(options: SocOptions<T>): Soc<SocPorts<T>>;
export function soc(options: SocOptions): Soc {
  const plan = planSystem(options);
  const { console } = plan;
  const header = systemHeader(plan);
  const { headers, flags } = systemRuntime(plan);
  const signature = signatureOf([headers["rmt-core.h"] ?? "", header, ...flags]);
  const content = (program: SocProgram): Uint32Array => {
    const words = new Uint32Array(plan.ramBytes / 4);
    words.set(checkedImage(plan, program));
    if (plan.bootLoader && console) words.set(loaderCode(console.base, signature), plan.programBytes / 4);
    return words;
  };
  const checkedTest = (test: ProgramTest = {}): ProgramTest =>
    test.expect === undefined || (console && test.expect !== "")
      ? test
      : refuse("Text to expect must not be empty, and needs a UART called uart.");
  const finished = (top: Module, { image }: SocProgram): Module =>
    withReport(withSoc(top, system), systemReport(plan, image));
  const bit = console?.cyclesPerBit ?? 0;

  const system: Soc = {
    ...{ header, signature, manual: systemManual(plan), loaderBaud: plan.bootLoader ? console?.baud : undefined },
    compile: (files, more = []) => compileProgram(plan, files, more),
    build(program, given) {
      const test = checkedTest(given);
      const tested = withTestbench(systemModule(plan, content(program)), (tb, io) => system.watch(tb, io, test));
      return finished(tested, program);
    },
    buildForBoard(name, program, given) {
      const [test, board] = [checkedTest(given), boardFacts(name)];
      const clock = plan.clock ?? board.oscillator;
      const cycle = divisorOf(board, clock);
      const inner = systemModule({ ...plan, name: `${plan.name}_system` }, content(program));
      const tested = withTestbench(onBoard(inner, plan.name, board, clock), (tb, io) => {
        const lit = io.led.xor(board.dark);
        const pins = { exited: lit.bit(0), failed: lit.bit(1), uart: console && io.uart };
        watchProgram(tb, pins, { cycle, bit: bit * cycle, start: 4 * cycle }, test);
      });
      return finished(tested, program);
    },
    watch: (tb, { status, uart }, test) =>
      watchProgram(tb, { ...status, uart: console && uart }, { cycle: 1, bit, start: 1 }, checkedTest(test)),
    async load(line, program) {
      if (!plan.bootLoader || !console) refuse("This system has no boot loader.");
      return upload(line, checkedImage(plan, program), { signature, baud: console.baud, clockHz: clockHz(plan) });
    },
  };
  return system;
}
