import type { Layer } from "../../core/layer.js";
import { ENTRY, type JsonAttributes } from "../../io/json/attributes.js";
import { readNumber } from "../../io/json/read-number.js";
import { BACKSLASH, pointOf, QUOTE } from "../../io/json/scan.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import { shortText } from "../../io/text/values.js";
import type { Origin } from "./carried.js";
import { spreadableObject } from "./spreadable.js";

const ZERO = 0x30;
const NINE = 0x39;
const MINUS = 0x2d;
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
    const { name } = attributes.keyOf(at, position);
    const start = entries[at + ENTRY.valueStart];
    const end = entries[at + ENTRY.valueEnd];
    let value: unknown;
    if (bytes[start] === QUOTE)
      value = isPlainAscii(bytes, start, end) ? shortText(bytes, start + 1, end - 1) : attributes.valueAt(at);
    else if (bytes[start] <= NINE && readNumber(bytes, view, start, number, 0) === end) {
      value = number[0];
      if (!isShortest(bytes, start, end)) {
        digits ??= [];
        digits.push(name, shortText(bytes, start, end));
      }
    } else {
      const full = attributes.valueAt(at);
      isOdd ||= typeof full === "object" && full !== null;
      value = toPlain(full);
    }
    // An object puts a key such as "2020" first.
    isOdd ||= name.charCodeAt(0) <= NINE;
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

/** Whether JavaScript is sure to spell this number as it stands. */
function isShortest(bytes: Buffer, start: number, end: number): boolean {
  const point = pointOf(bytes, start, end);
  if (point < 0 || end - start > 15) return false;
  const digit = bytes[start] === MINUS ? start + 1 : start;
  if (point === end) return digit === start || bytes[digit] !== ZERO;
  if (bytes[end - 1] === ZERO) return false;
  return bytes[digit] !== ZERO || bytes.toString("latin1", point + 1, point + 7) !== "000000";
}
