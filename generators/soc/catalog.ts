export { responsiveLinkNode } from "./link/generator.js";
