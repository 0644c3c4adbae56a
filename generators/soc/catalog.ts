export { responsiveLinkNode } from "./link/generator.js";
export { rmtSoc } from "./generator.js";
