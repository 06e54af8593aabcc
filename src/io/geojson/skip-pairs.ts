import { CLOSE_BRACKET, COMMA, OPEN_BRACKET, skipSpace } from "../json/scan.js";

/**
 * Passes over lists that nest `depth` deep, down to positions of two numbers, without reading those. With `isSingle` the
 * outermost has one item. Returns the position after it, or -1 where it is not so. The numbers are not checked.
 */
export function skipPairs(bytes: Buffer, view: DataView, start: number, depth: number, isSingle: boolean): number {
  if (bytes[start] !== OPEN_BRACKET) return -1;
  let at = start;
  do {
    at = skipSpace(bytes, at + 1);
    at = depth > 2 ? skipPairs(bytes, view, at, depth - 1, false) : skipPair(bytes, view, at);
    if (at < 0) return -1;
    at = skipSpace(bytes, at);
  } while (bytes[at] === COMMA && !isSingle);
  return bytes[at] === CLOSE_BRACKET ? at + 1 : -1;
}

/** Four bytes at a time. Of all that a position may hold, only brackets and letters have the bit 0x40. */
function skipPair(bytes: Buffer, view: DataView, start: number): number {
  if (bytes[start] !== OPEN_BRACKET) return -1;
  let commas = 0;
  for (let at = start + 1; at + 4 <= bytes.length; at += 4) {
    const word = view.getInt32(at, true);
    const marks = word & 0x40404040;
    const lowest = marks & -marks;
    // One bit for each comma that comes before the first mark.
    const found = ~((word ^ 0x2c2c2c2c) + 0x7f7f7f7f) & 0x80808080 & (lowest - 1);
    commas += Math.imul(found >>> 7, 0x01010101) >>> 24;
    if (marks === 0) continue;
    const end = at + ((31 - Math.clz32(lowest)) >> 3);
    return commas === 1 && bytes[end] === CLOSE_BRACKET ? end + 1 : -1;
  }
  return -1;
}
