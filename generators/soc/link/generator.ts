import { generator, withReport } from "tactus";
import { withTestbench } from "tactus/sim";
import { responsiveLink } from "./link.js";
import { linkSizeOptions } from "./sizes.js";
import { loopBack } from "./testbench.js";

/** One node of Responsive Link, a real-time network in which packets overtake by priority, with a bus port. */
export const responsiveLinkNode = generator("responsive-link", linkSizeOptions, (sizes) => {
  const tested = withTestbench(responsiveLink(sizes).module, (tb, io) => loopBack(tb, io, sizes.routes));
  return withReport(tested, { notes: ["The bit layouts are Tactus's own. A node cannot talk to the original chip."] });
});
