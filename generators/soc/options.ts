import { isDeepStrictEqual } from "node:util";
import { option, type OptionValues, RequestError } from "tactus";
import { barrelOptions } from "../cpu/barrel/options.js";
import { fiveStage } from "../cpu/five-stage/generator.js";
import { rmtOptions } from "../cpu/rmt/options.js";
import { threadSlotOptions } from "../cpu/thread-slot/options.js";
import { linkSizeOptions } from "./link/sizes.js";

const upTo = (max: number): ReturnType<typeof option.integer> => option.integer({ min: 0, max });
const address = option.integer({ min: 0, max: 2 ** 32 - 1 });
const windowBytes = option.integer({ min: 4, max: 2 ** 31, powerOfTwo: true });

const { preset, ...rmt } = rmtOptions;

/** The options of `rmt-soc`. */
export const socOptions = {
  /** The processor: a preset of the RMT core, or another generator. The groups below change its options. */
  core: option.either(preset, option.choice(["five-stage", "barrel", "thread-slot"])).default("tiny"),
  /** C, assembly and object files, or one ELF file. By default a greeting, which needs no compiler. */
  program: option.either(option.list(option.file(), { min: 1 }), option.file()),
  /** More flags for the compiler, separated by spaces. */
  cflags: option.text().default(""),
  /** The RAM, in multiples of 1,024. By default 7,168 on an iCE40, which fills an HX8K, and otherwise 32,768. */
  ramBytes: option.integer({ min: 2048, max: 2 ** 24 }),
  /** The clock; by default 12. On a board, the most that the divided oscillator may give; by default 25. */
  megahertz: option.number({ min: 0.1, max: 1000 }),
  /** Takes new programs from `tactus load`. By default it is there if a UART is. */
  bootLoader: option.boolean(),
  /** For `sim`: the text that the console must print, with \n for a new line. Without it the program must exit with 0. */
  expect: option.text(),
  /** For `sim`: the cycles after which it fails. */
  maxCycles: option.integer({ min: 1, max: 2 ** 31 - 1 }).default(2_000_000),

  /** UARTs. The first is the console. */
  uarts: upTo(2).default(1),
  /** `basic` has one rate and format, and no FIFO. */
  uartKind: option.choice(["basic", "16550"]).default("basic"),
  /** The rate of the UARTs. */
  baud: option.integer({ min: 2400, max: 50_000_000 }).default(115_200),
  /** Gives the first 16550 its modem pins. */
  modem: option.boolean().default(false),
  /** Pins of parallel I/O. */
  gpio: upTo(32).default(8),
  /** The interrupt controller. Without it the UARTs and the parallel I/O leave out their interrupt logic. */
  interrupts: option.boolean().default(false),
  /** Gives the interrupt controller its five pins. */
  interruptPins: option.boolean().default(false),
  /** SPI masters. */
  spi: upTo(2).default(0),
  /** PWM outputs. */
  pwmOutputs: upTo(16).default(0),
  /** PWM inputs. */
  pwmInputs: upTo(16).default(0),
  /** Counters for two-phase encoders. */
  pulseCounters: upTo(16).default(0),
  /** The bits of the counters of those three. */
  counterBits: option.integer({ min: 2, max: 32 }).default(32),
  /** DMA controllers of four channels. */
  dma: upTo(4).default(0),
  /** The lines that pace the DMA channels, in order; `none` for a channel that never waits. By default all that there are. */
  dmaRequests: option.list(option.text(), { max: 16 }),
  /** The DMA controller of one channel, which software polls. */
  memoryDma: option.boolean().default(false),
  /** The clock generator. */
  clockGenerator: option.boolean().default(false),
  link: {
    ...linkSizeOptions,
    /** Ports of Responsive Link; 0 leaves it out. */
    ports: upTo(4).default(0),
  },
  wishbone: {
    /** A Wishbone master port, for vendors' cores. */
    master: option.boolean().default(false),
    /** A Wishbone slave port, through which those can reach the RAM. */
    slave: option.boolean().default(false),
    /** The start of the memory behind the master port. */
    memoryBase: address.default(0x80000000),
    /** Its size. */
    memoryBytes: windowBytes.default(2 ** 27),
    /** The start of the devices behind the master port. */
    deviceBase: address.default(0xe0000000),
    /** Their size. */
    deviceBytes: windowBytes.default(2 ** 24),
  },
  rmt,
  fiveStage: fiveStage.options,
  barrel: barrelOptions,
  threadSlot: threadSlotOptions,
};

/** The dotted keys of a group's options that do not have their defaults. */
function changedKeys(declared: object, values: unknown, key: string): string[] {
  if ("fallback" in declared) return isDeepStrictEqual(values, declared.fallback) ? [] : [key];
  const given = new Map<string, unknown>(Object.entries(values ?? {}));
  return Object.entries(declared).flatMap(([name, member]: [string, object]) =>
    changedKeys(member, given.get(name), `${key}.${name}`),
  );
}

/** Refuses an option of a part that the system does not have. */
export function refuseUnused(options: OptionValues<typeof socOptions>): void {
  const { core } = options;
  const groups = [
    ["rmt", ["tiny", "small", "full"].includes(core), "core=tiny, small or full"],
    ["fiveStage", core === "five-stage", "core=five-stage"],
    ["barrel", core === "barrel", "core=barrel"],
    ["threadSlot", core === "thread-slot", "core=thread-slot"],
    ["link", options.link.ports > 0, "link.ports above 0"],
  ] as const;
  for (const [group, isUsed, need] of groups) {
    const [key] = isUsed ? [] : changedKeys(socOptions[group], options[group], group);
    if (key !== undefined) throw new RequestError(`The option "${key}" of rmt-soc needs ${need}.`);
  }
}
