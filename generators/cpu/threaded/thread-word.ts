import { Bool, cat, mux, type SignalOf, Struct, UInt } from "tactus";
import { BOOT_VECTOR, causeBits, NORMAL_VECTOR, STATUS_WRITABLE, statusBits } from "../isa/control-registers.js";
import { ExceptionCode, Word } from "../ports.js";

/** The short system registers of a thread, in one word. */
export const ThreadWord = Struct({
  ...{ interruptsOn: Bool, inException: Bool, mode: UInt(2), useBase: Bool, masks: UInt(4), bootVector: Bool },
  /** A bit of Status that is kept but means nothing here. */
  spare: Bool,
  ...{ code: ExceptionCode, inSlot: Bool, software: UInt(2), floatControl: UInt(6) },
  ...{ modeBefore: UInt(2), oldestMode: UInt(2) },
  unused: UInt(3),
});
export type ThreadWord = SignalOf<typeof ThreadWord>;

const SPARE_BIT = 5;

const placed = (...parts: readonly (readonly [value: UInt | Bool, position: number])[]): UInt<32> =>
  parts.reduce((word, [value, position]) => word.or(cat(value).extend(32).shl(position)), Word.zero());

export function statusOf(own: ThreadWord): UInt<32> {
  const named = (["interruptsOn", "inException", "mode", "useBase", "masks", "bootVector"] as const).map(
    (name) => [own[name], statusBits[name]] as const,
  );
  return placed(...named, [own.spare, SPARE_BIT]).and(STATUS_WRITABLE);
}

export function withStatus(own: ThreadWord, value: UInt<32>): ThreadWord {
  const bit = (name: keyof typeof statusBits): Bool => value.bit(statusBits[name]);
  return own.with({
    ...{ interruptsOn: bit("interruptsOn"), inException: bit("inException"), useBase: bit("useBase") },
    ...{ mode: value.shr(statusBits.mode).low(2), masks: value.shr(statusBits.masks).low(4) },
    ...{ bootVector: bit("bootVector"), spare: value.bit(SPARE_BIT) },
  });
}

/** `level` is that of an external interrupt which is not masked, or 0. */
export function causeOf({ code, software, inSlot }: ThreadWord, level: UInt<5>): UInt<32> {
  return placed(
    [code, causeBits.code],
    [software, causeBits.software0],
    [level.any(), causeBits.hardware],
    [level, causeBits.level],
    [inSlot, causeBits.inDelaySlot],
  );
}

/** Whether a thread takes the external interrupt, and which of its software interrupts are due. */
export function hearing(own: ThreadWord): { external: Bool; software: UInt<2> } {
  const open = own.masks.not().and(own.interruptsOn.and(own.inException.not()).repeat(4));
  return { external: open.bit(2), software: open.low(2).and(own.software) };
}

export function entered(own: ThreadWord, code: UInt<5>, inSlot: Bool): ThreadWord {
  return own.with({
    ...{ code, inException: true, inSlot: mux(own.inException, own.inSlot, inSlot) },
    ...{ mode: 0, modeBefore: own.mode, oldestMode: own.modeBefore },
  });
}

export function returned(own: ThreadWord): ThreadWord {
  const popped = own.with({ mode: own.modeBefore, modeBefore: own.oldestMode });
  return mux(own.mode.eq(0), popped, own).with({ inException: false });
}

/** Where an exception goes. `based` is the exception base plus the code's offset. */
export function vectorOf(own: ThreadWord, based: UInt<32>): UInt<32> {
  return mux(own.useBase, based, mux(own.bootVector, Word.of(BOOT_VECTOR), NORMAL_VECTOR));
}
