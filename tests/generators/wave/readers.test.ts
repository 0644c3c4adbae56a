import { join } from "node:path";
import { RequestError } from "tactus";
import { balanceLogic, evaluateLogic, loadDelayLibrary, readNetlist, truthTable } from "tactus/wave";
import { describe, expect, test } from "vitest";
import { scratch } from "../../support/scratch.js";
import { rowsOf } from "./support.js";

const read = (name: string, text: string | Buffer) => readNetlist(join(scratch({ [name]: text }), name));

const BLIF = `# a full adder, and outputs that need no logic
.model mixed   # named for nothing
.inputs a[0] \\
   17
.inputs c
.outputs sum carry \\
  one zero a[0] none
.default_input_arrival 0 0
.names half c sum
10 1
01 1
.names a[0] 17 \\
  c carry
00- 0
0-0 0   # an off-set with don't-cares
-00 0
.names a[0] 17 half
01\t1
10 1

.names one
1
.names zero
0
.names none
.exdc
.names c sum
1 1
.end
`;
const BENCH = `# a full adder, and outputs that need no logic
INPUT(a[0])
INPUT( 17 )
input(c)
OUTPUT(sum)
OUTPUT(carry)
OUTPUT(one)
OUTPUT(zero)
OUTPUT(a[0])
OUTPUT(none)
sum = XOR(a[0], 17,
          c)
carry = NAND(1, 2, 3)   # defined below
1 = NAND(a[0], 17)
2=nand(17,c)
3 = LUT 0x7 ( a[0], c )
one = vdd
zero = NOT(one)
none = BUFF(zero)
`;
const ROWS = [0, 1, 2, 3, 4, 5, 6, 7].map((x) => (x & 1) + ((x >> 1) & 1) + (x >> 2) + 4 + 16 * (x & 1));

