// The fixtures are files as a release stored them. Never edit one: a new version of a format adds another.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadBoard } from "tactus/constraints";
import { buildDesign, staleFiles, writeOutput } from "tactus/flow";
import { stpLine } from "tactus/self-timed";
import { loadDelayLibrary } from "tactus/wave";
import { expect, test } from "vitest";
import { readSettings } from "../../cli/settings.js";
import { OptionReader } from "../../dsl/generator/option-set.js";
import { checkFolder } from "../../flow/vendor/check-folder.js";
import { readPlan } from "../../generators/cpu/memory/fill/plan-file.js";
import { scratch } from "../support/scratch.js";

const fixture = (path: string) => fileURLToPath(new URL(`fixtures/${path}`, import.meta.url));
const json = (path: string) => JSON.parse(readFileSync(path, "utf8"));

function storedFolder() {
  const folder = scratch();
  cpSync(fixture("output-folder/v1"), folder, { recursive: true });
  return folder;
}

test("config, version 1", () => {
  const settings = readSettings(new OptionReader("stp-line", stpLine.options), fixture("config/v1.json"), []);
  expect(Object.fromEntries(settings)).toEqual({
    stages: 3,
    width: 4,
    logic: "square",
    controller: "qsr",
    sendDelay: [7, 9, 2],
  });
});

test("delays, version 1: the buffers of a built-in generator keep their names", () => {
  const { timing } = buildDesign({ module: stpLine({ stages: 2 }), delaysFile: fixture("delays/v1.json") });
  expect(Object.fromEntries(timing.lengths)).toMatchObject({
    stage0_input_delay: 3,
    stage0_ack_delay: 2,
    stage0_send_delay: 11,
  });
});

test("fill plan, version 1", () => {
  const plan = { bytes: 128, ways: 2, lineBytes: 16, bufferLines: 1, barred: [128, 192], program: "5f".repeat(32) };
  expect(readPlan(fixture("fill-plan/v1.json"), "data")).toEqual(plan);
});

test("board, version 1", () => {
  const { resources, headers, ...board } = loadBoard(fixture("board/v1.json"));
  expect(board).toMatchObject({ name: "stick", title: "A made-up board", part: "xc7a35tcpg236-1" });
  expect(board).toMatchObject({ target: "xilinx", ioStandard: "LVCMOS33" });
  expect(Object.fromEntries(resources)).toMatchObject({
    clock: { pins: ["W5"], direction: "input", period: { ps: 80_000 } },
    reset: { pins: ["U18"], activeLow: true },
    led: { pins: ["U16", "E19"], direction: "output", ioStandard: "LVCMOS18" },
  });
  expect(Object.fromEntries(headers)).toEqual({ ja: ["J1", "L2", "J2", "G2"] });
});

test("delay library, version 1", () => {
  expect(loadDelayLibrary(fixture("delay-library/v1.json"))).toMatchObject({
    name: "own",
    origin: "Made up.",
    register: { clockToOutput: { minPs: 30, maxPs: 40 }, setupPs: 40, holdPs: 5, uncertaintyPs: 10 },
    pinFf: 2,
    maxFanOut: 8,
    wires: { ffPerUm: 0.2, kOhmPerUm: 0.001, rowPitchUm: 4, columnPitchUm: 10 },
    cells: [
      { name: "BUF", table: 0b10, delay: { minPs: 36, maxPs: 40 }, driveKOhm: [4.5, 5], outputFf: 1 },
      { name: "INV", table: 0b01, delay: { minPs: 20, maxPs: 20 } },
      { name: "ND2", table: 0b0111, area: 1.5 },
      { name: "AN2B", table: 0b0010 },
    ],
  });
});

test("an output folder, version 1, is rebuilt with no --force, and an edit to it is still noticed", async () => {
  const { files } = buildDesign({ module: stpLine({ stages: 3 }), target: "xilinx" });
  const folder = storedFolder();
  await writeOutput(folder, files);
  expect(staleFiles(folder, files)).toEqual([]);

  const edited = storedFolder();
  cpSync(fixture("config/v1.json"), join(edited, "rtl/stp_line.v"));
  await expect(writeOutput(edited, files)).rejects.toThrow(/stp_line\.v/);
});

test.each(["manifest.json", "report.json"])("%s still has every field of version 1", (name) => {
  const fieldsOf = (value: unknown, path = ""): string[] =>
    typeof value === "object" && value !== null
      ? Object.entries(value).flatMap(([key, each]) =>
          fieldsOf(each, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
        )
      : [`${path}: ${typeof value}`];
  const stored = json(fixture(`output-folder/v1/${name}`));
  const { options, target } = json(fixture("output-folder/v1/manifest.json"));
  const { files } = buildDesign({ module: stpLine(options), target, options });
  const today = JSON.parse(String(files.find(({ path }) => path === name)!.content));
  expect(fieldsOf(today)).toEqual(expect.arrayContaining(fieldsOf(stored)));
});

test("a vendor's path delays, version 1, are judged against the stored list of races", async () => {
  const { summary } = await checkFolder(storedFolder(), { report: fixture("path-delays/v1.json") });
  expect(summary).toMatchObject({
    formatVersion: 1,
    met: false,
    tactPs: 7500,
    races: expect.arrayContaining([expect.objectContaining({ name: "stage0->stage1.setup", slackPs: -6600 })]),
  });
});
