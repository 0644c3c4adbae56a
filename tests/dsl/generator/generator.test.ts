import { describe, expect, test } from "vitest";
import { generator, option } from "../../../dsl/generator/index.js";
import { OptionReader } from "../../../dsl/generator/option-set.js";

const cells = option.integer({ min: 0, max: 64 });
const options = {
  width: option.integer({ min: 1, max: 4096 }).default(8),
  depth: option.integer({ min: 1, max: 64, powerOfTwo: true }),
  gain: option.number({ min: 0, max: 2 }).default(0.5),
  mask: option.bigint({ min: 0n, max: 2n ** 64n - 1n }),
  controller: option.choice(["qsr", "qsr-hold", "nand"]).default("qsr"),
  delay: option.either(option.choice(["auto"]), cells, option.list(cells)).default("auto"),
  taps: option.list(cells, { min: 1, max: 3 }),
  label: option.text(),
  cache: { on: option.boolean().default(true), ways: option.choice([1, 2, 4]).default(2) },
};
const echo = generator("echo", options, (values, context) => ({ ...values, context }));
const reader = new OptionReader("echo", options);

test("a call fills in defaults, and keeps values that are false or zero", () => {
  expect(echo()).toMatchObject({
    width: 8,
    depth: undefined,
    cache: { on: true, ways: 2 },
    context: { target: "generic" },
  });
  expect(echo({ delay: 0, width: undefined, cache: { on: false } })).toMatchObject({
    delay: 0,
    width: 8,
    cache: { on: false, ways: 2 },
  });
});

test("a bound that is left out is open", () => {
  const open = generator("open", { size: option.integer({ min: 4 }), gain: option.number() }, (values) => values);
  expect(open({ size: 2 ** 40, gain: -3.5 })).toEqual({ size: 2 ** 40, gain: -3.5 });
  expect(() => open({ size: 3 })).toThrow(/an integer of at least 4; got 3/);
  expect(() => open({ gain: NaN })).toThrow(/must be a number; got NaN/);
});

describe("typed text", () => {
  test.each([
    ["controller", " QSR-Hold", "qsr-hold"],
    ["width", "16", 16],
    ["width", " 0x10 ", 16],
    ["width", "1_024", 1024],
    ["width", "1e3", 1000],
    ["gain", ".25", 0.25],
    ["mask", "0xffff_ffff_ffff_ffff", 2n ** 64n - 1n],
    ["delay", "auto", "auto"],
    ["delay", "3", 3],
    ["delay", "2, 5,1", [2, 5, 1]],
    ["taps", "7", [7]],
    ["label", "007,=", "007,="],
    ["cache.on", "False", false],
    ["cache.ways", "4", 4],
  ])("%s=%s", (key, text, value) => expect(reader.read(key, text)).toEqual(value));

  test.each([
    ["width", "1e9", "an integer from 1 to 4096; got 1000000000"],
    ["width", "", 'got ""'],
    ["width", "8.5", "got 8.5"],
    ["width", "8 bits", 'got "8 bits"'],
    ["width", "1e999", "got Infinity"],
    ["depth", "12", "a power of two"],
    ["gain", "0,5", 'got "0,5"'],
    ["mask", "-1", "from 0 to"],
    ["controller", "qsr_hold", 'The nearest is "qsr-hold"'],
    ["delay", "1,,2", "auto, or an integer from 0 to 64, or a list"],
    ["taps", "1,99", "its value 2 must be"],
    ["taps", "1,2,3,4", "got a list of 4"],
    ["widht", "8", 'no option "widht". The nearest is "width"'],
    ["cache", "1", "Set one of cache.on, cache.ways"],
    ["constructor", "1", "no option"],
  ])("%s=%s is refused", (key, text, message) => expect(() => reader.read(key, text)).toThrow(message));
});

test("objects may be nested or dotted, but may not say a thing twice or in the wrong type", () => {
  expect([...reader.check({ "cache.ways": 1, cache: { on: false } })]).toEqual([
    ["cache.ways", 1],
    ["cache.on", false],
  ]);
  expect(() => reader.check({ "cache.ways": 1, cache: { ways: 2 } })).toThrow("given twice");
  expect(() => reader.check({ cache: { way: 2 } })).toThrow('The nearest is "cache.ways"');
  expect(() => reader.check({ width: null })).toThrow("got null");
  expect(() => reader.check({ mask: 2 ** 60 })).toThrow("must be an integer");
  expect(() => echo({ width: NaN })).toThrow("got NaN");
});

test("a default outside its range is refused", () => {
  expect(() => cells.default(65)).toThrow("from 0 to 64");
});
