import type { RangePlot, ReportTable } from "../../dsl/generator/index.js";
import type { PeriodWindow } from "./windows.js";

/** The period of a wave stage and its windows, for `periodReport`. */
export interface StagePeriods {
  readonly waves: number;
  readonly periodPs: number;
  readonly windows: readonly PeriodWindow[];
}

/** The valid periods of a stage, as a table and as a plot under one title. */
export function periodReport(title: string, stage: StagePeriods): { table: ReportTable; plot: RangePlot } {
  const { waves, periodPs, windows } = stage;
  const endPs = Math.ceil(1.25 * Math.max(windows[0]?.fromPs ?? 0, periodPs));
  const rows = windows.map(({ waves: count, fromPs, toPs = endPs }) => ({
    label: count === 1 ? "1 wave" : `${count} waves`,
    spans: [{ from: fromPs, to: toPs, series: count === waves ? "this stage" : "other latency" }],
  }));
  return {
    table: {
      title,
      columns: ["Waves", "From (ps)", "To (ps)"],
      rows: windows.map((window) => [window.waves, window.fromPs, window.toPs ?? "any"]),
    },
    plot: { title, xLabel: "clock period (ps)", rows, marks: [{ x: periodPs, label: "clock" }] },
  };
}
