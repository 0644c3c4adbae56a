// Routes a whole solver, with its serial line, for several architectures and for several lanes. Arguments choose rows by name.
import { fileURLToPath } from "node:url";
import { loadBoard } from "tactus/constraints";
import { type CounterArchitecture, exhaustiveSearch, planEnumeration } from "tactus/search";
import { buildDesign } from "../flow/build-design.js";
import { closeDesign } from "../flow/closure/close-design.js";

const board = loadBoard("ice40-hx8k");
const file = fileURLToPath(new URL("../examples/search/cycle32.txt", import.meta.url));
const rows: readonly (readonly [CounterArchitecture, number])[] = [
  ["naive", 1],
  ["direct", 1],
  ["left-shift", 1],
  ["k-processor", 1],
  ["left-shift", 8],
];
const wanted = process.argv.slice(2);

console.log(`Independent sets of 8 in a cycle of 32, routed on the ${board.name} with the default seed:`);
for (const [architecture, lanes] of rows) {
  const name = `${architecture}-${lanes}`;
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const shared = { weight: 8, architecture, lanes };
  const { cycles, candidates } = planEnumeration({ ...shared, n: 32 });
  const context = { target: board.target, board: board.name };
  const module = exhaustiveSearch({ ...shared, problem: "independent-set", file, mode: "count" }, context);
  const { timing } = await closeDesign(buildDesign({ module, board }), { simulate: "off" });
  const megahertz = timing.clocks[0]?.highestMHz ?? NaN;
  const seconds = Number(cycles) / (megahertz * 1e6);
  const rate = Number(candidates) / seconds / 1e6;
  console.log(
    `${name.padEnd(14)} ${timing.cells["logicCells"]} cells, ${megahertz.toFixed(1)} MHz, ${cycles} cycles, ` +
      `${seconds.toFixed(4)} s, ${rate.toFixed(1)} million candidates a second`,
  );
}
