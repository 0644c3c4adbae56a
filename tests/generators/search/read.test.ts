import { join } from "node:path";
import { RequestError } from "tactus";
import { type EdgeListOptions, exhaustiveSearch, readCnf, readGraph } from "tactus/search";
import { describe, expect, test } from "vitest";
import { scratch } from "../../support/scratch.js";

const saved = (content: string | Buffer) => join(scratch({ "in.txt": content }), "in.txt");

function encodings(text: string) {
  const utf16 = Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le");
  return {
    CRLF: text.replaceAll("\n", "\r\n"),
    "a byte-order mark": `\uFEFF${text}`,
    "UTF-16": utf16,
    "big-endian UTF-16": Buffer.from(utf16).swap16(),
    tabs: text.replaceAll(" ", "\t"),
    commas: text.replaceAll(" ", ","),
    semicolons: text.replaceAll(" ", ";"),
    "no last line end": text.trimEnd(),
  };
}

function expectRefusal(read: () => unknown, message: RegExp) {
  expect(read).toThrow(message);
  expect(read).toThrow(RequestError);
}

describe("CNF", () => {
  const plain = "p cnf 4 3\n1 -2 0\n2 3 -4 0\n-1 0\n";
  const formula = { variables: 4, clauses: [[1, -2], [2, 3, -4], [-1]] };

  test.each(
    Object.entries({
      plain,
      ...encodings(plain),
      comments: "c\nc p cnf 9 9\ncFILE: x\np cnf 4 3\n1 -2 0 c first\nc 5 5 0\n\n2 3 -4 0\n# last\n-1 0\n",
      "clauses across lines": "p  cnf 4  3 \n 1\n-2 0 2\nc between\n3 -4\n0 -1\n0",
      "the SATLIB ending": `${plain}%\n0\n\n`,
      "a last 0 alone": `${plain}0\n`,
      "a repeated literal": plain.replace("1 -2", "+1 -2 1"),
    }),
  )("is read with %s", (_, content) => {
    expect(readCnf(saved(content))).toEqual({ ...formula, warnings: [] });
  });

  test.each([
    [plain.slice(0, -2), /in.txt:4: the last clause does not end with 0/],
    [plain.slice(10), /no "p cnf" header/],
  ])("%j is read with a warning", (content, warning) => {
    expect(readCnf(saved(content))).toEqual({ ...formula, warnings: [expect.stringMatching(warning)] });
  });

  test("an empty clause is kept", () => {
    expect(readCnf(saved("p cnf 2 2\n0\n1 0\n")).clauses).toEqual([[], [1]]);
  });

  test.each([
    ["c\np cnf 4 4\n1 0\n2 0\n%\n0\n", /in.txt:2: the header gives 4 clauses, but the file has 2/],
    ["p cnf 4 1\n1 0\n\n2 0\n", /in.txt:4: this is clause 2, but the header on line 1 gives 1 clause/],
    ["p cnf 4 1\r\n1\r\n-5 0\r\n", /in.txt:3: the variable 5 is out of range/],
    ["p cnf 4 1\n1 0\n%\n2 0\n", /in.txt:4: this is clause 2/],
    ["p cnf 4 1\n1 x2 0\n", /in.txt:2: "x2" is not a literal/],
    ["p cnf 4 1\n1.5 0\n", /in.txt:2: "1.5"/],
    ["p cnf 4\n1 0\n", /in.txt:1: a header is/],
    ["p cnf 4 1\np cnf 4 1\n", /in.txt:2: this is a second header/],
    ["1 0\np cnf 4 1\n", /in.txt:1: .* before the header/],
    ["p cnf 1000000000 1\n", /in.txt:1: .* 1 to 1024/],
    ["p edge 2 1\ne 1 2\n", /in.txt:1: the format is "edge"/],
    ["1 2\n2 3\n", /in.txt:2: this clause does not end/],
    ["", /no clause/],
  ])("%j is refused", (content, message) => expectRefusal(() => readCnf(saved(content)), message));
});

