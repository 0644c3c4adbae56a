export * from "./catalog.js";
export { type CombinationOptions, combinations, type Combinations, type RunTimeWeight } from "./combinations.js";
export { searchDesign, type SearchDesignOptions } from "./design.js";
export { type Formula, type Graph, independentSet, satisfies, vertexCover } from "./formula.js";
export { type Enumeration, type EnumerationOptions, planEnumeration } from "./plan.js";
export { readCnf } from "./read/cnf.js";
export type { EdgeListOptions } from "./read/edge-list.js";
export { readGraph } from "./read/graph.js";
export type { CounterArchitecture } from "./schedule.js";
export {
  type SearchMode,
  search,
  type Search,
  type SearchOptions,
  type CandidateTest,
  type SearchTotals,
} from "./search.js";
export type { Weight } from "./weights.js";
