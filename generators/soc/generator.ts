import { generator, type Module, type OptionValues, periodOfMHz, refuse, suggestName, type Time } from "tactus";
import { barrel } from "../cpu/barrel/generator.js";
import { fiveStage } from "../cpu/five-stage/generator.js";
import { rmt } from "../cpu/rmt/core.js";
import { splitFlags } from "../cpu/software/compile.js";
import { threadSlot } from "../cpu/thread-slot/generator.js";
import { times } from "../lib/lists.js";
import { responsiveLink } from "./link/link.js";
import { refuseUnused, socOptions } from "./options.js";
import type { Peripheral } from "./peripheral.js";
import { clockGenerator } from "./peripherals/clock-generator.js";
import { moduleBits } from "./peripherals/common.js";
import { dma } from "./peripherals/dma.js";
import { interruptController } from "./peripherals/interrupt-controller.js";
import { memoryDma } from "./peripherals/memory-dma.js";
import { parallelIo } from "./peripherals/parallel-io.js";
import { pulseCounters } from "./peripherals/pulse-counters.js";
import { pwmInputs } from "./peripherals/pwm-inputs.js";
import { pwmOutputs } from "./peripherals/pwm-outputs.js";
import { spi } from "./peripherals/spi.js";
import { uart, UART_BASE, UART_BYTES } from "./peripherals/uart.js";
import { uart16550 } from "./peripherals/uart-16550.js";
import { wishboneMaster, wishboneSlave } from "./peripherals/wishbone.js";
import { soc } from "./soc.js";
import { GREETING, greetingProgram } from "./software/greeting.js";
import { boardClock } from "./system/board.js";

type Options = OptionValues<typeof socOptions>;

const ICE40_RAM_BYTES = 7168;
const USUAL_MEGAHERTZ = 12;
const DMA_BASES = [0xffff0000, 0xffff1000, 0xffff2000, 0xffff4000];
const DMA_CHANNELS = 4;
const EXTERNAL_INTERRUPT = 9;

const numbered = (name: string, at: number): string => (at === 0 ? name : `${name}${at}`);
const ifAny = <T>(wanted: boolean | number, make: () => T): T[] => (wanted ? [make()] : []);

function devicesFor(options: Options, clock: Time): Peripheral[] {
  const { baud, counterBits: width, wishbone } = options;
  const channel = (number: number): number | false => options.interrupts && number;
  if (options.modem && options.uartKind !== "16550") refuse("Modem pins need uartKind=16550.");
  if (options.interruptPins && !options.interrupts) refuse("Interrupt pins need interrupts=true.");
  const windows = {
    memory: { base: wishbone.memoryBase, bytes: wishbone.memoryBytes },
    devices: { base: wishbone.deviceBase, bytes: wishbone.deviceBytes },
  };
  return [
    ...times(options.uarts, (at) => {
      const serial = {
        name: numbered("uart", at),
        base: UART_BASE + at * UART_BYTES,
        interrupt: channel(11 + at),
        clock,
        baud,
      };
      return options.uartKind === "basic" ? uart(serial) : uart16550({ ...serial, modem: options.modem && at === 0 });
    }),
    ...ifAny(options.gpio, () => parallelIo({ width: options.gpio, interrupt: channel(6) })),
    ...ifAny(options.interrupts, () => interruptController({ levelPins: options.interruptPins })),
    ...times(options.spi, (at) =>
      spi({ name: numbered("spi", at), base: 0xffffb000 + at * 0x800, interrupt: 18 + at }),
    ),
    ...ifAny(options.pwmOutputs, () => pwmOutputs({ count: options.pwmOutputs, width })),
    ...ifAny(options.pwmInputs, () => pwmInputs({ count: options.pwmInputs, width })),
    ...ifAny(options.pulseCounters, () => pulseCounters({ count: options.pulseCounters, width })),
    ...ifAny(options.link.ports, () => responsiveLink(options.link)),
    ...ifAny(options.clockGenerator, clockGenerator),
    ...ifAny(options.memoryDma, memoryDma),
    ...ifAny(wishbone.master, () => wishboneMaster({ windows, interrupt: channel(EXTERNAL_INTERRUPT) })),
    ...ifAny(wishbone.slave, () => wishboneSlave()),
  ];
}

