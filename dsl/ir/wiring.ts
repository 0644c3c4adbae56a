import { required } from "../errors.js";
import type { Constant, Expr, Node, Piece } from "./nodes.js";

/** A number with its `width` lowest bits set. */
export function ones(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** A constant; a negative value becomes its two's complement. */
export function constantOf(width: number, value: bigint): Constant {
  return { kind: "constant", width, value: BigInt.asUintN(width, value) };
}

export const LOW = constantOf(1, 0n);
export const HIGH = constantOf(1, 1n);

/** Least significant first. */
export function piecesOf(expr: Expr): readonly Piece[] {
  return expr.kind === "concat" ? expr.parts : [expr];
}

/** The node that drives a piece, unless it is a constant. */
export function sourceOf(piece: Piece): Node | undefined {
  return piece.kind === "constant" ? undefined : piece.kind === "slice" ? piece.source : piece;
}

export function lowOf(piece: Piece): number {
  return piece.kind === "slice" ? piece.low : 0;
}

export function forEachSource(expr: Expr, visit: (node: Node) => void): void {
  if (expr.kind === "concat") for (const part of expr.parts) forEachSource(part, visit);
  else if (expr.kind !== "constant") visit(expr.kind === "slice" ? expr.source : expr);
}

function slicePiece(piece: Piece, low: number, width: number): Piece {
  if (width === piece.width) return piece;
  if (piece.kind === "constant") return constantOf(width, piece.value >> BigInt(low));
  if (piece.kind === "slice") return { kind: "slice", width, source: piece.source, low: piece.low + low };
  return { kind: "slice", width, source: piece, low };
}

/** `width` bits of an expression, from bit `low` upwards. */
export function sliceOf(expr: Expr, low: number, width: number): Expr {
  if (width === expr.width) return expr;
  if (expr.kind !== "concat") return slicePiece(expr, low, width);
  const parts: Piece[] = [];
  let start = 0;
  for (const part of expr.parts) {
    const from = Math.max(low, start);
    const to = Math.min(low + width, start + part.width);
    if (from < to) parts.push(slicePiece(part, from - start, to - from));
    start += part.width;
    if (start >= low + width) break;
  }
  return joined(parts, width);
}

/** Joins values, least significant first. */
export function concatOf(values: readonly Expr[]): Expr {
  const parts: Piece[] = [];
  let width = 0;
  for (const value of values) {
    width += value.width;
    for (const piece of piecesOf(value)) {
      const last = parts.at(-1);
      const merged = last === undefined ? undefined : merge(last, piece);
      if (merged === undefined) parts.push(piece);
      else parts[parts.length - 1] = merged;
    }
  }
  return joined(parts, width);
}

/** The copy drops the spare room of a pushed array, which the design would keep for ever. */
function joined(parts: readonly Piece[], width: number): Expr {
  return parts.length === 1 ? required(parts[0], "piece") : { kind: "concat", width, parts: parts.slice() };
}

function merge(lower: Piece, upper: Piece): Piece | undefined {
  const width = lower.width + upper.width;
  if (lower.kind === "constant" && upper.kind === "constant") {
    return constantOf(width, lower.value | (upper.value << BigInt(lower.width)));
  }
  const adjacent =
    lower.kind === "slice" &&
    upper.kind === "slice" &&
    lower.source === upper.source &&
    lower.low + lower.width === upper.low;
  return adjacent ? slicePiece(lower.source, lower.low, width) : undefined;
}

export function zeroExtend(expr: Expr, width: number): Expr {
  return width === expr.width ? expr : concatOf([expr, constantOf(width - expr.width, 0n)]);
}

/** The node and bit behind one bit of a value, unless it is constant. */
export function bitSource(expr: Expr, bit: number): { node: Node; bit: number } | undefined {
  const piece = required(piecesOf(sliceOf(expr, bit, 1))[0], "piece");
  const node = sourceOf(piece);
  return node === undefined ? undefined : { node, bit: lowOf(piece) };
}

/** Equal for values of one module that are wired alike. */
export function wiringKey(expr: Expr): string {
  return piecesOf(expr)
    .map(
      (piece) =>
        `${piece.kind === "constant" ? `=${piece.value}` : sourceOf(piece)?.id}:${lowOf(piece)}+${piece.width}`,
    )
    .join();
}

/** Cuts a value into consecutive parts, least significant first, in one pass. */
export function splitInto(expr: Expr, widths: readonly number[]): Expr[] {
  if (widths.length === 1) return [expr];
  const pieces = piecesOf(expr);
  let next = 0;
  let used = 0;
  return widths.map((width) => {
    const parts: Piece[] = [];
    for (let missing = width; missing > 0;) {
      const piece = required(pieces[next], "piece");
      const taken = Math.min(missing, piece.width - used);
      parts.push(slicePiece(piece, used, taken));
      missing -= taken;
      used += taken;
      if (used === piece.width) [next, used] = [next + 1, 0];
    }
    return joined(parts, width);
  });
}

/** The bits of an index that can tell `count` things apart; at least one. */
export function indexWidth(count: number): number {
  return count <= 2 ? 1 : (count - 1).toString(2).length;
}
