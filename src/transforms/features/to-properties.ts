import type { Layer } from "../../core/layer.js";
import { ENTRY, type JsonAttributes } from "../../io/json/attributes.js";
import { readNumber } from "../../io/json/read-number.js";
import { BACKSLASH, QUOTE } from "../../io/json/scan.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import { POWERS_OF_TEN } from "../../io/text/decimal.js";
import { shortText } from "../../io/text/values.js";
import type { Origin } from "./carried.js";
import { spreadableObject } from "./spreadable.js";

const ZERO = 0x30;
const NINE = 0x39;
const MINUS = 0x2d;
const POINT = 0x2e;
const number = new Float64Array(1);

/** A feature's properties or its foreign members as a plain object, or null for none. What that cannot show goes in `origin`. */
export function toObject(
  attributes: JsonAttributes,
  feature: number,
  isMember: number,
  origin: Origin,
  layer?: Layer,
): Record<string, unknown> | null {
  const { bytes, view, entries, firstEntry } = attributes;
  let object = isMember || !attributes.hasProperties[feature] ? null : spreadableObject(layer);
  let digits: string[] | undefined;
  let isOdd = false;
  for (let at = firstEntry[feature], position = 0; at < firstEntry[feature + 1]; at += ENTRY.size, position++) {
    if (entries[at + ENTRY.isMember] !== isMember) continue;
    const { name, startsLow } = attributes.keyOf(at, position);
    const start = entries[at + ENTRY.valueStart];
    const end = entries[at + ENTRY.valueEnd];
    let value: unknown;
    if (bytes[start] === QUOTE)
      value = isPlainAscii(bytes, start, end) ? shortText(bytes, start + 1, end - 1) : attributes.valueAt(at);
    else if (readShortest(bytes, start, end)) value = number[0];
    else if (bytes[start] <= NINE && readNumber(bytes, view, start, number, 0) === end) {
      value = number[0];
      const text = shortText(bytes, start, end);
      if (digits) digits.push(name, text);
      else digits = [name, text];
    } else {
      const full = attributes.valueAt(at);
      isOdd ||= typeof full === "object" && full !== null;
      value = toPlain(full);
    }
    isOdd ||= startsLow;
    object ??= {};
    setOwn(object, name, value);
  }
  if (isMember && (isOdd || digits)) origin.members = attributes.members(feature);
  else if (isOdd) origin.properties = attributes.properties(feature) ?? undefined;
  else if (digits) origin.digits = digits;
  return object;
}

function isPlainAscii(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80 || bytes[at] === BACKSLASH) return false;
  return true;
}

/** Reads a JSON value into `number`, if it is a number that JavaScript is sure to spell as it stands. */
function readShortest(bytes: Buffer, start: number, end: number): boolean {
  if (end - start > 15) return false;
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = end - 1;
  let digits = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO) point = at;
    else return false;
  }
  // Both are exact, so the division rounds correctly.
  const size = digits / POWERS_OF_TEN[end - 1 - point];
  number[0] = first > start ? -size : size;
  return point === end - 1 ? first === start || size > 0 : bytes[end - 1] !== ZERO && size >= 1e-6;
}
