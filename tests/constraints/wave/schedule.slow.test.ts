import { padAndSchedule, scheduleClocks } from "tactus/constraints";
import { expect, test } from "vitest";
import { idealRegisters } from "../../../constraints/wave/windows.js";
import { runVerilog } from "../../support/verilog.js";
import { forwarding, huangRegisters, huangStages, ohishiStages } from "./processors.js";

const CYCLES = 10_000;
const fs = (ps: number) => `64'd${Math.round(ps * 1000)}`;

/**
 * Runs registers on offset clocks, and counts the cycles in which one differs from the design without delays. Each
 * path carries its word twice, at its least and at its most delay, both 1 fs inside so that no edge ties.
 */
async function mismatches({ paths, registers = idealRegisters }, periodPs, offsetsPs: Record<string, number>) {
  const { clockToOutput, setupPs, holdPs, uncertaintyPs } = registers;
  const earliest = Math.min(...Object.values(offsetsPs));
  const wires = paths.map(({ name, from, minPs, maxPs }) => {
    const early = minPs + clockToOutput.minPs - holdPs - uncertaintyPs + 0.001;
    const late = maxPs + clockToOutput.maxPs + setupPs + uncertaintyPs - 0.001;
    return `reg [15:0] ${name}_early = 0, ${name}_late = 0;
      always @(${from}) begin ${name}_early <= #(${fs(early)}) ${from}; ${name}_late <= #(${fs(late)}) ${from}; end`;
  });
  const stages = Object.entries(offsetsPs).map(([register, offsetPs], index) => {
    const into = paths.filter(({ to }) => to === register);
    const next = (edge, operands) => [`${edge} * ${40503 + 2 * index}`, ...into.map(operands)].join(" + ");
    const held = ({ from, waves = 1 }) => `${from}_after[n - ${waves}]`;
    return {
      declare: `reg [15:0] ${register} = 0, ${register}_after[0:${CYCLES}]; integer ${register}_edge;`,
      run: `initial begin
        #(${fs(offsetPs - earliest + 1)});
        for (${register}_edge = 0; ${register}_edge < ${CYCLES}; ${register}_edge = ${register}_edge + 1) begin
          ${register} = ${next(`${register}_edge`, ({ name }) => `3 * ${name}_early + 2 * ${name}_late`)};
          ${register}_after[${register}_edge] = ${register};
          #(${fs(periodPs)});
        end
      end`,
      check: `wanted = ${next("n", (path) => `5 * ${held(path)}`)}; wrong = wrong + (${register}_after[n] !== wanted);`,
    };
  });
  const { lines } = await runVerilog(
    [],
    `\`timescale 1fs / 1fs
    module bench;
      ${[...stages.map(({ declare }) => declare), ...wires, ...stages.map(({ run }) => run)].join("\n")}
      integer n, wrong = 0;
      reg [15:0] wanted;
      initial begin
        #(${fs(periodPs * (CYCLES + 10))});
        for (n = 2; n < ${CYCLES}; n = n + 1) begin ${stages.map(({ check }) => check).join("\n")} end
        $display("%0d", wrong);
      end
    endmodule`,
  );
  return Number(lines[0]);
}

test.each(["R5", "R0"])("Huang's stages, ending at %s, run without a mismatch at the shortest period", async (last) => {
  const design = { paths: huangStages(last), registers: huangRegisters };
  const { periodPs, offsetsPs } = scheduleClocks(design);
  expect(await mismatches(design, periodPs, offsetsPs)).toBe(0);
  expect(await mismatches(design, periodPs - 1, offsetsPs)).toBeGreaterThan(CYCLES / 2);
});

test.each([
  [1152.6 + 10, false],
  [1502.6 - 10, false],
  [1152.6 - 10, true],
  [1502.6 + 10, true],
])("with ideal registers and a skew of %f ps across the two waves of EXE, mismatches: %s", async (skewPs, fails) => {
  const offsetsPs = { R0: 0, R1: 100, R2: 100, R3: 100 + skewPs, R4: 100 + skewPs, R5: 100 + skewPs };
  expect((await mismatches({ paths: huangStages("R5") }, 2950, offsetsPs)) > 0).toBe(fails);
});

test("Ohishi's processor matches the design without delays once it is padded and scheduled, and not before", async () => {
  const design = { paths: [...ohishiStages("before", "R0"), forwarding], stepPs: 250 };
  const { periodPs, offsetsPs, paths } = padAndSchedule(design, { bufferPs: 250 });
  expect(periodPs).toBeLessThan(9030);
  expect(await mismatches({ paths }, periodPs, offsetsPs)).toBe(0);
  expect(await mismatches(design, periodPs, offsetsPs)).toBeGreaterThan(CYCLES / 2);
});
