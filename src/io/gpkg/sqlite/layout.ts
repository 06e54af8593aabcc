// SQLite's file format (sqlite.org/fileformat2.html): what its reader and its writer share.

export const SIGNATURE = "SQLite format 3\0";
/** The file's header, which page 1 starts with. */
export const HEADER_BYTES = 100;
/** The page that holds this byte is kept for locks. */
export const LOCK_BYTE = 2 ** 30;

/** SQLite opens no table with more, unless it is built to. */
export const MOST_COLUMNS = 2000;

export const PageType = { TableInterior: 5, IndexLeaf: 10, TableLeaf: 13 } as const;
export const LEAF_HEADER_BYTES = 8;
export const INTERIOR_HEADER_BYTES = 12;

/** How much of a row stays on its page. The rest goes to a chain of overflow pages. */
export function localBytes(payload: number, usable: number, most: number = usable - 35): number {
  if (payload <= most) return payload;
  const least = Math.floor(((usable - 12) * 32) / 255) - 23;
  const local = least + ((payload - least) % (usable - 4));
  return local <= most ? local : least;
}

export function varintEnd(bytes: Uint8Array, start: number): number {
  let at = start;
  while (bytes[at] >= 0x80 && at < start + 8) at++;
  return at + 1;
}

/** Exact up to 2⁵³. */
export function readVarint(bytes: Uint8Array, start: number): number {
  let value = 0;
  for (let at = start; at < start + 7; at++) {
    value = value * 128 + (bytes[at] & 0x7f);
    if (bytes[at] < 0x80) return value;
  }
  return Number(readLongVarint(bytes, start));
}

export function readLongVarint(bytes: Uint8Array, start: number): bigint {
  let value = 0n;
  for (let at = start; at < start + 8; at++) {
    value = (value << 7n) | BigInt(bytes[at] & 0x7f);
    if (bytes[at] < 0x80) return value;
  }
  return BigInt.asIntN(64, (value << 8n) | BigInt(bytes[start + 8] ?? 0));
}

/** For a safe integer. */
export function varintBytes(value: number): number {
  if (value < 0) return 9;
  let size = 1;
  for (let limit = 128; value >= limit; limit *= 128) size++;
  return size;
}

/** Returns where it ends. */
export function writeVarint(bytes: Uint8Array, start: number, value: number): number {
  const end = start + varintBytes(value);
  const step = value < 0 ? 256 : 128;
  let rest = Math.floor(value / step);
  bytes[end - 1] = value - rest * step;
  for (let at = end - 2; at >= start; at--) {
    const next = Math.floor(rest / 128);
    bytes[at] = 0x80 | (rest - next * 128);
    rest = next;
  }
  return end;
}
