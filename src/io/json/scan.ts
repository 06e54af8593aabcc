// A strict JSON scanner over bytes. Each function takes the position at which a thing starts, and returns the position
// after it, or the bitwise complement (a negative number) of the position at which it is malformed.

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const BACKSLASH = 0x5c;
export const OPEN_BRACKET = 0x5b;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
/** The first letters of `false`, `null` and `true`. */
export const LETTER_F = 0x66;
export const LETTER_N = 0x6e;
export const LETTER_T = 0x74;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const RECORD_SEPARATOR = 0x1e;

const TRUE = Buffer.from("true");
const FALSE = Buffer.from("false");
const NULL = Buffer.from("null");
const NAN = Buffer.from("NaN");
const INFINITY = Buffer.from("Infinity");
const ESCAPED = Buffer.from('"\\/bfnrt');
const HEX = Buffer.from("0123456789abcdefABCDEF");

export function isSpace(byte: number): boolean {
  return byte <= 0x20 && (byte === 0x20 || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === 0x09);
}

export function skipSpace(bytes: Uint8Array, start: number): number {
  let at = start;
  while (isSpace(bytes[at])) at++;
  return at;
}

export function matches(bytes: Uint8Array, start: number, word: Uint8Array): boolean {
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word[i]) return false;
  return true;
}

export function holds(bytes: Uint8Array, start: number, end: number, byte: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === byte) return true;
  return false;
}

/** Where a number's point is, or its end if it has none. -1 if it has an exponent. */
export function pointOf(bytes: Uint8Array, start: number, end: number): number {
  let point = end;
  for (let at = start; at < end; at++) {
    if (bytes[at] === 0x2e) point = at;
    else if (bytes[at] > 0x39) return -1;
  }
  return point;
}

/** {@link pointOf} without a search, for a number that has the `decimals` expected of it, as most in a column have. */
export function likelyPointOf(bytes: Uint8Array, view: DataView, start: number, end: number, decimals: number): number {
  const point = end - 1 - decimals;
  if (point <= start || end - start < 4 || bytes[point] !== 0x2e) return pointOf(bytes, start, end);
  // Of all that a number holds, only an exponent's letter has the bit 0x40.
  let bits = view.getInt32(end - 4);
  for (let at = point + 1; at < end - 4; at += 4) bits |= view.getInt32(at);
  return (bits & 0x40404040) === 0 ? point : -1;
}

export function skipString(bytes: Uint8Array, start: number): number {
  if (bytes[start] !== QUOTE) return ~start;
  for (let at = start + 1; ; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (!(byte >= 0x20)) return ~at;
    if (byte !== BACKSLASH) continue;
    if (bytes[++at] === 0x75) {
      for (let digit = 0; digit < 4; digit++) if (!HEX.includes(bytes[++at] ?? 0)) return ~at;
    } else if (!ESCAPED.includes(bytes[at] ?? 0)) return ~at;
  }
}

export function skipNumber(bytes: Uint8Array, start: number): number {
  let at = bytes[start] === 0x2d ? start + 1 : start;
  at = bytes[at] === 0x30 ? at + 1 : skipDigits(bytes, at);
  if (at > 0 && bytes[at] === 0x2e) at = skipDigits(bytes, at + 1);
  if (at > 0 && (bytes[at] | 0x20) === 0x65) {
    at = skipDigits(bytes, bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? at + 2 : at + 1);
  }
  return at;
}

/** Any value in which arrays and objects nest at most `depth` deep. `loose` lets Python's NaN and Infinity pass. */
export function skipValue(bytes: Uint8Array, start: number, depth: number, loose = false): number {
  const first = bytes[start];
  if (first === QUOTE) return skipString(bytes, start);
  if (first === OPEN_BRACE || first === OPEN_BRACKET)
    return depth > 0 ? skipContainer(bytes, start, depth, loose) : ~start;
  if (loose) {
    const at = first === 0x2d ? start + 1 : start;
    if (bytes[at] === NAN[0] || bytes[at] === INFINITY[0])
      return skipWord(bytes, at, bytes[at] === NAN[0] ? NAN : INFINITY);
  }
  if (!(first > 0x39)) return skipNumber(bytes, start);
  return skipWord(bytes, start, first === TRUE[0] ? TRUE : first === FALSE[0] ? FALSE : NULL);
}

function skipWord(bytes: Uint8Array, start: number, word: Uint8Array): number {
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word[i]) return ~(start + i);
  return start + word.length;
}

/** From the end of a key to the start of its value. */
export function skipColon(bytes: Uint8Array, start: number): number {
  if (start < 0) return start;
  const at = skipSpace(bytes, start);
  return bytes[at] === COLON ? skipSpace(bytes, at + 1) : ~at;
}

/** The text of a string that has been scanned, given the positions of its quotes' outer edges. */
export function stringAt(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString("utf8", start + 1, end - 1);
  return text.includes("\\") ? (JSON.parse(`"${text}"`) as string) : text;
}

function skipContainer(bytes: Uint8Array, start: number, depth: number, loose: boolean): number {
  const close = bytes[start] + 2;
  let at = skipSpace(bytes, start + 1);
  if (bytes[at] === close) return at + 1;
  for (;;) {
    if (close === CLOSE_BRACE) at = skipColon(bytes, skipString(bytes, at));
    if (at >= 0) at = skipValue(bytes, at, depth - 1, loose);
    if (at < 0) return at;
    at = skipSpace(bytes, at);
    if (bytes[at] === close) return at + 1;
    if (bytes[at] !== COMMA) return ~at;
    at = skipSpace(bytes, at + 1);
  }
}

function skipDigits(bytes: Uint8Array, start: number): number {
  let at = start;
  while (bytes[at] >= 0x30 && bytes[at] <= 0x39) at++;
  return at > start ? at : ~at;
}
