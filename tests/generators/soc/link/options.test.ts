import { linkLatencyBound, responsiveLink } from "tactus/soc";
import { expect, test } from "vitest";

test("the bound is the sum that the manual gives", () => {
  const [copy, wait, lead, packet, round] = [48, 1482, 232, 924, 177];
  const threeHops = 4 * copy + 3 * wait + 2 * lead + packet + 2 * round;
  expect(linkLatencyBound({ kind: "event", hops: 3 })).toBe(threeHops);
  expect(linkLatencyBound({ kind: "event", hops: 3, preempts: true })).toBe(threeHops - 3 * packet);
  expect(linkLatencyBound({ kind: "event", hops: 3, storesFirst: true })).toBe(threeHops + 2 * (packet - lead));
});

test.each([
  [() => linkLatencyBound({ kind: "event", hops: 0 }), /whole number of hops/],
  [() => linkLatencyBound({ kind: "event", hops: 1, cyclesPerBit: 5 }), /power of two/],
  [() => linkLatencyBound({ kind: "event", hops: 1, routes: 64 }), /There is no bound/],
  [() => responsiveLink({ ports: 5 }), /ports/],
  [() => responsiveLink({ routes: 12 }), /routes/],
  [() => responsiveLink({ base: 0xc0000000 }), /overlap/],
])("refusal %#", (call, message) => expect(call).toThrow(message));
