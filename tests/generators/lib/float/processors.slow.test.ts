import { expect, test } from "vitest";
import { Comparison, type Processor, records, withModeChanged } from "./operations.js";

const share = (processor: Processor, count: number, stride: number) =>
  Buffer.concat([records(processor, { seed: 1, count }), records(processor, { stride })]);

test("the Verilog gives the host's results and flags in every mode, and a wrong mode is noticed", async () => {
  const comparison = new Comparison("host");
  const input = share("host", 20_000, 3);
  const [expected, run] = [await comparison.expected(input), await comparison.hardware("pipelined")];
  expect(comparison.differences(input, expected, await run(input))).toEqual([]);
  expect(comparison.flagsSeen(expected)).toMatchObject({
    ...{ "add of 32 bits": 0b10101, "multiply of 32 bits": 0b10111, "divide of 32 bits": 0b11111 },
    ...{ "add of 64 bits": 0b10101, "multiply of 64 bits": 0b10111, "divide of 64 bits": 0b11111 },
    ...{ "convert of 64 bits": 0b10111, "to int32 of 64 bits": 0b10001 },
  });

  // Only exact ties tell these two modes apart.
  const wrong = comparison.differences(input, expected, await run(withModeChanged(input, 4, 0))).join("\n");
  for (const name of ["add", "multiply", "divide", "convert", "from int64", "to int32"]) {
    expect(wrong).toContain(`${name} of 64 bits`);
  }
});

test.each(["host", "qemu"] as const)("the reference simulator calculates as the %s does", async (processor) => {
  const comparison = new Comparison(processor);
  const input = share(processor, 2000, 31);
  expect(comparison.differences(input, await comparison.expected(input), comparison.modelled(input))).toEqual([]);
});
