import { join } from "node:path";
import { inNs } from "../../constraints/units.js";
import { checkFolder, DELAYS_PATH, type FolderCheck, PAGE_PATH } from "../../flow/vendor/check-folder.js";
import { columns } from "../columns.js";
import { command, say } from "../command.js";
import { wholeNumber } from "../flags.js";

const LINES_SHOWN = 12;

function describe(folder: string, { verdict, changes }: FolderCheck): string {
  const { races, clocks, tactPs, met } = verdict;
  const held = races.filter(({ slackPs }) => slackPs >= 0).length;
  const tact = tactPs === undefined ? "" : `, and the tact is ${inNs(tactPs)}`;
  const counts = races.length === 0 ? `${clocks.length} clocks were checked` : `${held} of ${races.length} races hold`;
  const rows = changes.slice(0, LINES_SHOWN).map(({ name, from, to }) => [name, `${from} -> ${to}`]);
  const more = changes.length > LINES_SHOWN ? `  and ${changes.length - LINES_SHOWN} more\n` : "";
  const next =
    changes.length > 0
      ? `New lengths:\n${columns(rows)}${more}Build again with --delays ${join(folder, DELAYS_PATH)}.\n`
      : met
        ? ""
        : 'No delay buffer of length "auto" can mend this.\n';
  return `Timing is ${met ? "met" : "not met"}. Under routed delays, ${counts}${tact}. See ${join(folder, PAGE_PATH)}.\n${next}`;
}

export default command({
  usage: "timing <folder>",
  summary: "Judge the path delays that Vivado or Quartus measured, and propose chain lengths",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    return parser
      .positional("folder", {
        type: "string",
        demandOption: true,
        describe: "An output folder, built for xilinx or intel",
      })
      .option("report", { ...text, describe: "The path-delay file; by default where the project script writes it" })
      .option("margin", {
        ...text,
        coerce: wholeNumber("--margin", 0, 1_000_000),
        describe: "Picoseconds added to the margin of every race (0)",
      })
      .option("derating", {
        type: "number",
        requiresArg: true,
        describe: "The fraction by which early paths count as slower and late paths as faster (0)",
      })
      .option("trim", {
        type: "boolean",
        default: false,
        describe: "If timing is met, propose removing the cells that no race needs",
      })
      .option("force", { type: "boolean", default: false, describe: "Overwrite files in impl/ that were edited" });
  },
  async run({ folder, report, margin, derating, trim, force }) {
    const check = await checkFolder(folder, { report, marginPs: margin, derating, trim, force });
    const { races, clocks } = check.verdict.failures;
    const failures = [...clocks, ...races];
    for (const failure of failures.slice(0, LINES_SHOWN)) say(failure);
    if (failures.length > LINES_SHOWN) say(`${failures.length - LINES_SHOWN} more are in the report.`);
    return { passed: check.verdict.met, json: check.summary, text: describe(folder, check) };
  },
});
