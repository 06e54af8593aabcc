import type { Batch } from "../../core/batch.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import { ENTRY, type JsonAttributes } from "../../io/json/attributes.js";
import { readNumber } from "../../io/json/read-number.js";
import { COMMA, LETTER_N, LETTER_T, OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../../io/json/scan.js";
import { POWERS_OF_TEN } from "../../io/text/decimal.js";

const ZERO = 0x30;
const NINE = 0x39;
const MINUS = 0x2d;
const POINT = 0x2e;
/** In bytes. Longer text is quicker to decode where it lies. */
const LONGEST_LISTED = 256;
/** A batch's short ASCII strings, as a JSON array. */
const list = new ByteWriter();

/** What {@link PlainValues.places} holds for a value that has no text there. */
export const NUMBER = -1;
export const NULL = -2;
export const TRUE = -3;
const FALSE = -4;
export const UNREAD = -5;

/** The values of a batch's entries, each by the number of its entry. */
export interface PlainValues {
  /** NaN for text. */
  numbers: Float64Array;
  /** Where its text is in `texts`, or else what it is. A number has its digits there, if JavaScript may spell it otherwise. */
  places: Int32Array;
  texts: string[];
}

/** Reads them in one go, since one call makes all the strings in half the time. Slices would keep their whole parent alive. */
export function plainValues(batch: Batch, attributes: JsonAttributes): PlainValues {
  const count = attributes.firstEntry[batch.count] / ENTRY.size;
  const numbers = batch.scratch("plain numbers", count);
  const places = new Int32Array(batch.scratch("plain places", count).buffer, 0, count);
  list.length = 0;
  list.text("[");
  readEntries(attributes, numbers, places);
  list.text('""]');
  return { numbers, places, texts: JSON.parse(list.bytes.toString("latin1", 0, list.length)) };
}

function readEntries({ bytes, view, entries }: JsonAttributes, numbers: Float64Array, places: Int32Array): void {
  for (let entry = 0, listed = 0; entry < places.length; entry++) {
    const start = entries[ENTRY.size * entry + ENTRY.valueStart];
    const end = entries[ENTRY.size * entry + ENTRY.valueEnd];
    const first = bytes[start];
    const quote = first === QUOTE ? 1 : 0;
    numbers[entry] = Number.NaN;
    if (first === OPEN_BRACE || first === OPEN_BRACKET) places[entry] = UNREAD;
    else if (first > NINE) places[entry] = first === LETTER_N ? NULL : first === LETTER_T ? TRUE : FALSE;
    else if (!quote && readShortest(bytes, start, end, numbers, entry)) places[entry] = NUMBER;
    else if (!quote && readNumber(bytes, view, start, numbers, entry) !== end) places[entry] = UNREAD;
    else places[entry] = addToList(view, start + quote, end - quote) ? listed++ : UNREAD;
  }
}

/** Copies whole words, for which the attributes' text has room at its end. */
function addToList(from: DataView, start: number, end: number): boolean {
  const size = end - start;
  if (size > LONGEST_LISTED) return false;
  list.reserve(size + 8);
  const { bytes, view, length } = list;
  let bits = 0;
  for (let i = 0; i < size; i += 4) {
    const word = from.getInt32(start + i, true);
    bits |= word << (8 * Math.max(0, i + 4 - size));
    view.setInt32(length + 1 + i, word, true);
  }
  if ((bits & 0x80808080) !== 0) return false;
  bytes[length] = bytes[length + size + 1] = QUOTE;
  bytes[length + size + 2] = COMMA;
  list.length += size + 3;
  return true;
}

/** Reads a JSON number into `values[index]`, if JavaScript is sure to spell it as it stands. */
function readShortest(bytes: Buffer, start: number, end: number, values: Float64Array, index: number): boolean {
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
  values[index] = first > start ? -size : size;
  return point === end - 1 ? first === start || size > 0 : bytes[end - 1] !== ZERO && size >= 1e-6;
}
