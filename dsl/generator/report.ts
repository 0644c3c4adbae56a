import type { FlatDesign } from "../ir/flat.js";

/** One result that a generator states about its design. */
export interface Figure {
  readonly label: string;
  readonly value: number | string | boolean;
  readonly unit?: string;
}

/** One curve of a plot. */
export interface PlotSeries {
  readonly name: string;
  /** The default is `line`. */
  readonly style?: "line" | "points" | "bars";
  readonly points: readonly (readonly [x: number, y: number])[];
}

/** Series of points against two axes. */
export interface Plot {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly PlotSeries[];
  /** Labelled vertical lines, such as a clock edge. */
  readonly marks?: readonly PlotMark[];
}

/** A labelled vertical line in a plot. */
export interface PlotMark {
  readonly x: number;
  readonly label: string;
}

/** Rows of intervals along one axis. Intervals of one series share a colour. */
export interface RangePlot {
  readonly title: string;
  readonly xLabel: string;
  readonly rows: readonly {
    readonly label: string;
    readonly spans: readonly { readonly from: number; readonly to: number; readonly series: string }[];
  }[];
  readonly marks?: readonly PlotMark[];
}

/** A table in the report. */
export interface ReportTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

/** What a generator adds to `report.json` and `report.html`. */
export interface ReportPart {
  /** Each value also stands under its key at the top level of `report.json`. */
  readonly figures?: Readonly<Record<string, Figure>>;
  readonly notes?: readonly string[];
  /** Also printed by the command that builds the design. */
  readonly warnings?: readonly string[];
  readonly tables?: readonly ReportTable[];
  readonly plots?: readonly (Plot | RangePlot)[];
}

type ReportSource = ReportPart | ((design: FlatDesign) => ReportPart);

const sources = new WeakMap<object, readonly ReportSource[]>();

/** Adds to the report of a module, shown when it is the top. A function is called after elaboration. Returns the module. */
export function withReport<M extends object>(module: M, part: ReportSource): M {
  sources.set(module, [...(sources.get(module) ?? []), part]);
  return module;
}

export function reportPartsOf(module: object, design: FlatDesign): ReportPart[] {
  return (sources.get(module) ?? []).map((source) => (typeof source === "function" ? source(design) : source));
}
