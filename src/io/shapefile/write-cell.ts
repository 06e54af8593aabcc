// Filling the blank cell that starts where `out` ends, without making a string. Each function returns false for a value that
// it declines. They write whole words, and blank again what they overrun: nothing to the right has been written yet.
import type { Column } from "../fields/schema.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { LETTER_N, LETTER_T, likelyPointOf, QUOTE } from "../json/scan.js";
import { isShort, shortDecimals, wholeWidth, writeFixed } from "../text/decimal.js";

export const SPACE = 0x20;
const SPACES = 0x20202020;
const ZEROS = 0x30303030;

/** The JSON of a null, a boolean, or plain text or a number that fits. */
export function copyJson(
  out: ByteWriter,
  bytes: Buffer,
  view: DataView,
  start: number,
  end: number,
  { type, width, decimals }: Column,
): boolean {
  const { view: row, length: cell } = out;
  const first = bytes[start];
  if (end + 4 > bytes.length) return false;
  if (first === QUOTE) {
    const size = end - start - 2;
    if (type !== "text" || size === 0 || size > width || bytes[end - 2] === SPACE) return false;
    for (let i = 0; i < size; i += 4) {
      const word = view.getInt32(start + 1 + i, true);
      // A byte of this is 0 where the word has a backslash.
      const other = word ^ 0x5c5c5c5c;
      // What has been copied so far is how the text starts.
      if (((other - 0x01010101) & ~other & 0x80808080) !== 0) return false;
      row.setInt32(cell + i, word, true);
    }
    row.setInt32(cell + size, SPACES);
  } else if (first <= 0x39) {
    const point = type === "number" ? likelyPointOf(bytes, view, start, end, decimals) : -1;
    const size = point - start + (decimals > 0 ? decimals + 1 : 0);
    if (point < 0 || size > width || end - start > size) return false;
    const to = cell + width - size;
    for (let i = 0; i < end - start; i += 4) row.setInt32(to + i, view.getInt32(start + i, true), true);
    for (let i = end - start; i < size; i += 4) row.setInt32(to + i, ZEROS);
    if (decimals > 0) row.setUint8(to + point - start, 0x2e);
    row.setInt32(cell + width, SPACES);
  } else if (first !== LETTER_N) return writeBoolean(out, first === LETTER_T, type);
  return true;
}

/** A number that has no digits yet, if it is short and needs no rounding. */
export function writeShort(
  out: ByteWriter,
  values: Float64Array,
  index: number,
  { type, width, decimals }: Column,
): boolean {
  const { view: row, length: cell } = out;
  const value = values[index];
  if (type !== "number" || !isShort(value) || (decimals < 4 && shortDecimals(value) > decimals)) return false;
  const size = wholeWidth(value) + (decimals > 0 ? decimals + 1 : 0);
  if (size > width) return false;
  const end = writeFixed(row, cell + width - size, values, index, Math.min(decimals, 4));
  for (let at = end; at < cell + width; at += 4) row.setInt32(at, ZEROS);
  row.setInt32(cell + width, SPACES);
  return true;
}

export function writeBoolean({ bytes, length }: ByteWriter, value: boolean, type: Column["type"]): boolean {
  if (type === "boolean") bytes[length] = value ? 0x54 : 0x46;
  return type === "boolean";
}