describe.each([
  ["in.blif", BLIF],
  ["in.bench", BENCH],
])("%s", (name, text) => {
  test.each([
    ["as typed", text],
    ["with CRLF and a byte-order mark", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["in UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["with trailing blanks and no last newline", text.trimEnd().replaceAll("\n", "  \n")],
  ])("is read %s", async (_how, content) => {
    const logic = await read(name, content);
    expect(logic.inputNames).toEqual(["a[0]", "17", "c"]);
    expect(rowsOf(logic)).toEqual(ROWS);
  });

  test("cut short at any place, it is refused or keeps its meaning", async () => {
    const lastDeclaration = text.indexOf(name === "in.blif" ? ".model" : "sum = ");
    for (let length = lastDeclaration; length < text.length; length += 5) {
      const outcome = await read(name, text.slice(0, length)).then(rowsOf, (error) => error);
      if (outcome instanceof RequestError) expect(outcome.message).toMatch(/in\.\w+:\d+: /);
      else expect(outcome).toEqual(ROWS);
    }
  });
});

const blif = (...lines: string[]) => [".model m", ".inputs a b", ".outputs y", ...lines, ".end"].join("\n");
const bench = (...lines: string[]) => ["INPUT(a)", "INPUT(b)", "OUTPUT(y)", ...lines].join("\n");

test.each([
  ["in.blif", blif(".latch a y re b 0"), /in\.blif:4: \.latch holds state/],
  ["in.blif", blif(".names a n y", "11 1", ".names y n", "0 1"), /:6: combinational loop: "y" <- "n" <- "y"/],
  ["in.blif", blif(".names a y", "1 1", ".names n n", "0 1"), /:6: combinational loop/],
  ["in.blif", blif(".names a bb y", "11 1"), /:4: "bb" is used, but .* nothing drives it/],
  ["in.blif", blif(), /:3: "y" is used/],
  ["in.blif", blif(".names a y", "1 1", ".names b y", "1 1"), /:6: "y" is already driven at line 4/],
  ["in.blif", blif(".names a b y", "11 1", "00 0"), /:6: the rows of one cover/],
  ["in.blif", blif(".names a b y", "1 1"), /:5: a row of this cover needs 2/],
  ["in.blif", blif(".subckt and2 A=a B=b Y=y"), /:4: \.subckt .* Flatten/],
  ["in.blif", blif(".names a b y", "11 1").replace(".end", ""), /:5: the file stops here/],
  ["in.blif", "", /in\.blif/],
  ["in.bench", bench("y = DFF(a)"), /in\.bench:4: DFF holds state/],
  ["in.bench", bench("y = AND(a, n)", "n = NOT(y)"), /:5: combinational loop/],
  ["in.bench", bench("y = AND(a, c)"), /:4: "c" is used/],
  ["in.bench", bench("y = NOT(a, b)"), /:4: NOT takes 1/],
  ["in.bench", bench("y = NAN(a, b)"), /:4: unknown gate "NAN"/],
  ["in.bench", bench("y = AND(a,"), /:4: the file stops in the middle/],
  ["in.edif", "", /must end in \.blif, \.bench, \.v or \.sv/],
])("a faulty %s is refused with its line (case %#)", async (name, text, message) => {
  const error = await read(name, text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RequestError);
  expect(error.message).toMatch(message);
});

test("a chain of 20,000 gates, listed backwards, needs no call stack", async () => {
  const gates = Array.from({ length: 20_000 }, (_, index) => `n${index} = NAND(n${index + 1}, b)`);
  const logic = await read("deep.bench", bench("y = BUF(n0)", ...gates, "n20000 = BUF(a)"));
  expect(evaluateLogic(logic, [2n, 3n])).toEqual([0n, 1n]);
});

test("a truth table gives its rows, and needs one for each input value", () => {
  expect(rowsOf(truthTable([5, 0, 7, 2]))).toEqual([5, 0, 7, 2]);
  expect(() => truthTable([1, 0, 1])).toThrow(/got 3/);
  expect(() => truthTable([1, -1])).toThrow(/Row 1/);
  expect(() => truthTable([4, 0], 2)).toThrow(/need 3 output bits/);
});

describe("a user's delay library", () => {
  const library = {
    formatVersion: 1,
    name: "own",
    origin: "Made up.",
    register: { clockToOutputPs: [10, 20], setupPs: 5, holdPs: 1 },
    cells: [
      { name: "B", function: "buffer", delayPs: 100 },
      { name: "I", function: "inverter", delayPs: [90, 100] },
      { name: "N", function: "nor", inputs: 2, delayPs: [180, 200], driveKOhm: [1, 2] },
    ],
  };
  const load = (data: unknown) => loadDelayLibrary(join(scratch({ "own.json": JSON.stringify(data) }), "own.json"));

  test("gives the cells and their delays", () => {
    const { figures } = balanceLogic(truthTable([0, 1, 0, 0]), { library: load(library), spreadPs: 0 }).after;
    expect(figures).toMatchObject({ gates: 2, buffers: 1, minPs: 271, maxPs: 302 });
  });

  test.each([
    [{ formatVersion: 2 }, /"formatVersion" must be 1/],
    [{ maxFanout: 4 }, /no field "maxFanout".*"maxFanOut"/],
    [{ register: { clockToOutputPs: 1, setupPs: 1 } }, /"register" > "holdPs" must be .* but is missing/],
    [{ register: { setupPs: 1, holdPs: 1 } }, /"register" > "clockToOutputPs" must be .* but is missing/],
    [{ cells: [{ name: "B", function: "buffer", delayPs: [2, 1] }] }, /item 1 > "delayPs" must be/],
    [{ cells: [{ name: "B", function: "buffer", delayPs: 0.1 }] }, /Delays are in ps/],
    [{ cells: [{ name: "M", function: "mux", inputs: 3, delayPs: 9 }] }, /item 1 > "function" must be/],
  ])("with %j is refused", (change, message) => {
    expect(() => load({ ...library, ...change })).toThrow(message);
  });
});
