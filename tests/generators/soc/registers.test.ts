import { Bool, input, memory, output, UInt, when } from "tactus";
import { simulate } from "tactus/sim";
import { channels, field, peripheral, raiseFlags, register } from "tactus/soc";
import { expect, test } from "vitest";
import { registerHeader } from "../../../generators/soc/registers/header.js";
import { registerManual } from "../../../generators/soc/registers/manual.js";
import { busDriver } from "./bus-driver.js";

const sample = peripheral(
  {
    ...{ name: "sample", description: "Has */ every | kind", base: 0xffff5000, bytes: 0x100, interrupts: [20] },
    registers: {
      control: register(0, "Control", {
        on: field(0, "On", { reset: 1 }),
        span: field([19, 4], "Crosses bytes", { reset: 0x1234 }),
        go: field(31, "Go", { access: "pulse" }),
      }),
      status: register(4, "Status", {
        events: field([3, 0], "Events", { access: "write-1-clears" }),
        went: field(8, "Went", { access: "write-0-clears" }),
        pin: field(9, "Pin", { access: "read" }),
      }),
      lanes: channels(3, 0x10, { limit: register(0x20, "Limit", { value: field([7, 0], "Value") }) }),
    },
    memories: { buffer: { base: 0xc0000000, bytes: 64, description: "Buffer" } },
    pins: { events: input(UInt(4)), level: input(Bool), sum: output(UInt(8)) },
  },
  ({ registers: { control, status, lanes }, memories: { buffer }, pins, interrupts }) => {
    raiseFlags(status.events, pins.events);
    when(control.go, () => status.went.set(true));
    status.pin.set(pins.level);
    pins.sum.set(lanes.reduce((sum: UInt, { limit }) => sum.add(limit.value), UInt(8).zero()));
    interrupts[0]!.set(status.events.any());
    const words = memory(UInt(32), 16, { initial: [] });
    const at = buffer.request.address.slice(5, 2);
    words.write(at, buffer.request.data, { enable: buffer.isWritten });
    buffer.readData.set(words.readSync(at));
  },
);

test("each kind of field behaves as described", () =>
  simulate(sample.module, async (sim, io) => {
    const { read, write } = busDriver(sim, io.bus, 0xffff5000);
    expect(await read(0)).toBe(0x12341);
    await write(0, 0xffffabff, 0b0010);
    expect([await read(0), await read(4)]).toEqual([0x1ab41, 0]);
    await write(0, 0xffffffff);
    expect([await read(0), await read(4)]).toEqual([0xffff1, 0x100]);
    io.pins.events.set(0b0111);
    io.pins.level.set(true);
    await sim.tick();
    io.pins.events.set(0b0001);
    await write(4, 0x103);
    io.pins.events.set(0);
    expect([await read(4), await io.interrupts[0]!.read()]).toEqual([0x305, true]);
    await write(4, 0);
    expect(await read(4)).toBe(0x205);
    for (const lane of [0, 1, 2, 3]) await write(0x20 + 0x10 * lane, 1 << lane);
    expect([await io.pins.sum.read(), await read(0x40), await read(0x50)]).toEqual([7n, 4, 0]);

    const buffer = busDriver(sim, io.bus, 0xc0000000);
    await buffer.write(0x20, 77);
    expect([await buffer.read(0x20), await buffer.read(0), await read(0x20)]).toEqual([77, 0, 1]);
  }));

test("the header and the manual come from the same description, and keep its text as text", () => {
  const header = registerHeader([sample]);
  expect(header).toContain("#define SAMPLE_LIMIT(n) (0xffff5020u + 16 * (n))");
  expect(header).toContain("#define SAMPLE_CONTROL_SPAN 0x000ffff0u");
  expect(header).toContain("/* Has * / every | kind */");
  expect(registerManual(sample)).toContain("|  | `_SPAN` | 19:4 | read, write | 0x1234 | Crosses bytes |");
});

test("a description that cannot be decoded is refused", () => {
  const word = (offset: number) => register(offset, "", { value: field([31, 0], "") });
  const make = (more: object) => () => peripheral({ name: "p", description: "", base: 0, bytes: 16, ...more }, () => 0);
  expect(() => register(0, "", { a: field([4, 0], ""), b: field(4, "") })).toThrow("a and b overlap");
  expect(() => field([3, 0], "", { reset: 16 })).toThrow("does not fit");
  expect(make({ registers: { a: word(8), all: channels(2, 8, { b: word(0) }) } })).toThrow("overlap at offset 0x8");
  expect(make({ registers: { a: word(16) } })).toThrow("past its 16 bytes");
  expect(make({ base: 8 })).toThrow("multiple of its 16 bytes");
  expect(make({ memories: { m: { base: 8, bytes: 4, description: "" } } })).toThrow(/p \(.*\) and p.m \(.*\) overlap/);
  expect(make({ interrupts: [32] })).toThrow("from 1 to 31");
  expect(make({ name: "a b" })).toThrow("cannot be called");
  expect(() => registerHeader([make({ registers: { base: word(0) } })()])).toThrow("P_BASE");
});
