import { Bool, type Input, input, type Io, memory, regNext, type SignalOf, Struct, type UInt } from "tactus";
import { Word } from "../../ports.js";
import type { FillControl } from "../geometry.js";

const FlagWrite = Struct({ valid: Bool, address: Word, barred: Bool });

/** With `valid`, bars the line at an address from the sets, or admits it again. */
export type FlagPorts = { flag?: Input<SignalOf<typeof FlagWrite>> };

/** The port through which the flags of fill control are changed. */
export function flagPorts(): FlagPorts {
  return { flag: input(FlagWrite) };
}

/** Whether a line is barred, a cycle after its address. The flags are a block RAM with a bit for each line of the window. */
export function isBarred(io: Io<FlagPorts>, lineBytes: number, control: FillControl, address: UInt<32>): Bool {
  const { windowBase, windowBytes } = control;
  const barred = new Set(control.barred.map((each) => Math.floor((each - windowBase) / lineBytes)));
  const given = [...barred].reduce((count, line) => Math.max(count, line + 1), 1);
  const initial = Array.from({ length: given }, (_, line) => barred.has(line));
  const flags = memory(Bool, windowBytes / lineBytes, { initial });
  const isInside = (at: UInt<32>): Bool => at.and(2 ** 32 - windowBytes).eq(windowBase);
  const indexOf = (at: UInt<32>): UInt => at.shr(Math.log2(lineBytes)).low(flags.addressWidth);
  if (io.flag)
    flags.write(indexOf(io.flag.address), io.flag.barred, { enable: io.flag.valid.and(isInside(io.flag.address)) });
  return flags.readSync(indexOf(address)).and(regNext(isInside(address), false));
}
