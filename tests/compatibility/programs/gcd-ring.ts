import { Bool, module, mux, Struct, structOf, UInt } from "tactus";
import { channelIn, channelOut, channelWire, selfTimed } from "tactus/self-timed";
import { withTestbench } from "tactus/sim";

const Job = Struct({ tag: UInt(4), a: UInt(12), b: UInt(12) });
const Answer = Struct({ tag: UInt(4), gcd: UInt(12) });

const ring = module("gcd_ring", { in: channelIn(Job), out: channelOut(Answer) }, (io) => {
  const back = channelWire(Job);
  const permits = channelWire(Bool);
  const permit = permits.channel.stage({ initial: true }).stage().stage({ initial: true });
  const [done, going] = selfTimed(io.in)
    .join(permit, (job) => job)
    .merge(back.channel)
    .stage()
    .stage((job) => mux(job.a.lt(job.b), job.with({ a: job.b, b: job.a }), job))
    .branch((job) => job.b.eq(0));
  going
    .stage((job) => job.with({ a: job.a.sub(job.b) }))
    .stage()
    .into(back.sink);
  const [answer, freed] = done.stage(({ tag, a }) => structOf({ tag, gcd: a })).fork();
  answer.into(io.out);
  freed.map(() => Bool.of(true)).into(permits.sink);
});

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const jobs = Array.from({ length: 16 }, (_, tag) => ({ tag, a: 60 + tag * 18, b: 24 + tag * 15 }));
export default withTestbench(ring, (tb, io) => {
  tb.source(io.in, jobs);
  tb.sink(
    io.out,
    jobs.map(({ tag, a, b }) => ({ tag, gcd: gcd(a, b) })),
    { order: "any" },
  );
});
