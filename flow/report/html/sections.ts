import { nanoseconds } from "../../../constraints/units.js";
import type { Plot, RangePlot, ReportTable } from "../../../dsl/generator/index.js";
import { bottleneckOf, type RaceRow, type Report } from "../report.js";
import { ringPlot, ringsOf } from "../rings.js";
import { formatNumber } from "./axis.js";
import { spanChart, xyChart } from "./charts.js";
import { type Drawing, seriesClass } from "./drawing.js";
import { floorplanDrawing, groupStyles } from "./floorplan.js";
import { pipelineDiagram } from "./pipeline.js";
import { waveformDrawing } from "./waveform.js";

export interface Section {
  readonly id: string;
  readonly title: string;
  readonly caption?: string;
  /** From the name of each series to its style. */
  readonly legend?: ReadonlyMap<string, string>;
  readonly drawing?: Drawing;
  readonly table?: Omit<ReportTable, "title">;
  /** Stresses each number in the table that differs from the one on its left. */
  readonly marksChanges?: boolean;
}

const MOST_BARS = 40;
const RACES_SHOWN = 16;
const MOST_LINKS_DRAWN = 200;
const RACE_KINDS = ["setup", "hold", "internal", "control"];

const time = (picoseconds: number | undefined): string => (picoseconds === undefined ? "" : nanoseconds(picoseconds));
const legendOf = (names: readonly string[]): Map<string, string> =>
  new Map(names.map((name, index) => [name, seriesClass(index)]));

function pipeline({ links }: Report): Section | undefined {
  const bottleneck = bottleneckOf(links);
  if (bottleneck === undefined) return undefined;
  const first = Math.max(
    0,
    Math.min(links.indexOf(bottleneck) - MOST_LINKS_DRAWN / 2, links.length - MOST_LINKS_DRAWN),
  );
  const shown = links.slice(first, first + MOST_LINKS_DRAWN);
  const part = shown.length < links.length ? ` These are the ${shown.length} links around it, of ${links.length}.` : "";
  const caption = `Each arrow is a handshake, labelled with its tact in ns. The slowest is marked.${part}`;
  return { id: "pipeline", title: "Pipeline", caption, drawing: pipelineDiagram(shown, bottleneck) };
}

function tact({ links }: Report): Section | undefined {
  const bottleneck = bottleneckOf(links);
  if (bottleneck === undefined) return undefined;
  const slowest = new Set(links.toSorted((a, b) => b.tactPs - a.tactPs).slice(0, MOST_BARS));
  const rows = links
    .filter((link) => slowest.has(link))
    .map((link) => ({
      label: link.name,
      value: `${nanoseconds(link.tactPs)}${link === bottleneck ? " bottleneck" : ""}`,
      alarm: link === bottleneck,
      spans: [
        { from: 0, to: link.forwardPs / 1000, style: seriesClass(0), tip: `forward ${nanoseconds(link.forwardPs)} ns` },
        {
          from: link.forwardPs / 1000,
          to: link.tactPs / 1000,
          style: seriesClass(1),
          tip: `backward ${nanoseconds(link.backwardPs)} ns`,
        },
      ],
    }));
  const part = rows.length < links.length ? ` These are the slowest ${rows.length} of ${links.length}.` : "";
  const ties = links.filter(({ tactPs }) => tactPs === bottleneck.tactPs).length;
  const caption = `The time that one packet holds each link. The slowest link limits the rate${ties > 1 ? `; ${ties} are equally slow` : ""}.${part}`;
  return {
    id: "tact",
    title: "Tact",
    caption,
    legend: legendOf(["forward", "backward"]),
    drawing: spanChart(rows, "tact (ns)"),
  };
}

function slack({ races }: Report): Section | undefined {
  if (races.length === 0) return undefined;
  const sorted = races.toSorted((a, b) => a.slackPs - b.slackPs);
  const lost = sorted.filter(({ slackPs }) => slackPs < 0).length;
  const shown = sorted.slice(0, Math.min(MOST_BARS, Math.max(RACES_SHOWN, lost)));
  const kinds = [...new Set([...RACE_KINDS, ...shown.map(({ kind }) => kind)])];
  const styleOf = ({ kind, slackPs }: RaceRow): string => (slackPs < 0 ? "lost" : seriesClass(kinds.indexOf(kind)));
  const rows = shown.map((race) => ({
    label: race.name,
    value: `${nanoseconds(race.slackPs)}${race.slackPs < 0 ? " lost" : ""}`,
    alarm: race.slackPs < 0,
    spans: [{ from: 0, to: race.slackPs / 1000, style: styleOf(race), tip: `${race.name} (${race.kind})` }],
  }));
  const part = rows.length < races.length ? ` The chart shows the closest ${rows.length} of ${races.length}.` : "";
  return {
    id: "slack",
    title: "Slack per race",
    caption: `A race holds when its slack is zero or more.${part}`,
    legend: new Map(shown.map((race) => [race.slackPs < 0 ? "lost" : race.kind, styleOf(race)])),
    drawing: spanChart(rows, "slack (ns)"),
    table: {
      columns: ["Race", "Kind", "Early path (ns)", "Late path (ns)", "Margin (ns)", "Slack (ns)"],
      rows: sorted.map((race) => [
        race.name,
        race.kind,
        ...[race.earlyPs, race.latePs, race.marginPs, race.slackPs].map(time),
      ]),
    },
  };
}

