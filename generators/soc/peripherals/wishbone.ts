import { Bool, type Input, input, mux, type Output, output, refuse, reg, regNext, UInt, when } from "tactus";
import { anyOf, counter, delayBy } from "tactus/lib";
import type { AddressWindow } from "../bus/address-map.js";
import { BusTransfer } from "../bus/protocol.js";
import { type Peripheral, peripheral } from "../peripheral.js";
import { checkRange } from "../registers/description.js";
import { interruptList, type InterruptOption } from "./common.js";
import { DMA_PRIORITY } from "./dma-parts.js";

/** A Wishbone B4 master with classic cycles. `adr` counts bytes, and bit 3 of `sel` is the lowest address. */
export type WishboneMasterPins = Record<"cyc" | "stb" | "we", Output<Bool>> &
  Record<"ack" | "err", Input<Bool>> & {
    adr: Output<UInt<32>>;
    sel: Output<UInt<4>>;
    dat_o: Output<UInt<32>>;
    dat_i: Input<UInt<32>>;
  };

/** The other end of the same wires. */
export type WishboneSlavePins = Record<"cyc" | "stb" | "we", Input<Bool>> &
  Record<"ack" | "err", Output<Bool>> & {
    adr: Input<UInt<32>>;
    sel: Input<UInt<4>>;
    dat_i: Input<UInt<32>>;
    dat_o: Output<UInt<32>>;
  };

/** Options of `wishboneMaster`. With an `interrupt` it has the pin `irq`, a level on the system's clock. */
export interface WishboneMasterOptions<N extends string> extends InterruptOption {
  /** Begins the names of its pins and windows. */
  readonly name?: N | undefined;
  /** The addresses that go out, by name. Those below 0xc0000000 are memory, which may be cached and hold code. */
  readonly windows: Readonly<Record<string, AddressWindow>>;
  /** The cycles after which a transfer with no answer fails; by default 65,536. */
  readonly timeout?: number | undefined;
}

type OutwardPins = WishboneMasterPins & { irq?: Input<Bool> };

const WATCHDOG_INTERRUPT = 29;

/** The external bus port, for vendors' cores such as DDR, PCI, Ethernet and IEEE 1394 controllers. */
export function wishboneMaster<const N extends string = "wishbone">(
  options: WishboneMasterOptions<N>,
): Peripheral<NoInfer<N>, OutwardPins>;
export function wishboneMaster(options: WishboneMasterOptions<string>): Peripheral<string, OutwardPins> {
  const { name = "wishbone", windows, interrupt = false, timeout = 65_536 } = options;
  checkRange(timeout, `The timeout of ${name}`, 2, 2 ** 32);
  if (Object.keys(windows).length === 0) refuse(`${name} needs a window.`);
  const ports: OutwardPins = {
    ...{ cyc: output(Bool), stb: output(Bool), we: output(Bool), adr: output(UInt(32)), sel: output(UInt(4)) },
    ...{ dat_o: output(UInt(32)), dat_i: input(UInt(32)), ack: input(Bool), err: input(Bool) },
    ...(interrupt === false ? {} : { irq: input(Bool) }),
  };
  const description = "Goes to the Wishbone port";
  return peripheral(
    {
      ...{ name, description: "A Wishbone master", pins: ports },
      memories: Object.fromEntries(
        Object.entries(windows).map(([key, each]) => [key, { ...each, description, slow: true }]),
      ),
      interrupts: [WATCHDOG_INTERRUPT, ...interruptList(interrupt)],
    },
    ({ memories, pins, interrupts }) => {
      const served = Object.values(memories);
      const held = reg(BusTransfer, BusTransfer.zero());
      const expires = counter(timeout, { enable: held.valid, clear: held.valid.not() }).wraps;
      const ends = held.valid.and(anyOf([pins.ack, pins.err, expires]));
      const succeeds = pins.ack.and(pins.err.not());
      const word = regNext(mux(ends.and(succeeds).and(held.write.not()), pins.dat_i, 0), 0);
      const failed = regNext(ends.and(succeeds.not()), false);
      when(ends, () => held.valid.set(false));
      for (const { request, ready, answers, fails, readData } of served) {
        ready.set(held.valid.not());
        when(request.valid.and(ready), () => held.set(request));
        answers.set(regNext(ends.and(delayBy(request.valid, 1, { enable: ready, initial: false })), false));
        fails.set(failed);
        readData.set(word);
      }
      pins.cyc.set(held.valid);
      pins.stb.set(held.valid);
      pins.we.set(held.write);
      pins.adr.set(held.address);
      pins.sel.set(held.mask);
      pins.dat_o.set(held.data);
      interrupts[0]?.set(regNext(expires.and(pins.ack.or(pins.err).not()), false));
      if (pins.irq) interrupts[1]?.set(pins.irq);
    },
  );
}

/** Options of `wishboneSlave`. */
export interface WishboneSlaveOptions<N extends string> {
  /** Begins the names of its pins. */
  readonly name?: N | undefined;
  /** By default 3, which is above the core. */
  readonly busPriority?: number | undefined;
}

/** Lets a master outside, such as a vendor's core with DMA of its own, reach every address of the system. */
export function wishboneSlave<const N extends string = "wishboneIn">(
  options?: WishboneSlaveOptions<N>,
): Peripheral<NoInfer<N>, WishboneSlavePins>;
export function wishboneSlave(options: WishboneSlaveOptions<string> = {}): Peripheral<string, WishboneSlavePins> {
  const { name = "wishboneIn", busPriority = DMA_PRIORITY } = options;
  const ports: WishboneSlavePins = {
    ...{ cyc: input(Bool), stb: input(Bool), we: input(Bool), adr: input(UInt(32)), sel: input(UInt(4)) },
    ...{ dat_i: input(UInt(32)), dat_o: output(UInt(32)), ack: output(Bool), err: output(Bool) },
  };
  return peripheral({ name, description: "A Wishbone slave", busPriority, pins: ports }, ({ pins, master }) => {
    const { request, ready, answer } = master();
    const asks = pins.cyc.and(pins.stb);
    const [waiting, wanted] = [reg(Bool, false), reg(Bool, false)];
    const address = pins.adr.and(2 ** 32 - 4);
    request.set({ valid: asks.and(waiting.not()), write: pins.we, address, data: pins.dat_i, mask: pins.sel });
    waiting.set(mux(waiting, answer.valid.not(), asks.and(ready)));
    // The answer to a cycle that its master gave up must not end the next one.
    wanted.set(asks.and(wanted.or(waiting.not())));
    const ends = answer.valid.and(wanted).and(asks);
    pins.ack.set(ends.and(answer.failed.not()));
    pins.err.set(ends.and(answer.failed));
    pins.dat_o.set(answer.data);
  });
}
