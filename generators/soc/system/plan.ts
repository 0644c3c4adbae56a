import { type Module, refuse, type Time } from "tactus";
import { mayBeLate } from "../../cpu/harness/bus-timing.js";
import { type Core, coreOf } from "../../cpu/harness/core.js";
import { MEMORY_BYTES } from "../../cpu/harness/host.js";
import { decodeInstruction } from "../../cpu/isa/table.js";
import { DEVICE_BASE } from "../../cpu/ports.js";
import { addressMap, type NamedWindow } from "../bus/address-map.js";
import { type Peripheral, windowsOf } from "../peripheral.js";
import { LOADER_BYTES, loaderCode } from "../software/loader.js";
import { bootControl } from "./boot-control.js";
import { status } from "./status.js";

/** What `soc` takes. */
export interface SocOptions<T extends readonly Peripheral[] = readonly Peripheral[]> {
  /** Any processor that `tactus run` can use. */
  readonly core: Module;
  /** Each one's pins become ports under its name. The one called `uart` is the console. */
  readonly peripherals: T;
  /** The RAM at address 0: a multiple of 1,024 from 2,048 to 16 MiB. By default 32,768. */
  readonly ramBytes?: number | undefined;
  /** The period of the clock, which is declared for the constraints and given to C. */
  readonly clock?: Time | undefined;
  /** Takes new programs over the console. It needs `clock`, and keeps the last 256 bytes of the RAM. */
  readonly bootLoader?: boolean | undefined;
  /** The module's name; by default `soc`. */
  readonly name?: string | undefined;
}

/** The UART that C prints to. */
export interface Console {
  readonly base: number;
  readonly baud: number;
  readonly cyclesPerBit: number;
}

/** A system that has been checked. */
export interface Plan {
  readonly name: string;
  readonly core: Core;
  /** With those that the system adds. */
  readonly peripherals: readonly Peripheral[];
  /** All but the RAM, in order of address. */
  readonly windows: readonly NamedWindow[];
  /** Those outside the RAM that may hold code. */
  readonly memories: readonly NamedWindow[];
  readonly ramBytes: number;
  /** The part of the RAM that programs have. */
  readonly programBytes: number;
  readonly clock: Time | undefined;
  readonly console: Console | undefined;
  readonly bootLoader: boolean;
}

const DEFAULT_RAM_BYTES = 32_768;

function consoleOf(peripherals: readonly Peripheral[]): Console | undefined {
  const found = peripherals.find(({ name }) => name === "uart");
  const { baud, cyclesPerBit } = found?.constants ?? {};
  if (found?.window === undefined || baud === undefined || cyclesPerBit === undefined) return undefined;
  return { base: found.window.base, baud, cyclesPerBit };
}

function loaderFor({ description }: Core, clock: Time | undefined, console: Console | undefined): Peripheral {
  if (clock === undefined || console === undefined)
    refuse("The boot loader needs a clock's period and a UART called uart.");
  // It has ten bit times to take a byte and store a word, and on a barrel core only its own thread's cycles.
  const fewest = Math.max(16, 3 * description.threads);
  if (console.cyclesPerBit < fewest) {
    const has = `needs ${fewest} cycles in a bit, and has ${console.cyclesPerBit}`;
    refuse(`The boot loader ${has}. Lower the baud rate, or set bootLoader to false.`);
  }
  checkInstructions(description, loaderCode(console.base, 0));
  return bootControl(clock);
}

/** A core may have been built with only the instructions that one program needs. */
function checkInstructions({ omitted = [] }: Core["description"], code: Uint32Array): void {
  const missing = new Set(
    [...code].map((word) => decodeInstruction(word)?.name ?? "").filter((name) => omitted.includes(name)),
  );
  if (missing.size > 0) refuse(`The boot loader needs instructions that the core lacks: ${[...missing].join(", ")}.`);
}

function checkCore({ module, description }: Core, plan: Pick<Plan, "peripherals" | "memories">): void {
  if (description.assumesSpacing)
    refuse(
      "The core lacks bypasses or interlocks, which a system's start-up code and boot loader need. Build them all.",
    );
  const slow = plan.peripherals.flatMap(windowsOf).filter((each) => each.slow);
  const lateFetch = description.instructionBusWords > 1 ? plan.memories : slow.filter(({ base }) => base < DEVICE_BASE);
  const [late] = [
    ...(mayBeLate(description, "data") ? [] : slow),
    ...(mayBeLate(description, "instruction") ? [] : lateFetch),
  ];
  if (late !== undefined) refuse(`${late.name} cannot answer in the next cycle, so give the core promptBus: false.`);
  const writer = plan.peripherals.find(({ busPriority }) => busPriority !== undefined);
  const hasCache = (description.dataCache ?? description.instructionCache) !== undefined;
  if (writer !== undefined && hasCache && module.ports.snoop === undefined)
    refuse(`${writer.name} writes memory behind the core's caches, so give the core snoop: true, or no caches.`);
}

/** Refuses a system that cannot work, and works out its addresses. */
export function planSystem(options: SocOptions): Plan {
  const { name = "soc", ramBytes = DEFAULT_RAM_BYTES, clock, bootLoader = false } = options;
  const core =
    coreOf(options.core) ?? refuse(`${options.core.name} is not a processor for C programs, such as tactus run takes.`);
  if (core.module.describe !== options.core.describe)
    refuse("A wave-pipelined core works only at its own clock period, so a system cannot hold it.");
  if (!(ramBytes >= 2048 && ramBytes <= MEMORY_BYTES && ramBytes % 1024 === 0))
    refuse(`The RAM must be a multiple of 1024 bytes from 2048 to ${MEMORY_BYTES}; got ${ramBytes}.`);
  const console = consoleOf(options.peripherals);
  const peripherals = [...options.peripherals, status, ...(bootLoader ? [loaderFor(core, clock, console)] : [])];
  const twice = peripherals.find((each, at) => peripherals.findIndex(({ name }) => name === each.name) < at);
  if (twice !== undefined) refuse(`Two peripherals are called ${twice.name}. Give one another name.`);
  const [, ...windows] = addressMap([{ name: "the RAM", base: 0, bytes: ramBytes }, ...peripherals.flatMap(windowsOf)]);
  const cached = peripherals.find(({ window }) => window !== undefined && window.base < DEVICE_BASE);
  if (cached !== undefined)
    refuse(`The registers of ${cached.name} must lie from 0xc0000000 up, where nothing is cached.`);
  const memories = windows.filter(({ base }) => base < DEVICE_BASE);
  checkCore(core, { peripherals, memories });
  const programBytes = ramBytes - (bootLoader ? LOADER_BYTES : 0);
  return { name, core, peripherals, windows, memories, ramBytes, programBytes, clock, console, bootLoader };
}
