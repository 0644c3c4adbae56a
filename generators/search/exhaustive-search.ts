import { basename } from "node:path";
import { generator, option, refuse, type ReportPart, withReport } from "tactus";
import { searchDesign } from "./design.js";
import { type Formula, type Graph, independentSet, satisfies, vertexCover } from "./formula.js";
import { weightOption } from "./options.js";
import { MOST_LANES } from "./plan.js";
import { readCnf } from "./read/cnf.js";
import type { EdgeListOptions } from "./read/edge-list.js";
import { readGraph } from "./read/graph.js";
import { Lines, MOST_LITERALS } from "./read/lines.js";
import { ARCHITECTURES } from "./schedule.js";
import { MODES, MOST_STAGES } from "./search.js";
import { parseWeight, WIDEST } from "./weights.js";

const PROBLEMS = ["sat", "vertex-cover", "independent-set"] as const;
type Problem = (typeof PROBLEMS)[number];

/** About two levels of 4-input lookup tables. */
const LITERALS_IN_A_STAGE = 16;

const PETERSEN: Graph = {
  names: Array.from({ length: 10 }, (_, vertex) => String(vertex)),
  edges: [0, 1, 2, 3, 4].flatMap((a) => [
    [a, (a + 1) % 5] as const,
    [a, 5 + a] as const,
    [5 + a, 5 + ((a + 2) % 5)] as const,
  ]),
};

/** What is solved with no file: the smallest covers, the largest independent sets, or the cuts of a path of 6. */
const SAMPLES = {
  "vertex-cover": { formula: vertexCover(PETERSEN), weight: 6 },
  "independent-set": { formula: independentSet(PETERSEN), weight: 4 },
  sat: {
    formula: {
      variables: 6,
      clauses: [1, 2, 3, 4, 5].flatMap((v) => [
        [v, v + 1],
        [-v, -v - 1],
      ]),
    },
    weight: "any",
  },
} satisfies Record<Problem, { formula: Formula; weight: number | string }>;

function load(path: string, given: Problem | undefined, options: EdgeListOptions): [Formula, ReportPart] {
  const problem = given ?? (new Lines(path, "problem file").header()?.format === "cnf" ? "sat" : undefined);
  if (problem === undefined) {
    refuse(`${path} has no "p cnf" header, so say what to solve: set problem to one of ${PROBLEMS.join(", ")}.`);
  }
  // A report holds no path of the machine that built it.
  const inReport = (warnings: readonly string[]): string[] =>
    warnings.map((each) => each.replace(path, () => basename(path)));
  if (problem === "sat") {
    const formula = readCnf(path);
    return [formula, { warnings: inReport(formula.warnings), notes: ["Variable v is bit v - 1 of a solution."] }];
  }
  const graph = readGraph(path, options);
  const table = { title: "Vertices", columns: ["Bit", "Vertex"], rows: graph.names.map((name, bit) => [bit, name]) };
  const formula = problem === "vertex-cover" ? vertexCover(graph) : independentSet(graph);
  return [formula, { warnings: inReport(graph.warnings), tables: [table] }];
}

/** Tries every candidate of some weights against a CNF formula or a graph. */
export const exhaustiveSearch = generator(
  "exhaustive-search",
  {
    /** By default sat for a CNF file, and with no file vertex-cover. */
    problem: option.choice(PROBLEMS),
    /** DIMACS CNF for sat, and otherwise an edge list or a DIMACS graph. Without it, a small sample is solved. */
    file: option.file(),
    /** Ones in a candidate: 8, 2..4, ..8 (at most), 8.. (at least) or any, which is the default for a file. */
    weight: weightOption,
    /** Hands over the first solution, only the count, or all solutions. */
    mode: option.choice(MODES).default("all"),
    /** By default left-shift for one weight, direct for any, and otherwise sweep. The first four count one weight only. */
    architecture: option.choice(ARCHITECTURES),
    /** Counts the zeros and inverts the result, which reverses the order. It pays for weights above n / 2. */
    complement: option.boolean().default(false),
    /** Counters and tests that work side by side, each on an equal share. */
    lanes: option.integer({ min: 1, max: MOST_LANES }).default(1),
    /** Layers of registers in the test. By default one for each factor of 16 in the number of literals. */
    testStages: option.integer({ min: 0, max: MOST_STAGES }),
    /** Where vertex numbers start, or names to take them as labels. By default 0 if an edge list has a vertex 0, else 1. */
    numbering: option.choice(["auto", 0, 1, "names"]).default("auto"),
    /** Whether the first row of an edge list is titles or counts. By default that is told from the rest. */
    header: option.boolean(),
    /** How many vertices an edge list has, if some of the last have no edge. */
    vertices: option.integer({ min: 1, max: WIDEST }),
    /** Sends the results as text on a serial line, in place of the ports. By default it does so on a board. */
    uart: option.boolean(),
    /** The rate of the serial line. */
    baud: option.integer({ min: 300, max: 12_000_000 }).default(115_200),
  },
  ({ problem, file, numbering, header, vertices, ...options }, context) => {
    const sample = SAMPLES[problem ?? "vertex-cover"];
    const [formula, part] =
      file === undefined ? [sample.formula, {}] : load(file, problem, { numbering, header, vertices });
    const weight = parseWeight(options.weight ?? (file === undefined ? sample.weight : "any"));
    const literals = formula.clauses.reduce((sum, clause) => sum + clause.length, 1);
    if (options.lanes * (literals - 1) > MOST_LITERALS) {
      refuse(`${options.lanes} lanes of ${literals - 1} literals each are past the limit of ${MOST_LITERALS} in all.`);
    }
    const { testStages = Math.ceil(Math.log(literals) / Math.log(LITERALS_IN_A_STAGE)) } = options;
    const design = searchDesign(
      { ...options, n: formula.variables, weight, testStages, test: satisfies(formula) },
      context,
    );
    const figures = {
      variables: { label: "Variables or vertices", value: formula.variables },
      clauses: { label: "Clauses or edges", value: formula.clauses.length },
    };
    return withReport(design, { ...part, figures });
  },
);
