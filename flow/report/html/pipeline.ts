import { nanoseconds } from "../../../constraints/units.js";
import { required } from "../../../dsl/errors.js";
import type { LinkRow } from "../report.js";
import { CHARACTER_WIDTH, Drawing, pathThrough, type Point, shorten } from "./drawing.js";
import { LABEL, layOut } from "./pipeline-layout.js";

const BOX_HEIGHT = 30;
const [NARROWEST_BOX, WIDEST_BOX] = [76, 170];

/** A line through the first and last point that rounds the corners between them. */
function curveThrough(points: readonly Point[]): string {
  const word = (point: Point): string => pathThrough([point]).slice(1);
  const bends = points.slice(1, -1).map((corner, index) => {
    const next = required(points[index + 2], "point");
    const end: Point = index === points.length - 3 ? next : [(corner[0] + next[0]) / 2, (corner[1] + next[1]) / 2];
    return `Q${word(corner)} ${word(end)}`;
  });
  return bends.length === 0 ? pathThrough(points) : [pathThrough(points.slice(0, 1)), ...bends].join(" ");
}

function arrowHead(points: readonly Point[]): string {
  const [from, tip] = [required(points.at(-2), "point"), required(points.at(-1), "point")];
  const angle = Math.atan2(tip[1] - from[1], tip[0] - from[0]);
  const barb = (turn: number): Point => [tip[0] - 9 * Math.cos(angle + turn), tip[1] - 9 * Math.sin(angle + turn)];
  return `${pathThrough([tip, barb(0.45), barb(-0.45)])}Z`;
}

/** The slowest link between each pair of parts. */
function distinctLinks(links: readonly LinkRow[]): LinkRow[] {
  const byEnds = new Map<string, LinkRow>();
  for (const link of links) {
    const ends = JSON.stringify([link.sender, link.receiver]);
    if (link.tactPs > (byEnds.get(ends)?.tactPs ?? -1)) byEnds.set(ends, link);
  }
  return [...byEnds.values()];
}

/** The parts as boxes and the links as arrows, each with its tact. */
export function pipelineDiagram(all: readonly LinkRow[], bottleneck: LinkRow | undefined): Drawing {
  const links = distinctLinks(all);
  const letters = Math.max(...links.flatMap(({ sender, receiver }) => [sender.length, receiver.length]));
  const box: Point = [Math.min(WIDEST_BOX, Math.max(NARROWEST_BOX, letters * CHARACTER_WIDTH + 14)), BOX_HEIGHT];
  const { size, centres, arrows } = layOut(links, box);
  const drawing = new Drawing(...size);
  const drawn = links.map((link, index) => ({
    link,
    style: link === bottleneck ? "alarm" : "",
    ...required(arrows[index], "arrow"),
  }));
  for (const { link, style, points } of drawn) {
    drawing.path(curveThrough(points), `line link ${style}`, `${link.name}: ${nanoseconds(link.tactPs)} ns`);
    drawing.path(arrowHead(points), `link ${style}`);
  }
  for (const { link, style, label } of drawn) {
    drawing.rect([label[0] - LABEL[0] / 2, label[1] - LABEL[1] / 2], LABEL, "blank");
    drawing.text(label, (link.tactPs / 1000).toFixed(2), style || "dim");
  }
  for (const [name, [x, y]] of centres) {
    drawing.rect([x - box[0] / 2, y - box[1] / 2], box, "part", name);
    drawing.text([x, y], shorten(name, box[0] - 6), "", name);
  }
  return drawing;
}
