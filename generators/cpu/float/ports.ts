import { Bool, type Input, input, type Output, output, UInt } from "tactus";
import { ExceptionCode, Word } from "../ports.js";

/** The bits of a floating-point register. */
export const Long = UInt(64);

/** A datapath that decodes `word` itself. `a` and `b` are the registers that its row's form names. */
export type WidePorts = Record<"a" | "b", Input<UInt<64>>> & {
  word: Input<UInt<32>>;
  value: Output<UInt<64>>;
  /** An exception code, or 0. */
  fault: Output<UInt<5>>;
};

/** `control` is the thread's floating-point control register. */
export type FloatPorts = WidePorts & { control: Input<UInt<6>> };

export type FloatDividerPorts = FloatPorts & {
  /** Takes the inputs, and abandons any division that is running. */
  start: Input<Bool>;
  /** From the cycle after `start` until the outputs stand. They then do so until the next `start`. */
  busy: Output<Bool>;
};

export const widePorts: WidePorts = {
  ...{ word: input(Word), a: input(Long), b: input(Long) },
  ...{ value: output(Long), fault: output(ExceptionCode) },
};
export const floatPorts: FloatPorts = { ...widePorts, control: input(UInt(6)) };
export const floatDividerPorts: FloatDividerPorts = { ...floatPorts, start: input(Bool), busy: output(Bool) };