function dmaFor(options: Options, devices: readonly Peripheral[]): Peripheral[] {
  const offered = devices
    .flatMap(({ module }) => Object.keys(module.ports.lines))
    .filter((line) => /(Receive|Transmit|In|Out)$/.test(line));
  const { dmaRequests = offered.slice(0, options.dma * DMA_CHANNELS) } = options;
  const unknown = dmaRequests.find((line) => line !== "none" && !offered.includes(line));
  if (unknown !== undefined)
    refuse(`No peripheral has the DMA request ${JSON.stringify(unknown)}.${suggestName(unknown, offered)}`);
  if (dmaRequests.length > options.dma * DMA_CHANNELS)
    refuse(`dmaRequests has ${dmaRequests.length} lines for ${options.dma * DMA_CHANNELS} channels. Raise dma.`);
  return DMA_BASES.slice(0, options.dma).map((base, at) => {
    const own = dmaRequests.slice(at * DMA_CHANNELS, (at + 1) * DMA_CHANNELS);
    const requests = own.map((line) => (line === "none" ? "" : line));
    return dma({ name: numbered("dma", at), base, interrupt: 24 + at, moduleBit: moduleBits.dma + at, requests });
  });
}

/** Gives the core what the system needs of it. */
function coreFor(options: Options, peripherals: readonly Peripheral[]): Module {
  const { core } = options;
  const late = options.wishbone.master ? { promptBus: false } : {};
  const hasMasters = peripherals.some(({ busPriority }) => busPriority !== undefined);
  if (core === "barrel") return barrel({ ...options.barrel, ...late });
  if (core === "thread-slot") return threadSlot({ ...options.threadSlot, ...late });
  if (core === "five-stage") {
    const own = options.fiveStage;
    return fiveStage({
      ...own,
      ...late,
      interrupts: own.interrupts || options.interrupts,
      snoop: own.snoop || hasMasters,
    });
  }
  return rmt({ ...options.rmt, ...late, preset: core, snoop: options.rmt.snoop ?? hasMasters });
}

/** A system for a board: one of the cores, RAM that holds a program, a boot loader and a choice of peripherals. */
export const rmtSoc = generator("rmt-soc", socOptions, async (options, { target, board, say }): Promise<Module> => {
  refuseUnused(options);
  const { megahertz, maxCycles } = options;
  const clock = board === undefined ? periodOfMHz(megahertz ?? USUAL_MEGAHERTZ) : boardClock(board, megahertz);
  const devices = devicesFor(options, clock);
  const peripherals = [...devices, ...dmaFor(options, devices)];
  const system = soc({
    ...{ name: "rmt_soc", core: coreFor(options, peripherals), peripherals, clock },
    ramBytes: options.ramBytes ?? (target === "ice40" ? ICE40_RAM_BYTES : undefined),
    bootLoader: options.bootLoader ?? options.uarts > 0,
  });

  const files = options.program === undefined ? undefined : [options.program].flat();
  const compiled = files && (await system.compile(files, splitFlags(options.cflags)));
  if (compiled?.diagnostics) say?.(compiled.diagnostics);
  for (const warning of compiled?.warnings ?? []) say?.(`warning: ${warning}`);
  const greets = compiled === undefined && options.uarts > 0;
  const program = compiled ?? { image: greetingProgram(greets ? UART_BASE : undefined) };
  const expect = options.expect?.replaceAll("\\n", "\n").replaceAll("\\r", "\r") ?? (greets ? GREETING : undefined);
  const test = { expect, maxCycles };
  return board === undefined ? system.build(program, test) : system.buildForBoard(board, program, test);
});
