import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { assignPins, boardNames, loadBoard } from "../../../constraints/boards/index.js";
import { RequestError } from "../../../dsl/errors.js";
import { scratch } from "../../support/scratch.js";

const input = (name, width = 1, role = undefined) => ({ name, width, direction: "input", role });
const output = (name, width = 1) => ({ name, width, direction: "output" });
const pinsOf = ({ bindings }) => Object.fromEntries(bindings.map(({ name, pin }) => [name, pin]));

describe("built-in boards", () => {
  it.each(boardNames)("%s takes a clocked design with a byte-wide channel on distinct pins", (name) => {
    const ports = [input("sys", 1, "clock"), output("led"), input("a", 10), output("b", 10)];
    const { bindings } = assignPins(ports, loadBoard(name));
    expect(new Set(bindings.map(({ pin }) => pin)).size).toBe(22);
    expect(bindings[0].period.ps).toBeGreaterThan(0);
    expect(bindings.filter(({ chosenBy }) => chosenBy === "free header pin")).toHaveLength(20);
  });

  it("suggests the nearest name", () => {
    expect(() => loadBoard("basys-3")).toThrow(/nearest is "basys3"/);
  });
});

describe("assigning pins", () => {
  it("matches resources by name, spelling and header, and spills the rest onto free pins", () => {
    const ports = [input("clk"), output("leds", 5), output("tx"), input("ja", 2), input("mr")];
    const assignment = assignPins(ports, loadBoard("arty-a7-35"));
    expect(pinsOf(assignment)).toMatchObject({ clk: "E3", "leds[3]": "T10", tx: "D10", "ja[1]": "B11", mr: "D9" });
    expect(assignment.bindings[0]).toMatchObject({ period: { ps: 10_000 }, ioStandard: "LVCMOS33" });
    expect(assignment.bindings[5]).toMatchObject({ pin: "A11", boardName: "ja[2]", chosenBy: "free header pin" });
  });

  it("leaves a button to the port that names it, and moves the reset", () => {
    const assignment = assignPins([input("reset", 1, "reset"), input("button", 4)], loadBoard("arty-a7-35"));
    expect(pinsOf(assignment)).toMatchObject({ "button[0]": "D9", reset: "G13" });
    expect(assignment.notes.join()).toMatch(/reset is on header pin G13/);
  });

  it("never puts an output on a resource that the board drives", () => {
    expect(assignPins([output("button")], loadBoard("basys3")).bindings[0].chosenBy).toBe("free header pin");
  });

  it("keeps a channel on one header, with its handshake in the middle", () => {
    const channel = (name, width) =>
      [input(`${name}_send`), output(`${name}_ack`), input(`${name}_data`, width)].map((port) => ({
        ...port,
        channel: { name, isData: port.width > 1 },
      }));
    const { bindings } = assignPins(
      [input("x"), ...channel("a", 4), ...channel("b", 4), ...channel("c", 8)],
      loadBoard("basys3"),
    );
    const places = Object.fromEntries(bindings.map(({ name, boardName }) => [name, boardName]));
    expect(places).toMatchObject({
      x: "ja[0]",
      "a_data[1]": "ja[2]",
      a_send: "ja[3]",
      a_ack: "ja[4]",
      "a_data[2]": "ja[5]",
      "b_data[0]": "jb[0]",
    });
    // No header has room for the third, which takes what is left.
    expect(places).toMatchObject({ "c_data[0]": "ja[7]", c_send: "jc[1]" });
  });

  it("notes active-low resources", () => {
    expect(assignPins([input("button")], loadBoard("de10-lite")).notes.join()).toMatch(/active low/);
  });

  it("counts the pins when there are too few", () => {
    expect(() => assignPins([input("x", 25)], loadBoard("icebreaker"))).toThrow(/need 25 header pins.*has 24 free/);
  });
});

describe("a user's board", () => {
  const own = {
    formatVersion: 1,
    name: "stick",
    target: "ice40",
    part: "hx1k",
    package: "TQ144",
    resources: { clock: { pins: 21, direction: "input", megahertz: 12 } },
    headers: { pmod: [78, "79"] },
  };
  const load = (changes) => loadBoard(join(scratch({ "b.json": JSON.stringify({ ...own, ...changes }) }), "b.json"));

  it("is used like a built-in one", () => {
    expect(pinsOf(assignPins([input("clk"), output("q")], load({})))).toEqual({ clk: "21", q: "78" });
  });

  it.each([
    [{ formatVersion: 2 }, /"formatVersion" must be 1/],
    [{ header: {} }, /no field "header".*"headers"/],
    [{ part: "hx9k" }, /"part" must be one of/],
    [{ package: undefined }, /"package" is missing/],
    [{ package: "tq144; exit" }, /"package" must be only letters/],
    [{ headers: { pmod: "78 78" } }, /"headers" > "pmod" lists pin 78 twice/],
    [{ headers: { pmod: "78 GND" } }, /"GND", which is not a package pin/],
    [
      { resources: { clock: { pins: 21, direction: "input", megahertz: 12e6 } } },
      /"resources" > "clock" > "megahertz" must be a number from/,
    ],
  ])("is refused with %j", (changes, message) => {
    expect(() => load(changes)).toThrow(RequestError);
    expect(() => load(changes)).toThrow(message);
  });
});
