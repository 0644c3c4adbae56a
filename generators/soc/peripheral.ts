import {
  Bool,
  currentReset,
  type Input,
  input,
  type Io,
  misuse,
  module,
  type Module,
  mux,
  named,
  output,
  type Output,
  type PortSpec,
  refuse,
  regNext,
  UInt,
  wire,
  withClock,
  type Writable,
} from "tactus";
import { allOf, anyOf, rose } from "tactus/lib";
import { addressMap, checkWindow, isWithin, type NamedWindow, type AddressWindow } from "./bus/address-map.js";
import {
  type BusMasterPorts,
  masterPorts,
  type BusTargetPorts,
  targetPorts,
  type BusTransfer,
} from "./bus/protocol.js";
import { checkName, checkRange, checkRegisters, type Registers } from "./registers/description.js";
import { buildRegisters, type SignalsOfRegisters } from "./registers/hardware.js";

/** Addresses that a peripheral serves itself, as for a buffer or a bridge. */
export interface MemoryWindow extends AddressWindow {
  /** For the manual and the C header. */
  readonly description: string;
  /** It answers when it likes, through `answers`. The peripherals' bus waits meanwhile. */
  readonly slow?: boolean | undefined;
}

/** A memory window in hardware. */
export interface MemorySignals {
  /** Valid only for this window. */
  readonly request: BusTransfer;
  /** A read is taken in this cycle. */
  readonly isRead: Bool;
  /** The same for a write. */
  readonly isWritten: Bool;
  /** True unless it is set. */
  readonly ready: Writable<Bool>;
  /** To be set: the word, in the cycle of the answer, as `readSync` gives it. */
  readonly readData: Writable<UInt<32>>;
  /** Only for a slow window, which sets it for one cycle after each request that it took. */
  readonly answers: Writable<Bool>;
  /** With the answer; false unless it is set. */
  readonly fails: Writable<Bool>;
}

/** Signals between the peripherals of a system. An input is the OR of all outputs of its name, or zero if there is none. */
export type PeripheralLines = Readonly<Record<string, Input<Bool> | Input<UInt> | Output<Bool> | Output<UInt>>>;

type Memories = Readonly<Record<string, MemoryWindow>>;
/** No ports; or, since every shape fits it, ports that are only passed on. */
export type Nothing = Record<never, never>;

/** What `peripheral` takes. */
export interface PeripheralOptions<N extends string, P, R, M, L> extends Partial<AddressWindow> {
  /** Begins the names of its pins in Verilog and of its registers in C. */
  readonly name: N;
  /** For the manual and the C header. */
  readonly description: string;
  /** They lie in the `bytes` from `base`. */
  readonly registers?: R;
  /** Windows that it serves itself, by name. */
  readonly memories?: M;
  /** A port or several, which become ports of the system. */
  readonly pins?: P;
  /** Its signals to and from other peripherals. */
  readonly lines?: L;
  /** Its channels of the interrupt controller, from 1 to 31. Several peripherals may share one. */
  readonly interrupts?: readonly number[] | undefined;
  /** Makes it a master of the bus. A larger priority goes first; the core has 1 for fetches and 2 for data. */
  readonly busPriority?: number | undefined;
  /** It goes on while a `systemReset` line holds all else. */
  readonly survivesReset?: boolean | undefined;
  /** Its bit, from 1 to 31, in the registers with which the clock generator stops and resets blocks. */
  readonly moduleBit?: number | undefined;
  /** Whole numbers for the C header. */
  readonly constants?: Readonly<Record<string, number>> | undefined;
}

/** What the body of a peripheral is given. */
export interface PeripheralSignals<P, R, M, L> {
  /** As declared, and as a module sees its ports. */
  readonly pins: Io<P>;
  /** The fields of each register, and the cycles in which software uses it. */
  readonly registers: SignalsOfRegisters<R>;
  /** The requests to each window. */
  readonly memories: { readonly [K in keyof M]: MemorySignals };
  /** As declared. */
  readonly lines: Io<L>;
  /** One for each declared channel. */
  readonly interrupts: readonly Writable<Bool>[];
  /** Only with a `busPriority`. */
  readonly master: () => Io<BusMasterPorts>;
  /** A clock enable: false in the cycles that the clock generator takes from its `moduleBit`. */
  readonly runs: Bool;
}

/** The ports of a peripheral's module. `masters` and `clocking` have one member or none. */
export type PeripheralPorts<P, L> = {
  bus: BusTargetPorts;
  masters: BusMasterPorts[];
  interrupts: Output<Bool>[];
  clocking: { paused: Input<Bool>; reset: Input<Bool> }[];
  pins: P;
  lines: L;
};

/** A block on the system bus. Give it to `soc`, or use its `module` alone. */
export interface Peripheral<
  N extends string = string,
  P extends PortSpec = PortSpec,
  L extends PeripheralLines = PeripheralLines,
> {
  /** Begins the names of its pins and registers. */
  readonly name: N;
  /** For the manual and the C header. */
  readonly description: string;
  /** Its hardware. */
  readonly module: Module<PeripheralPorts<P, L>>;
  /** Of the registers, if it has any. */
  readonly window: AddressWindow | undefined;
  /** As declared. */
  readonly registers: Registers;
  /** The windows that it serves itself. */
  readonly memories: Memories;
  /** Its channels of the interrupt controller. */
  readonly interrupts: readonly number[];
  /** Present if it is a master. */
  readonly busPriority: number | undefined;
  /** A reset by software or by the boot loader passes it by. */
  readonly survivesReset: boolean;
  /** Its bit in the clock generator, if it has one. */
  readonly moduleBit: number | undefined;
  /** Numbers for the C header. */
  readonly constants: Readonly<Record<string, number>>;
}

