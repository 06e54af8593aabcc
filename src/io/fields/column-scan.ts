import { NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { BACKSLASH, holds, LETTER_F, LETTER_N, LETTER_T, likelyPointOf, QUOTE } from "../json/scan.js";
import { valueText } from "../json/stringify.js";
import { isShort, shortDecimals, wholeWidth } from "../text/decimal.js";
import { isCalendarDate, plainNumber } from "../text/values.js";
import * as Place from "../values/list.js";
import type { ValueRows } from "../values/rows.js";

/** The types and sizes of one column's values so far. */
export interface ColumnScan {
  /** A set of the bits below. */
  seen: number;
  /** The longest value as text, in bytes. */
  bytes: number;
  /** The most characters before the point, and after it. */
  whole: number;
  decimals: number;
  /** The most characters of a number with no point. */
  integer: number;
}

export const TEXT = 1;
export const DATE = 2;
export const NUMBER = 4;
export const BOOLEAN = 8;
const NESTED = 16;

export function scanColumn(column: ColumnScan, batch: Batch, rows: ValueRows, field: number): void {
  const { numbers, places, bytes } = rows.values;
  for (let feature = 0, cell = field; feature < batch.count; feature++, cell += rows.fields.length) {
    const place = places[cell];
    if (place === Place.NULL || batch.isRejected(feature)) continue;
    const number = numbers[cell];
    if (place < Place.NUMBER) note(column, BOOLEAN, place === Place.TRUE ? 4 : 5);
    else if (place < 0 && isShort(number)) noteNumber(column, wholeWidth(number), shortDecimals(number));
    else if (place < 0 || !scanJson(column, bytes, rows.view, rows.startOf(cell), rows.endOf(cell)))
      scanValue(column, rows.valueAt(cell));
  }
}

/** Measures a null, a boolean, and plain text and numbers where they lie. Declines all else. */
export function scanJson(column: ColumnScan, bytes: Buffer, view: DataView, start: number, end: number): boolean {
  const first = bytes[start];
  if (first === QUOTE) {
    // Text that is no longer than earlier text can change nothing.
    if ((column.seen & TEXT) !== 0 && end - start - 2 <= column.bytes) return true;
    const mayBeDate = end - start === 12 && bytes[start + 5] === 0x2d;
    if (mayBeDate || holds(bytes, start, end, BACKSLASH)) return false;
    note(column, TEXT, end - start - 2);
  } else if (first === LETTER_T || first === LETTER_F) note(column, BOOLEAN, end - start);
  else if (first !== LETTER_N) {
    const point = first > 0x39 ? -1 : likelyPointOf(bytes, view, start, end, column.decimals);
    if (point < 0) return false;
    noteNumber(column, point - start, Math.max(0, end - point - 1));
  }
  return true;
}

function noteNumber(column: ColumnScan, whole: number, decimals: number): void {
  note(column, NUMBER, whole + decimals + +(decimals > 0));
  if (whole > column.whole) column.whole = whole;
  if (decimals > column.decimals) column.decimals = decimals;
  if (decimals === 0 && whole > column.integer) column.integer = whole;
}

function note(column: ColumnScan, type: number, bytes: number): void {
  column.seen |= type;
  if (bytes > column.bytes) column.bytes = bytes;
}

export function scanValue(column: ColumnScan, value: Value): void {
  if (value === null) return;
  column.bytes = Math.max(column.bytes, Buffer.byteLength(valueText(value)));
  if (value instanceof NumberText) {
    const text = plainNumber(value.text);
    const point = text.indexOf(".");
    const scientific = /e/i.test(text);
    column.seen |= NUMBER;
    column.whole = Math.max(column.whole, point < 0 || scientific ? text.length : point);
    column.decimals = Math.max(column.decimals, scientific ? 1 : point < 0 ? 0 : text.length - point - 1);
    if (point < 0 && !scientific) column.integer = Math.max(column.integer, text.length);
  } else if (typeof value === "string") column.seen |= isCalendarDate(value) ? DATE : TEXT;
  else column.seen |= typeof value === "boolean" ? BOOLEAN : NESTED;
}
