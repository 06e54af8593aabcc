import { GroundgridError } from "../../../core/errors.js";

/** A truth is 1 or 0. An integer is a bigint only where a double cannot hold it. */
export type Scalar = number | bigint | string | null;
export type Present = Exclude<Scalar, null>;

const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
const MOMENT = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?(?:Z|[+-]\d\d:?\d*)?)?$/;

/** The number that a text spells, if it does. */
export function numberIn(text: string): number | bigint | undefined {
  if (!NUMBER.test(text)) return undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || /[.e]/i.test(text) ? number : BigInt(text);
}

export function asNumber(value: Present): number | bigint {
  const number = typeof value === "string" ? numberIn(value) : value;
  if (number !== undefined) return number;
  const reason = `--where uses the text ${JSON.stringify(String(value).slice(0, 40))} as a number. Compare text with text, in 'single quotes'.`;
  throw new GroundgridError("BAD_FIELD", reason);
}

/** Below 0 where `a` comes first. As in OGR SQL, the case of A to Z does not count, and dates compare as dates. */
export function compare(a: Present, b: Present): number {
  if (typeof a === "string" && typeof b === "string") return compareMoments(a, b) ?? compareText(a, b);
  const left = asNumber(a);
  const right = asNumber(b);
  return left < right ? -1 : left > right ? 1 : 0;
}

/** What equal texts have in common, or undefined for a date, which has several spellings. */
export function textKey(text: string): string | undefined {
  return MOMENT.test(text) ? undefined : text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function compareText(a: string, b: string): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const difference = lower(a.charCodeAt(i)) - lower(b.charCodeAt(i));
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}

function lower(code: number): number {
  return code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
}

function compareMoments(a: string, b: string): number | undefined {
  const left = (a[4] === "-" || a[4] === "/") && MOMENT.exec(a);
  const right = left && MOMENT.exec(b);
  if (!left || !right) return undefined;
  for (let part = 1; part < left.length; part++) {
    const difference = Number(left[part] ?? 0) - Number(right[part] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