/** Declares a peripheral. Its registers' hardware, C names and manual all come from this one description. */
export function peripheral<
  const N extends string,
  P extends PortSpec = Nothing,
  R extends Registers = Nothing,
  M extends Memories = Nothing,
  L extends PeripheralLines = Nothing,
>(
  options: PeripheralOptions<N, P, R, M, L>,
  body: (signals: PeripheralSignals<P, R, M, L>) => unknown,
): Peripheral<N, P, L>;
export function peripheral(
  options: PeripheralOptions<string, Nothing, Registers, Memories, PeripheralLines>,
  body: (signals: PeripheralSignals<Nothing, Registers, Memories, PeripheralLines>) => unknown,
): Peripheral {
  const { name, description, base, bytes, busPriority, moduleBit, survivesReset = false, constants = {} } = options;
  const { registers = {}, memories = {}, interrupts = [], pins = {}, lines = {} } = options;
  checkName(name, "A peripheral");
  for (const each of Object.keys(memories)) checkName(each, "A memory");
  const window = base === undefined || bytes === undefined ? undefined : { base, bytes };
  if (window === undefined && Object.keys(registers).length > 0)
    refuse(`${name} has registers, so give base and bytes.`);
  const windows = windowsOf({ name, window, memories });
  windows.forEach(checkWindow);
  addressMap(windows);
  checkRegisters(name, registers, bytes ?? 0);
  for (const channel of interrupts) checkRange(channel, `The interrupt of ${name}`, 1, 31);
  checkRange(moduleBit ?? 1, `The module bit of ${name}`, 1, 31);
  checkRange(busPriority ?? 0, `The bus priority of ${name}`, 0, 255);
  for (const [key, value] of Object.entries(constants)) {
    checkName(key, "A constant");
    checkRange(value, `The constant ${key} of ${name}`, 0, 2 ** 32 - 1);
  }

  const ports: PeripheralPorts<Nothing, PeripheralLines> = {
    bus: targetPorts(),
    masters: busPriority === undefined ? [] : [masterPorts()],
    interrupts: interrupts.map(() => output(Bool)),
    clocking: moduleBit === undefined ? [] : [{ paused: input(Bool), reset: input(Bool) }],
    pins,
    lines,
  };
  const built = module(name, ports, (io) => {
    const { request } = io.bus;
    const selects = (each: AddressWindow): Bool =>
      windows.length === 1 ? Bool.of(true) : isWithin(request.address, each);
    const [clocking] = io.clocking;
    // The answers stay outside this reset, so that a block that is held does not hang the bus.
    const resettable = <T>(describe: () => T): T =>
      clocking === undefined ? describe() : withClock({ reset: currentReset().or(clocking.reset) }, describe);
    const selected = window === undefined ? Bool.of(false) : selects(window);
    const waits = wire(Bool);
    const toRegisters = request.with({ valid: request.valid.and(selected).and(waits.not()) });
    const { signals, readData, isBusy } = resettable(() => buildRegisters(registers, toRegisters, bytes ?? 4));
    // The registers have their reset values only after the first cycle of a reset.
    waits.set(selected.and(clocking === undefined ? isBusy : isBusy.or(rose(clocking.reset))));
    const served = Object.entries(memories).map(
      ([key, each]) =>
        [key, each, memorySignals(key, request.with({ valid: request.valid.and(selects(each)) }), each)] as const,
    );
    const fromRegisters = regNext(mux(toRegisters.valid.and(request.write.not()), readData, 0), 0);
    io.bus.ready.set(allOf([waits.not(), ...served.map(([, each, { ready }]) => ready.or(selects(each).not()))]));
    io.bus.answer.set({
      valid: anyOf([regNext(toRegisters.valid, false), ...served.map(([, , { answers }]) => answers)]),
      failed: anyOf(served.map(([, , { answers, fails }]) => answers.and(fails))),
      data: served.reduce((data, [, , each]) => data.or(mux(each.answers, each.readData, 0)), fromRegisters),
    });
    resettable(() =>
      body({
        runs: clocking?.paused.not() ?? Bool.of(true),
        ...{ pins: io.pins, lines: io.lines, interrupts: io.interrupts, registers: signals },
        memories: Object.fromEntries(served.map(([key, , each]) => [key, each])),
        master: () => io.masters[0] ?? misuse(`${name} is not a master of the bus.`, "Give it a busPriority."),
      }),
    );
  });
  return {
    ...{ name, description, module: built, window, registers, memories, interrupts },
    ...{ busPriority, survivesReset, moduleBit, constants },
  };
}

function memorySignals(name: string, request: BusTransfer, { slow = false }: MemoryWindow): MemorySignals {
  const ready = named(`${name}_ready`, wire(Bool, true));
  const taken = request.valid.and(ready);
  const answers = named(`${name}_answers`, wire(Bool));
  if (!slow) answers.set(regNext(taken, false));
  return {
    ...{ request, ready, answers, isRead: taken.and(request.write.not()), isWritten: taken.and(request.write) },
    readData: named(`${name}_readData`, wire(UInt(32))),
    fails: named(`${name}_fails`, wire(Bool, false)),
  };
}

/** All the addresses of a peripheral. */
export function windowsOf({
  name,
  window,
  memories,
}: Pick<Peripheral, "name" | "window" | "memories">): (NamedWindow & Pick<MemoryWindow, "slow">)[] {
  return [
    ...(window === undefined ? [] : [{ ...window, name }]),
    ...Object.entries(memories).map(([key, each]) => ({ ...each, name: `${name}.${key}` })),
  ];
}