function runs({ rounds = [] }: Report): Section | undefined {
  if (rounds.length === 0) return undefined;
  const rows = rounds.map(({ lostRaces, worstSlackPs, tactPs, chains: lengths }, index) => [
    index + 1,
    lostRaces,
    time(worstSlackPs),
    time(tactPs),
    lengths.length === 0 ? "" : lengths.reduce((sum, { cells }) => sum + cells, 0),
  ]);
  const columns = ["Round", "Races lost", "Least slack (ns)", "Tact (ns)", "Delay cells"];
  return { id: "rounds", title: "Routing runs", table: { columns, rows } };
}

function chains({ chains: final, rounds = [] }: Report): Section | undefined {
  const lengths = rounds.map((round) => new Map(round.chains.map(({ name, cells }) => [name, cells])));
  const rows = final
    .map(({ name, cells }) => [name, ...lengths.map((each) => each.get(name) ?? ""), cells])
    .filter((row) => row.slice(1).some((cells) => cells !== 0));
  if (rows.length === 0) return undefined;
  const empty =
    rows.length < final.length ? ` Chains that never had a cell are left out: ${final.length - rows.length}.` : "";
  return {
    id: "chains",
    title: "Delay chains",
    caption: `The length of each chain in cells${rounds.length > 0 ? ", at each routing run" : ""}.${empty}`,
    marksChanges: true,
    table: {
      columns: ["Chain", ...rounds.map((_, index) => `Round ${index + 1}`), rounds.length > 0 ? "Final" : "Cells"],
      rows,
    },
  };
}

function clocks({ clocks: rows }: Report): Section | undefined {
  if (rows.length === 0) return undefined;
  const cells = rows.map(({ name, periodPs, achievedPs }) => [
    name,
    nanoseconds(periodPs),
    formatNumber(1e6 / periodPs),
    achievedPs === undefined ? "not checked" : nanoseconds(achievedPs),
    achievedPs === undefined ? "" : formatNumber(1e6 / achievedPs),
  ]);
  return {
    id: "clocks",
    title: "Clocks",
    table: { columns: ["Clock", "Period (ns)", "MHz", "Shortest period (ns)", "Highest MHz"], rows: cells },
  };
}

function floorplan({ floorplan: plan, links, delays }: Report): Section | undefined {
  if (plan === undefined) return undefined;
  const legend = groupStyles(plan, new Set(links.flatMap(({ sender, receiver }) => [sender, receiver])));
  const caption =
    delays === "routed"
      ? "Where the cells were placed. Each tile is shared out among the groups that have cells in it."
      : "The area planned for each stage. Only its controller, the solid tile, is tied down.";
  return { id: "floorplan", title: "Floorplan", caption, legend, drawing: floorplanDrawing(plan, legend) };
}

function waveform({ waveform: trace }: Report): Section | undefined {
  return trace && { id: "waveform", title: "Handshake", caption: trace.caption, drawing: waveformDrawing(trace) };
}

function pins({ pins: bindings }: Report): Section | undefined {
  if (bindings.length === 0) return undefined;
  const rows = bindings.map(({ name, pin, boardName = "", chosenBy, ioStandard = "" }) => [
    name,
    pin,
    boardName,
    chosenBy,
    ioStandard,
  ]);
  return {
    id: "pins",
    title: "Pins",
    table: { columns: ["Port", "Pin", "On the board", "Chosen by", "I/O standard"], rows },
  };
}

function sizes(report: Report): Section | undefined {
  const words = (key: string): string => key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const rows = Object.entries(report.sizes).map(([key, count]) => [words(key), count]);
  return rows.length === 0 ? undefined : { id: "sizes", title: "Sizes", table: { columns: ["What", "Count"], rows } };
}

function plot(given: Plot | RangePlot, index: number): Section {
  const head = { id: `plot-${index + 1}`, title: given.title };
  if ("series" in given)
    return { ...head, legend: legendOf(given.series.map(({ name }) => name)), drawing: xyChart(given) };
  const legend = [...new Set(given.rows.flatMap(({ spans }) => spans.map(({ series }) => series)))];
  const rows = given.rows.map(({ label, spans }) => ({
    label,
    spans: spans.map(({ from, to, series }) => ({
      from,
      to,
      style: seriesClass(legend.indexOf(series)),
      tip: `${series}: ${formatNumber(from)} to ${formatNumber(to)}`,
    })),
  }));
  return { ...head, legend: legendOf(legend), drawing: spanChart(rows, given.xLabel, given.marks) };
}

const MOST_RINGS = 8;

function rings(report: Report): Section[] {
  const longestFirst = ringsOf(report).toSorted((a, b) => b.links.length - a.links.length);
  return longestFirst.slice(0, MOST_RINGS).map((ring, index) => {
    const { links, bottleneck, tactPs, forwardPs, knees } = ring;
    const curve = ringPlot(ring);
    const caption =
      `The ring of ${links.length} stages through ${bottleneck}, from the slowest ${report.delays} delays. Up to ` +
      `${knees[0]} packets make a lap in ${nanoseconds(forwardPs)} ns. The bottleneck is ${bottleneck}, with a tact of ` +
      `${nanoseconds(tactPs)} ns. Beyond ${knees[1]} packets free stages run short, and ${links.length} deadlock.`;
    return { id: `ring-${index + 1}`, title: curve.title, caption, drawing: xyChart(curve) };
  });
}

/** The sections that a report has data for, in the order of the page. */
export function sectionsOf(report: Report): Section[] {
  const present = (makers: readonly ((report: Report) => Section | undefined)[]): Section[] =>
    makers.flatMap((make) => make(report) ?? []);
  return [
    ...present([pipeline, tact, slack, waveform, clocks]),
    ...rings(report),
    ...report.plots.map(plot),
    ...report.tables.map((table, index) => ({ id: `table-${index + 1}`, title: table.title, table })),
    ...present([runs, chains, floorplan, pins, sizes]),
  ];
}
