export { withCompanion, withFiles } from "./companion.js";
export { generator, type Generator, type GeneratorContext } from "./generator.js";
export type { GivenOptions, OptionSet, OptionValues } from "./option-set.js";
export { option, type Option } from "./option.js";
export {
  type Figure,
  type Plot,
  type PlotMark,
  type PlotSeries,
  type RangePlot,
  type ReportPart,
  type ReportTable,
  withReport,
} from "./report.js";
