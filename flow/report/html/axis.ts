import type { PlotMark } from "../../../dsl/generator/index.js";
import type { Drawing } from "./drawing.js";

const MOST_TICKS = 8;

export function formatNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}

/** A linear scale that covers some values and ends on round numbers. */
export class Axis {
  readonly ticks: readonly number[];
  private readonly low: number;
  private readonly high: number;

  constructor(
    values: readonly number[],
    private readonly fromPixel: number,
    private readonly toPixel: number,
  ) {
    const finite = values.filter(Number.isFinite);
    const min = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
    const max = finite.reduce((a, b) => Math.max(a, b), min);
    const rough = (max - min || Math.abs(max) || 1) / MOST_TICKS;
    const power = 10 ** Math.floor(Math.log10(rough));
    const nice = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
    const step = finite.every(Number.isInteger) ? Math.max(1, nice) : nice;
    const first = Math.floor(min / step);
    const count = Math.max(1, Math.ceil(max / step) - first);
    this.ticks = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
    this.low = first * step;
    this.high = (first + count) * step;
  }

  at(value: number): number {
    const share = Math.min(1, Math.max(0, (value - this.low) / (this.high - this.low) || 0));
    return this.fromPixel + share * (this.toPixel - this.fromPixel);
  }

  /** Draws it along the bottom, with grid lines from `top` to `bottom`. It takes 40 pixels below that. */
  drawAcross(drawing: Drawing, top: number, bottom: number, label: string): void {
    for (const tick of this.ticks) {
      this.rule(drawing, tick, top, bottom, tick === 0 ? "zero" : "grid");
      drawing.text([this.at(tick), bottom + 12], formatNumber(tick), "dim");
    }
    drawing.text([(this.fromPixel + this.toPixel) / 2, bottom + 30], label, "dim");
  }

  /** Draws labelled lines, whose labels take 30 pixels above `top`. */
  drawMarks(drawing: Drawing, top: number, bottom: number, marks: readonly PlotMark[]): void {
    marks.forEach(({ x, label }, index) => {
      this.rule(drawing, x, top, bottom, "mark");
      drawing.text([this.at(x), top - 8 - 13 * (index % 2)], label);
    });
  }

  private rule(drawing: Drawing, value: number, top: number, bottom: number, style: string): void {
    const x = this.at(value);
    drawing.line(
      [
        [x, top],
        [x, bottom],
      ],
      style,
    );
  }
}