describe("a graph", () => {
  const plain = "0 1\n1 2\n0 2\n2 3\n";
  const dimacs = "c a kite\np edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n";
  const named = "a b\nb c\na c\nc d\n";
  // prettier-ignore
  const edges = [[0, 1], [1, 2], [0, 2], [2, 3]];
  const prefixed = (prefix: string, forms: object) =>
    Object.entries(forms).map(([name, text]) => [prefix + name, text]);

  test.each([
    ...prefixed("", encodings(plain)),
    ...prefixed("DIMACS and ", encodings(dimacs)),
    ...prefixed("names and ", encodings(named)),
    ...Object.entries({
      "vertices from 1": "1 2\n2 3\n1 3\n3 4\n",
      comments: "# Nodes: 4\n% more\nc and more\n0 1 # first\n\n1 2\n// here\n0 2\n2 3\n",
      "a header row": `x,y\n${plain.replaceAll(" ", ", ")}`,
      "a header row and names": `Source,Target\n${named.replaceAll(" ", ",")}`,
      "a spreadsheet's habits": 'sep=;\n"from";"to";\n"0";"1";\n1.0;2.0;\n;;\n0;2;\n2;3;\n',
      "names with spaces": 'New York,Oslo\nOslo,"Paris, Texas"\nNew York,"Paris, Texas"\n"Paris, Texas",Åre\n',
      "NumPy's exponents": plain.replace(/\d/g, "$&.000e+00"),
      "mixed separators": "0,1\n1\t2\n0 2\n2;3\n",
      "a semicolon in a name": named.replaceAll(" ", ",").replaceAll("d", "d&amp;e"),
      "repeated edges": `${plain}1 0\n0 1\n3 2\n`,
      weights: plain.replaceAll("\n", " 0.5\n"),
      "more columns": `source,target,kind,weight\n${plain.replaceAll(" ", ",").replaceAll("\n", ",Undirected,1\n")}`,
      attributes: plain.replaceAll("\n", " {'weight': 2}\n"),
      "a row of counts": `4 4\n${plain}`,
      "a count alone": `4\n${plain}`,
      "DIMACS counting lines": `${dimacs.replace("4 4", "4 5")}e 2 1\n`,
      "DIMACS counting edges": `${dimacs.replace("edge", "col")}e 2 1\n`,
      "DIMACS without its header": dimacs.replace(/p .*\n/, ""),
      "the PACE format": "p td 4 4\n1 2\n2 3\n1 3\n3 4\n",
    }),
  ])("is read with %s", (_, content) => {
    const graph = readGraph(saved(content));
    expect([graph.names.length, graph.edges]).toEqual([4, edges]);
  });

  test.each<[string, EdgeListOptions, string, RegExp?]>([
    ["p edge 3 1\ne 1 2\n", {}, "1 2 3: 0-1"],
    ["1 2\n", { numbering: 0 }, "0 1 2: 1-2", /no line has the vertices 0/],
    ["1 2\n", { vertices: 3 }, "1 2 3: 0-1"],
    ["10 5000\n", { numbering: "names" }, "10 5000: 0-1"],
    ["1 1\n1 2\n3\n", {}, "1 2 3: 0-0 0-1"],
    ["c p\np e\n", {}, "c p e: 0-1 1-2"],
    ["u v\nv w\n", {}, "u v w: 0-1 1-2"],
    ["left right\na b\n", {}, "left right a b: 0-1 2-3", /set header=true/],
    ["left right\na b\n", { header: true }, "a b: 0-1"],
    ["3 2\n1 2\n1 3\n", {}, "1 2 3: 1-2 0-1 0-2", /in.txt:1: "3 2" is taken as an edge/],
    ["3 2\n1 2\n1 3\n", { header: true }, "1 2 3: 0-1 0-2"],
  ])("%j with %j is %s", (content, options, reading, warning) => {
    const { names, edges, warnings } = readGraph(saved(content), options);
    expect(`${names.join(" ")}: ${edges.map((edge) => edge.join("-")).join(" ")}`).toBe(reading);
    expect(warnings).toEqual(warning === undefined ? [] : [expect.stringMatching(warning)]);
  });

  test.each<[string, RegExp, EdgeListOptions?]>([
    [dimacs.replace("4 4", "4 5"), /in.txt:2: the header gives 5 edges, but the file has 4/],
    [dimacs.replace("4 4", "3 4"), /in.txt:6: the vertex 4 is out of range: the header on line 2 gives 3/],
    [dimacs.replace("e 1 3", "e 0 3"), /in.txt:5: the vertex 0 is out of range.*numbering=0/],
    [dimacs.replace("e 1 3", "e 1"), /in.txt:5: an edge is/],
    ["p cnf 2 1\n1 2 0\n", /in.txt:1: the format is "cnf"/],
    [`4 5\n${plain}`, /in.txt:1: the header gives 5 edges/, { header: true }],
    [`4 4\n${plain.replace("2 3", "2 4")}`, /in.txt:5: the vertex 4 is out of range/],
    [`${plain}3 l\n`, /in.txt:5: "l" is not a vertex number/],
    [`${plain}3 -1\n`, /in.txt:5: the vertex -1 is out of range/],
    [`${plain}3 5000\n`, /in.txt:5: .*the limit is 1024/],
    ["1 2 3\n2 3\n", /in.txt:1: a row is two vertices/],
    ["id,source,target\n7,1,2\n", /in.txt:1: .*first two columns/],
    ["1,2\n,3\n", /in.txt:2: a vertex is missing/],
    ['"a b\n', /in.txt:1: a quotation mark/],
    ["# nothing\n", /no edge/],
    ["source,target\n", /no edge/],
    ["1-2\n2-3\n", /in.txt:1: there is no edge/],
    ["1,2\n#REF!,3\n", /in.txt:2: .*spreadsheet's error/],
  ])("%j is refused", (content, message, options) => expectRefusal(() => readGraph(saved(content), options), message));

  test("leaves out a spreadsheet's caption, with a warning", () => {
    const path = join(scratch({ "g.csv": "Roads,\n,\nsource,target\nOslo,Bergen\n" }), "g.csv");
    const { names, warnings } = readGraph(path);
    expect(names).toEqual(["Oslo", "Bergen"]);
    expect(warnings.join()).toMatch(/g.csv:3.*above these titles is left out/);
    expect(readGraph(path, { header: false }).names).toHaveLength(5);
  });

  test("needs its problem to be named", () => {
    expectRefusal(() => exhaustiveSearch({ file: saved(plain) }), /set problem/);
  });
});
