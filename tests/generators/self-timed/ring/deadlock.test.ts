import { elaborate, instance, module, UInt } from "tactus";
import { type Channel, channelIn, channelOut, channelWire, selfTimed, stpRing } from "tactus/self-timed";
import { expect, test } from "vitest";
import { collectRaces } from "../../../../constraints/timing/collect.js";

const Byte = UInt(8);
const ports = { in: channelIn(Byte), out: channelOut(Byte) };
type Bytes = Channel<UInt<8>>;

/** Closes a loop from the second channel that `describe` gives back to `back`. */
function verdictOn(describe: (input: Bytes, back: Bytes) => [out: Bytes, again: Bytes]) {
  const design = module("looped", ports, (io) => {
    const back = channelWire(Byte);
    const [out, again] = describe(selfTimed(io.in), back.channel);
    out.into(io.out);
    again.into(back.sink);
  });
  try {
    collectRaces(elaborate(design));
    return "accepted";
  } catch (error) {
    return (error as Error).message;
  }
}

const full = (channel: Bytes) => channel.stage({ name: "a", initial: 1 }).stage({ name: "b", initial: 2 });
const add = (x: UInt<8>, y: UInt<8>) => x.add(y);

test("stp-ring refuses a full ring and an empty one", () => {
  for (const packets of [0, 5, 6]) {
    expect(() => stpRing({ stages: 5, packets })).toThrow(/5 stages with \d packets must deadlock.*from 1 to 4/);
  }
});

test("a loop with no free stage is refused, and one more stage mends it", () => {
  const refusal = /The loop through [ab], [ab] must deadlock: each of its stages starts with a packet/;
  expect(verdictOn((input, back) => full(input.join(back, add)).fork())).toMatch(refusal);
  expect(verdictOn((input, back) => full(input.merge(back)).fork())).toMatch(refusal);
  expect(verdictOn((input, back) => full(input.join(back, add)).stage().fork())).toBe("accepted");
});

test("a free stage beside the loop does not help", () => {
  const verdict = verdictOn((input, back) => {
    const [out, again] = full(input.stage().join(back, add)).fork();
    return [out.stage(), again];
  });
  expect(verdict).toMatch(/must deadlock/);
});

test("a full loop is found across modules", () => {
  const inner = module("inner", ports, (io) => full(selfTimed(io.in)).into(io.out));
  const verdict = verdictOn((input, back) => {
    const part = instance(inner, {}, { name: "part" });
    input.join(back, add).into(part.in);
    return selfTimed(part.out).fork();
  });
  expect(verdict).toMatch(/through part\.[ab], part\.[ab] must deadlock/);
});

test("a full loop that a packet may leave is accepted", () => {
  expect(verdictOn((input, back) => full(input.merge(back)).branch((x) => x.bit(0)))).toBe("accepted");
  const erasing = (input: Bytes, back: Bytes) => full(input.merge(back.erase((x) => x.bit(0)))).fork();
  expect(verdictOn(erasing)).toBe("accepted");
});

test("a branch whose two ways both stay in a full loop is refused", () => {
  const verdict = verdictOn((input, back) => {
    const [odd, even] = back.branch((x) => x.bit(0));
    return full(input.join(odd.stage({ initial: 3 }).merge(even.stage({ initial: 4 })), add)).fork();
  });
  expect(verdict).toMatch(/must deadlock/);
});

test("an empty loop is refused if a join waits for it, and accepted if a merge feeds it", () => {
  expect(verdictOn((input, back) => input.join(back, add).stage().stage().fork())).toMatch(
    /through stage[01], stage[01] must deadlock: it starts empty/,
  );
  expect(verdictOn((input, back) => input.merge(back).stage().stage().fork())).toBe("accepted");
});

test("a loop of one stage is refused whichever way it starts, as a packet needs a second to move to", () => {
  expect(verdictOn((input, back) => input.join(back, add).stage({ initial: 0 }).fork())).toMatch(/must deadlock/);
  expect(verdictOn((input, back) => input.join(back, add).stage().fork())).toMatch(/must deadlock/);
});
