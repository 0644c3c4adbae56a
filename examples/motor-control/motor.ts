import { Bool, input, module, mux, output, reg, UInt } from "tactus";
import { toGray } from "tactus/lib";

const FRACTION_BITS = 28;
/** At full duty the encoder steps every 16 cycles. */
const TOP_SPEED = 2 ** FRACTION_BITS / 16;
/** The speed follows the voltage with a time constant of 2^14 cycles. */
const LAG_BITS = 14;

const ports = { pwm: input(Bool), brake: input(Bool), a: output(Bool), b: output(Bool), steps: output(UInt(32)) };

/** A model of a DC motor with a two-phase encoder. The brake takes a quarter of its speed. */
export const motor = module("motor", ports, (io) => {
  const speed = reg(UInt(32), 0);
  const angle = reg(UInt(32 + FRACTION_BITS), 0);
  const aim = mux(io.pwm, mux(io.brake, UInt(32).of(0.75 * TOP_SPEED), TOP_SPEED), 0);
  speed.set(speed.add(aim.shr(LAG_BITS)).sub(speed.shr(LAG_BITS)));
  angle.set(angle.add(speed.extend(angle.width)));
  const steps = angle.high(32);
  const phases = toGray(steps.low(2));
  io.a.set(phases.bit(0));
  io.b.set(phases.bit(1));
  io.steps.set(steps);
});
