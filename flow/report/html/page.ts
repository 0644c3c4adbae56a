import { nanoseconds } from "../../../constraints/units.js";
import { type Report, summaryOf, warningsOf } from "../report.js";
import { formatNumber } from "./axis.js";
import renderPage from "./page.html.hbs";
import { type Section, sectionsOf } from "./sections.js";

const MOST_ROWS = 1000;
const MOST_ROWS_OPEN = 24;
const MOST_CLOCKS_SHOWN = 3;
const MOST_IN_LEGEND = 40;

const show = (value: number | string | boolean): string =>
  typeof value === "number" ? formatNumber(value) : String(value);

function tableView({ table, drawing, marksChanges = false }: Section): object | undefined {
  if (table === undefined) return undefined;
  const texts = table.rows.slice(0, MOST_ROWS).map((row) => row.map(show));
  const columns = table.columns
    .map((text, at) => ({ text, at, numeric: at > 0 && texts.every((row) => /^[-\d.]*$/.test(row[at] ?? "")) }))
    .filter(({ at }) => texts.length === 0 || texts.some((row) => row[at] !== ""));
  const rows = texts.map((row) =>
    columns.map(({ at, numeric }) => ({
      text: row[at] ?? "",
      numeric,
      changed: marksChanges && at > 1 && row[at] !== row[at - 1],
    })),
  );
  const count =
    rows.length < table.rows.length
      ? `A table of the first ${rows.length} of ${table.rows.length}; report.json has all`
      : `A table of all ${rows.length}`;
  return { columns, rows, fold: drawing !== undefined || rows.length > MOST_ROWS_OPEN, count };
}

function headlines(report: Report): object[] {
  const { tactPs, worstSlackPs } = summaryOf(report);
  const figures = [
    ...(tactPs === undefined
      ? []
      : [
          { label: `Tact, ${report.delays}`, value: nanoseconds(tactPs), unit: "ns" },
          { label: `Peak rate, ${report.delays}`, value: 1e6 / tactPs, unit: "Mpacket/s" },
        ]),
    ...(worstSlackPs === undefined
      ? []
      : [{ label: `Least slack, ${report.delays}`, value: nanoseconds(worstSlackPs), unit: "ns" }]),
    ...report.clocks
      .slice(0, MOST_CLOCKS_SHOWN)
      .flatMap(({ name, achievedPs }) =>
        achievedPs === undefined || achievedPs <= 0
          ? []
          : [{ label: `Highest ${name}, ${report.delays}`, value: 1e6 / achievedPs, unit: "MHz" }],
      ),
    ...Object.values(report.figures),
  ];
  return figures.map(({ label, value, unit = "" }) => ({ label, value: show(value), unit }));
}

/** The report as one page that needs no other file and runs no script. */
export function reportPage(report: Report): string {
  const { met, lostRaces } = summaryOf(report);
  const count = report.races.length;
  const holding = ["The race holds", "Both races hold"][count - 1] ?? `All ${count} races hold`;
  const verdict = lostRaces > 0 ? `${lostRaces} of ${count} races lost` : holding;
  return renderPage({
    top: report.top,
    target: report.target,
    board: report.board ?? "",
    isRouted: report.delays === "routed",
    verdict:
      !met && lostRaces === 0 ? "Timing is not met" : count === 0 ? "" : `${verdict} under ${report.delays} delays`,
    isLost: !met,
    headlines: headlines(report),
    warnings: warningsOf(report).slice(0, MOST_ROWS_OPEN),
    notes: [
      ...report.notes,
      ...(count > 0 && report.delays === "modelled" && report.delayModel
        ? [`The delay model, where the design gives no delays of its own: ${report.delayModel}.`]
        : []),
    ],
    sections: sectionsOf(report).map((section) => ({
      id: section.id,
      title: section.title,
      caption: section.caption ?? "",
      legend: [...(section.legend ?? [])].slice(0, MOST_IN_LEGEND).map(([name, style]) => ({ name, style })),
      svg: section.drawing?.render(section.title) ?? "",
      table: tableView(section) ?? false,
    })),
  });
}
