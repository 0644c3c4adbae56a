export { exprOf } from "../types/signal.js";
export { acrossPort, FlatDesign, indexOf, nameOf, type Scope } from "./flat.js";
export type { ModuleIr } from "./module.js";
export type { Arm, Expr, Formula, Net, Node, Operation, Operator, ReadPortRole } from "./nodes.js";
export type { EdgeStep, Origin, Relay, Route, Step } from "./races.js";
export { armsOf } from "./statements.js";
export { bitSource, piecesOf, sliceOf } from "./wiring.js";
