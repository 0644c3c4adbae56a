import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { extname } from "node:path";
import type { ts } from "ts-morph";
import { cachedText, cacheFolder } from "../cache.js";
import type { Site } from "./site.js";

/** A call in a source file. Its position is that of the called name, where a stack trace points. */
export type Call = Omit<Site, "file" | "inLibrary">;

type Compiler = typeof ts;
type Destination = Pick<Call, "variable" | "returned">;

/** Part of the cache's key; raise it when the analysis changes. */
const ANALYSIS_VERSION = 2;
const UNUSED: Destination = { variable: undefined, returned: false };

/** Every call in a source text, in order of position. Loading the compiler is slow, so the result is cached. */
export function callsIn(file: string, text: string): readonly Call[] {
  const key = createHash("sha256")
    .update(`${ANALYSIS_VERSION}${extname(file)}\0${text}`)
    .digest("hex");
  const stored = cachedText(cacheFolder("calls", `${key}.json`), () => JSON.stringify(analyse(file, text)));
  try {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-return -- written just above, under a key of its content
    return JSON.parse(stored);
  } catch {
    return analyse(file, text);
  }
}

function analyse(file: string, text: string): Call[] {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- loaded on demand, and bodies cannot await
  const { ts: compiler }: { ts: Compiler } = createRequire(import.meta.url)("ts-morph");
  const source = compiler.createSourceFile(file, text, compiler.ScriptTarget.Latest, true);
  const calls: Call[] = [];
  const pending: [ts.Node, boolean][] = [[source, false]];
  for (const [node, around] of pending) {
    const inBody = compiler.isFunctionLike(node) ? continuesBody(compiler, node, around) : around;
    if (compiler.isCallExpression(node) || compiler.isNewExpression(node)) {
      const called = compiler.isCallExpression(node) ? calledName(compiler, node) : node;
      const { line, character } = source.getLineAndCharacterOfPosition(called.getStart());
      calls.push({ line: line + 1, column: character + 1, inBody, ...destinationOf(compiler, node) });
    }
    node.forEachChild((child) => void pending.push([child, inBody]));
  }
  return calls.sort((a, b) => a.line - b.line || a.column - b.column);
}

function calledName(compiler: Compiler, { expression }: ts.CallExpression): ts.Node {
  return compiler.isPropertyAccessExpression(expression) ? expression.name : expression;
}

/** True of a module's body, and of a callback written in place inside one. */
function continuesBody(compiler: Compiler, { parent }: ts.Node, around: boolean): boolean {
  if (compiler.isCallExpression(parent)) return around || calledName(compiler, parent).getText() === "module";
  return around && compiler.isPropertyAssignment(parent) && compiler.isCallExpression(parent.parent.parent);
}

/** Where the value of an expression goes. */
function destinationOf(compiler: Compiler, value: ts.Node): Destination {
  const { parent } = value;
  if (compiler.isArrayLiteralExpression(parent)) {
    const bound = boundElement(compiler, parent, value);
    if (bound !== undefined) return into(compiler, bound);
  }
  if (handsOn(compiler, parent, value)) return destinationOf(compiler, parent);
  if (compiler.isVariableDeclaration(parent) || compiler.isPropertyDeclaration(parent)) {
    return into(compiler, parent.name);
  }
  if (compiler.isReturnStatement(parent) || compiler.isArrowFunction(parent)) return { ...UNUSED, returned: true };
  if (compiler.isPropertyAssignment(parent)) {
    const outer = destinationOf(compiler, parent.parent);
    const { variable } = into(compiler, parent.name);
    if (outer.returned || outer.variable === undefined) return outer.returned ? { ...UNUSED, variable } : UNUSED;
    return { ...UNUSED, variable: variable === undefined ? outer.variable : `${outer.variable}_${variable}` };
  }
  if (compiler.isBinaryExpression(parent) && parent.right === value) {
    const { EqualsToken, QuestionQuestionEqualsToken } = compiler.SyntaxKind;
    const { kind } = parent.operatorToken;
    if (kind === EqualsToken || kind === QuestionQuestionEqualsToken) return into(compiler, parent.left);
  }
  if (compiler.isCallExpression(parent) && compiler.isPropertyAccessExpression(parent.expression)) {
    if (parent.expression.name.text === "push") return into(compiler, parent.expression.expression);
  }
  return UNUSED;
}

/** In `const [a, b] = [x, y]`, the name that an element is given. */
function boundElement(compiler: Compiler, list: ts.ArrayLiteralExpression, value: ts.Node): ts.Node | undefined {
  const { parent, elements } = list;
  if (!compiler.isVariableDeclaration(parent) || !compiler.isArrayBindingPattern(parent.name)) return undefined;
  if (elements.some(compiler.isSpreadElement)) return undefined;
  const element = parent.name.elements[elements.findIndex((each) => each === value)];
  return element !== undefined && compiler.isBindingElement(element) ? element.name : undefined;
}

function handsOn(compiler: Compiler, parent: ts.Node, value: ts.Node): boolean {
  if (compiler.isConditionalExpression(parent)) return parent.condition !== value;
  if (compiler.isBinaryExpression(parent)) {
    return parent.operatorToken.kind === compiler.SyntaxKind.QuestionQuestionToken;
  }
  return (
    compiler.isParenthesizedExpression(parent) ||
    compiler.isAsExpression(parent) ||
    compiler.isSatisfiesExpression(parent) ||
    compiler.isNonNullExpression(parent) ||
    compiler.isArrayLiteralExpression(parent)
  );
}

function into(compiler: Compiler, target: ts.Node): Destination {
  if (compiler.isElementAccessExpression(target)) return into(compiler, target.expression);
  const name = compiler.isPropertyAccessExpression(target) ? target.name : target;
  return compiler.isMemberName(name) ? { ...UNUSED, variable: name.text.replace("#", "") } : UNUSED;
}

/** The call that a position belongs to: the last on its line that starts no later, or else the line's first. */
export function callAt<C extends Pick<Call, "line" | "column">>(
  calls: readonly C[],
  line: number,
  column: number,
): C | undefined {
  let low = 0;
  let high = calls.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const call = calls[middle];
    if (call !== undefined && (call.line - line || call.column - column) <= 0) low = middle + 1;
    else high = middle;
  }
  return [calls[low - 1], calls[low]].find((call) => call?.line === line);
}
