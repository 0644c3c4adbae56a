import { Bool, input, module, mux, output, structOf, UInt } from "tactus";
import { withTestbench } from "tactus/sim";
import { clocked } from "tactus/wave";

const distance = (a: UInt<6>, b: UInt<6>) => mux(a.gt(b), a.sub(b), b.sub(a));

const top = module(
  "distance",
  { a: input(UInt(6)), b: input(UInt(6)), go: input(Bool), y: output(UInt(12)), done: output(Bool) },
  (io) => {
    const result = clocked(structOf({ a: io.a, b: io.b }), { valid: io.go }).wave(
      ({ a, b }) => distance(a, b).mul(distance(a, b)),
      { waves: 2 },
    );
    io.y.set(result.value);
    io.done.set(result.valid);
  },
);
export default withTestbench(top, (tb) =>
  tb.vectors(
    Array.from({ length: 100 }, (_, i) => {
      const a = (i * 37) % 64,
        b = (i * 11) % 64;
      return { a, b, go: true, y: (a - b) ** 2, done: true };
    }),
    { latency: 3 },
  ),
);
