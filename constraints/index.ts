export * from "./boards/index.js";
export { type Exploration, type ExploreOptions, exploreStates, type Finding } from "./explore/explore.js";
export * from "./floorplan/index.js";
export * from "./ring/index.js";
export * from "./timing/index.js";
export * from "./wave/index.js";
export * from "./writers/index.js";
