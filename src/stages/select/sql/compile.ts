import { likeTest } from "./like.js";
import type { Arithmetic, Comparison, Expression } from "./parse.js";
import { asNumber, compare, numberIn, type Present, type Scalar, textKey } from "./values.js";

/** An expression's value for one feature of the batch in hand. */
export type Evaluate = (feature: number) => Scalar;

export interface Scope {
  field(name: string): Evaluate;
  /** Whether a field holds integers alone, which divide without a remainder. */
  isWhole(name: string): boolean;
  /** No schema says that a field holds one type, so a number among its texts is taken as text. */
  isUntyped: boolean;
  /** What a test of a null gives: false in GDAL up to 3.9, and null in SQL and in later GDAL. They differ under NOT. */
  unknown: 0 | null;
}

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "<>": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

export function isTrue(value: Scalar): boolean {
  return value === 1 || (value !== 0 && value !== null && Number(asNumber(value)) !== 0);
}

/** Builds closures over the parsed tree. Nothing of the user's text is ever run as code. */
export function compile(expression: Expression, scope: Scope): Evaluate {
  if (expression.op === "field") return scope.field(expression.name);
  if (!("args" in expression)) {
    const value = constantOf(expression) ?? null;
    return () => value;
  }
  const { op, args: parts } = expression;
  const args = parts.map((part) => compile(part, scope));
  const [first, second] = args;
  const { unknown } = scope;
  const test = (sign: Comparison, index: number): Evaluate => {
    const [holds, other] = [HOLDS[sign], args[index]];
    const asText = scope.isUntyped && [parts[0], parts[index]].some(isWords);
    return (feature) => {
      const a = first(feature);
      const b = other(feature);
      if (a === null || b === null) return unknown;
      return holds(asText ? compare(String(a), String(b)) : compare(a, b)) ? 1 : 0;
    };
  };

  switch (op) {
    case "AND":
    case "OR":
      return series(args, op === "OR" ? 1 : 0);
    case "NOT":
      return strict(args, (value) => (isTrue(value) ? 0 : 1));
    case "IS NULL":
      return (feature) => (first(feature) === null ? 1 : 0);
    case "BETWEEN":
      return series([test(">=", 1), test("<=", 2)], 0);
    case "IN":
      return lookUp(first, parts.slice(1), series(args.map((_, i) => test("=", i)).slice(1), 1));
    case "LIKE":
    case "ILIKE":
      return like(first, second, op === "ILIKE", expression.escape, unknown);
    case "CONCAT":
      return strict(args, (...values) => values.join(""));
    case "SUBSTR":
      return strict(args, substring);
    case "AS TEXT":
      return strict(args, String);
    case "AS FLOAT":
      return strict(args, leadingNumber);
    case "AS INTEGER":
      return strict(args, (value) => (typeof value === "bigint" ? value : Math.trunc(leadingNumber(value))));
    case "+":
    case "-":
    case "*":
    case "/":
    case "%": {
      const isWhole = op === "/" && isInteger(expression, scope.isWhole);
      return strict(args, (a, b) => calculate(op, a, b, isWhole));
    }
    default:
      return test(op, 1);
  }
}

/** Whether an expression is of an integer type. */
export function isInteger(expression: Expression, isWhole: Scope["isWhole"]): boolean {
  if (expression.op === "field") return isWhole(expression.name);
  if (expression.op === "number") return !/[.e]/i.test(expression.text);
  if (expression.op === "AS INTEGER") return true;
  return (
    "args" in expression && "+-*/%".includes(expression.op) && expression.args.every((arg) => isInteger(arg, isWhole))
  );
}

function constantOf(expression: Expression): Present | undefined {
  return expression.op === "text"
    ? expression.text
    : expression.op === "number"
      ? numberIn(expression.text)
      : undefined;
}

function isWords(expression: Expression): boolean {
  return expression.op === "text" && numberIn(expression.text) === undefined;
}

/** OR is settled by the first 1, and AND by the first 0. */
function series(args: readonly Evaluate[], settling: 0 | 1): Evaluate {
  return (feature) => {
    let result: Scalar = 1 - settling;
    for (const arg of args) {
      const value = arg(feature);
      if (value === null) result = null;
      else if (isTrue(value) === (settling === 1)) return settling;
    }
    return result;
  };
}

/** Null where any argument is. */
function strict(args: readonly Evaluate[], apply: (...values: Present[]) => Scalar): Evaluate {
  return (feature) => {
    const values = args.map((arg) => arg(feature));
    return values.includes(null) ? null : apply(...(values as Present[]));
  };
}

/** A list of thousands of references is looked up, where the value is of the one type that the list has. */
function lookUp(subject: Evaluate, items: readonly Expression[], oneByOne: Evaluate): Evaluate {
  const keyOf = (value: Scalar | undefined): unknown => (typeof value === "string" ? textKey(value) : value);
  const keys = new Set(items.map((item) => keyOf(constantOf(item))));
  const [type, ...otherTypes] = new Set([...keys].map((key) => typeof key));
  if (otherTypes.length > 0 || type === "undefined") return oneByOne;
  return (feature) => {
    const key = keyOf(subject(feature));
    return typeof key === type ? Number(keys.has(key)) : oneByOne(feature);
  };
}

function like(
  subject: Evaluate,
  pattern: Evaluate,
  anyCase: boolean,
  escapeWith: string | undefined,
  unknown: Scalar,
): Evaluate {
  const fold = (value: Present): string => (anyCase ? String(value).toLowerCase() : String(value));
  let latest: { pattern: Scalar; test(text: string): boolean } | undefined;
  return (feature) => {
    const text = subject(feature);
    const wanted = pattern(feature);
    if (text === null || wanted === null) return unknown;
    if (latest?.pattern !== wanted)
      latest = { pattern: wanted, test: likeTest(fold(wanted), escapeWith && fold(escapeWith)) };
    return latest.test(fold(text)) ? 1 : 0;
  };
}

function calculate(op: Arithmetic, left: Present, right: Present, isWhole: boolean): Scalar {
  if (op === "+" && typeof left === "string" && typeof right === "string") return left + right;
  const [x, y] = [asNumber(left), asNumber(right)];
  if ((op === "/" || op === "%") && y === 0) return null;
  const isBig = (typeof x === "bigint" || typeof y === "bigint") && (op !== "/" || isWhole);
  const isExact = isBig && Number.isInteger(Number(x)) && Number.isInteger(Number(y));
  // The operators are the same for two bigints as for two numbers.
  const [a, b] = (isExact ? [BigInt(x), BigInt(y)] : [Number(x), Number(y)]) as number[];
  const result = op === "+" ? a + b : op === "-" ? a - b : op === "*" ? a * b : op === "/" ? a / b : a % b;
  if (isExact) return numberIn(String(result)) ?? null;
  return Number.isNaN(result) ? null : isWhole ? Math.trunc(result) : result;
}

/** As C's `atof` reads it. */
function leadingNumber(value: Present): number {
  return Number.parseFloat(String(value)) || 0;
}

/** `start` counts from 1, or back from the end. */
function substring(text: Present, start: Present, length: Present = Number.POSITIVE_INFINITY): string {
  const letters = [...String(text)];
  const [at, count] = [start, length].map((value) => Math.trunc(Number(asNumber(value))));
  const first = at > 0 ? at - 1 : at < 0 ? Math.max(0, letters.length + at) : 0;
  return letters.slice(first, first + Math.max(0, count)).join("");
}
