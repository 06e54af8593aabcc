import { POWERS_OF_TEN } from "../text/decimal.js";
import { skipNumber } from "./scan.js";

/** Splits a double into two halves of 26 bits, whose products are exact (Dekker 1971). */
const SPLITTER = 2 ** 27 + 1;

/**
 * Reads the JSON number at `start` into `values[index]`, correctly rounded, and returns the position after it. The
 * result is negative if there is no finite number there. The bytes must go on for four past the number.
 */
export function readNumber(bytes: Buffer, view: DataView, start: number, values: Float64Array, index: number): number {
  let at = start;
  const negative = bytes[at] === 0x2d;
  if (negative) at++;
  const first = at;
  let whole = 0;
  let digit = bytes[at] - 0x30;
  for (; digit >>> 0 <= 9; digit = bytes[++at] - 0x30) whole = (whole * 10 + digit) | 0;
  const wholeDigits = at - first;
  if (wholeDigits === 0 || wholeDigits > 9 || (wholeDigits > 1 && bytes[first] === 0x30)) {
    return readAnyNumber(bytes, start, values, index);
  }

  let value = whole;
  if (digit === 0x2e - 0x30) {
    const point = ++at;
    let fraction = 0;
    // Four digits at a time, up to twelve.
    for (let word = view.getInt32(at, true); at - point < 12; word = view.getInt32(at, true)) {
      if (!areDigits(word)) break;
      const digits = word & 0x0f0f0f0f;
      const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
      fraction = fraction * 10_000 + ((pairs & 0xff) * 100 + (pairs >>> 16));
      at += 4;
    }
    for (digit = bytes[at] - 0x30; digit >>> 0 <= 9 && at - point < 15; digit = bytes[++at] - 0x30) {
      fraction = fraction * 10 + digit;
    }
    const decimals = at - point;
    if (decimals === 0) return -1;
    if (wholeDigits + decimals > 15) {
      values[index] = fraction;
      return finishLongNumber(bytes, start, at, whole, decimals, values, index);
    }
    // Both operands are exact, so the one division rounds correctly (Clinger 1990).
    const scale = POWERS_OF_TEN[decimals];
    value = (whole * scale + fraction) / scale;
  }
  if ((bytes[at] | 0x20) === 0x65) return readAnyNumber(bytes, start, values, index);
  values[index] = negative ? -value : value;
  return at;
}

/** Whether all four bytes of a word are. */
export function areDigits(word: number): boolean {
  return (((word + 0x46464646) | (word - 0x30303030)) & 0x80808080) === 0;
}

/** Sixteen digits or more, as GDAL writes them: sums the parts in twice the precision. The fraction comes in `values`. */
function finishLongNumber(
  bytes: Buffer,
  start: number,
  rest: number,
  whole: number,
  decimals: number,
  values: Float64Array,
  index: number,
): number {
  let at = rest;
  let tail = 0;
  for (let digit = bytes[at] - 0x30; digit >>> 0 <= 9; digit = bytes[++at] - 0x30) tail = (tail * 10 + digit) | 0;
  if (at - rest > 9 || (bytes[at] | 0x20) === 0x65) return readAnyNumber(bytes, start, values, index);

  const fraction = values[index];
  const scale = POWERS_OF_TEN[decimals];
  const quotient = fraction / scale;
  const product = quotient * scale;
  const qHigh = SPLITTER * quotient - (SPLITTER * quotient - quotient);
  const sHigh = SPLITTER * scale - (SPLITTER * scale - scale);
  const qLow = quotient - qHigh;
  const sLow = scale - sHigh;
  const productError = qHigh * sHigh - product + qHigh * sLow + qLow * sHigh + qLow * sLow;
  const sum = whole + quotient;
  const left = quotient - (sum - whole) + (fraction - product - productError + tail / POWERS_OF_TEN[at - rest]) / scale;

  // Too near a tie between two doubles to call, the runtime decides.
  const doubt = 1e-27 + sum * 1e-29;
  const value = sum + (left + doubt);
  if (value !== sum + (left - doubt)) return readAnyNumber(bytes, start, values, index);
  values[index] = bytes[start] === 0x2d ? -value : value;
  return at;
}

function readAnyNumber(bytes: Buffer, start: number, values: Float64Array, index: number): number {
  const end = skipNumber(bytes, start);
  if (end < 0) return end;
  values[index] = Number(bytes.toString("latin1", start, end));
  return Number.isFinite(values[index]) ? end : -1;
}
