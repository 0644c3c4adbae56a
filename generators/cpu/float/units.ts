import { type Bool, type Input, type Module, type Output, RequestError, type UInt } from "tactus";
import type { InstructionFeatures } from "../isa/table.js";

type WidePorts = Record<"a" | "b", Input<UInt<64>>> & {
  word: Input<UInt<32>>;
  value: Output<UInt<64>>;
  fault: Output<UInt<5>>;
};
type FloatPorts = WidePorts & { control: Input<UInt<6>> };

export const FLOAT_LATENCY = 4;
export const WIDE_LATENCY = 2;

function missing(): never {
  throw new RequestError("The floating-point and 64-bit units are not built yet.");
}

export const floatPipeline = (): Module<FloatPorts> => missing();
export const floatDivider = (): Module<FloatPorts & { start: Input<Bool>; busy: Output<Bool> }> => missing();
export const wideUnit: (features: InstructionFeatures) => Module<WidePorts> = missing;
