import { Bool, input, instance, memory, module, named, output, reg, regNext, Struct, UInt, Vec, wire } from "tactus";
import { expect, test } from "vitest";
import { textOf, verilogOf } from "../support/verilog.js";
import { faultsOf, trial } from "./faults-of.js";

const declared = (source) =>
  [...textOf(source).matchAll(/^ {2}(?:reg|wire) (?:\[.*?\] )?(\w+)/gm)]
    .map((match) => match[1])
    .filter((name) => name !== "unused");
const modulesOf = (source) => verilogOf(source).map(({ name }) => name.replace(".v", ""));

const adder = (amount: number) =>
  module("adder", { a: input(UInt(8)), y: output(UInt(8)) }, (io) => io.y.set(io.a.add(amount)));

function smoothed(value: UInt<8>) {
  const last = regNext(value);
  const total = last.add(value);
  return total.shr(1);
}

test("come from variables, properties and arrays", () => {
  const names = declared(
    trial((io) => {
      const count = reg(UInt(8), 0);
      const sum = io.a.add(count);
      const state = { valid: reg(Bool, false) };
      const packet = wire(Struct({ tag: Bool, lanes: Vec(Bool, 2) }), { tag: state.valid, lanes: [io.c, io.d] });
      const taps = [1, 2].map((start) => reg(UInt(8), start));
      const store = memory(UInt(8), 4, { initial: [] });
      const word = store.readSync(io.index);
      named("chosen", wire(Bool, packet.tag));
      io.y.set(sum.xor(word).xor(taps[0]!));
    }),
  );
  expect(names.toSorted()).toEqual([
    "chosen",
    "count",
    "packet_lanes_0",
    "packet_lanes_1",
    "packet_tag",
    "state_valid",
    "store",
    "sum",
    "taps",
    "taps_1",
    "word",
  ]);
});

test("come from a list that is taken apart", () => {
  const design = trial((io) => {
    const [first, , third] = [regNext(io.a), io.b, regNext(io.b)];
    io.y.set(first.add(third));
  });
  expect(declared(design)).toEqual(["first", "third"]);
});

test("inside a function start with the name of its result", () => {
  const names = declared(
    trial((io) => {
      const left = smoothed(io.a);
      const right = smoothed(io.b);
      io.y.set(left.add(right));
    }),
  );
  expect(names.toSorted()).toEqual(["left", "left_last", "left_total", "right", "right_last", "right_total"]);
});

test("do not change when something else is added", () => {
  const design = (extra: boolean) =>
    trial((io) => {
      if (extra) {
        const early = smoothed(io.b.mul(io.a).slice(9, 2));
        const spare = instance(adder(9), { a: early });
        regNext(spare.y);
      }
      const mean = smoothed(io.a.mul(io.b).high(8));
      const first = instance(adder(1), { a: mean });
      const second = instance(adder(2), { a: first.y });
      io.y.set(second.y);
    });
  const lines = (extra: boolean) =>
    textOf(design(extra))
      .split("\n")
      .filter((line) => /mean|first_|second_/.test(line) && !/unused|};$/.test(line));
  expect(lines(false).length).toBeGreaterThan(6);
  expect(lines(true)).toEqual(lines(false));
});

test("equal modules are written once, and unequal ones apart", () => {
  const source = trial((io) => [1, 1, 2, 1, 2].forEach((amount) => instance(adder(amount), { a: io.a })));
  expect(modulesOf(source)).toEqual(["trial", "adder", expect.stringMatching(/^adder_\w{6}$/)]);
});

test("modules that read alike but hold different modules are kept apart", () => {
  const wrapper = (amount: number) => module("wrapper", {}, () => instance(adder(amount), { a: 0 }));
  expect(modulesOf(trial(() => [1, 2, 1].forEach((amount) => instance(wrapper(amount)))))).toHaveLength(5);
});

test("modules whose names differ only in case get different files", () => {
  const names = modulesOf(trial(() => ["part", "Part"].forEach((name) => instance(module(name, {}, () => undefined)))));
  expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(3);
});

test.each(["end", "logic", "2fast", "größe", "a b"])("the top's port %s is refused, never renamed", (name) => {
  expect(faultsOf(module("top", { [name]: input(Bool) }, () => undefined))).toMatchObject([{ name: "illegal-name" }]);
});
