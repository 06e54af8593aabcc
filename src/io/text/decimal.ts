/** The most bytes that one number can take. */
export const NUMBER_BYTES = 32;
export const MAX_DECIMALS = 15;

export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The four ASCII digits of 0 to 9999, as little-endian words. */
const QUADS = new Int32Array(10_000);
for (let n = 0; n < 10_000; n++) {
  QUADS[n] = 0x30303030 | (n / 1000) | (((n / 100) % 10) << 8) | (((n / 10) % 10) << 16) | ((n % 10) << 24);
}

const ZERO = 0x30;
const POINT = 0x2e;

/** The double that {@link writeFixed}'s text reads back as. */
export function roundTo(value: number, decimals: number): number {
  const size = Math.abs(value);
  const scale = POWERS_OF_TEN[decimals];
  if (!(size * scale < 2 ** 53)) return value;
  const whole = Math.floor(size);
  const rounded = (whole * scale + Math.floor((size - whole) * scale + 0.5)) / scale;
  return value < 0 && rounded > 0 ? -rounded : rounded;
}

/** {@link roundTo} for the first `count` values of an array. Returns `to`. */
export function roundAll(from: Float64Array, to: Float64Array, count: number, decimals: number): Float64Array {
  for (let i = 0; i < count; i++) to[i] = roundTo(from[i], decimals);
  return to;
}

/**
 * Writes `values[index]`, which is finite, with exactly this many decimals, and returns where it ends. It may touch three
 * bytes past that. The value comes in an array because a double passed to a function that is not inlined is boxed.
 */
export function writeFixed(
  view: DataView,
  start: number,
  values: Float64Array,
  index: number,
  decimals: number,
): number {
  const value = values[index];
  const size = Math.abs(value);
  if (size >= 99_999_999 || decimals > 12) return writeAscii(view, start, largeFixed(value, decimals));
  const scale = POWERS_OF_TEN[decimals];
  let whole = size | 0;
  let fraction = Math.floor((size - whole) * scale + 0.5);
  // Without a branch: the first rare one to be taken would make V8 compile every caller again.
  const carry = +(fraction >= scale);
  fraction -= carry * scale;
  whole += carry;
  view.setUint8(start, 0x2d);
  let at = writeWhole(view, start + (+(value < 0) & +(whole + fraction > 0)), whole);
  if (decimals === 0) return at;

  view.setUint8(at++, POINT);
  let left = decimals;
  for (; left > 4; left -= 4) {
    const unit = POWERS_OF_TEN[left - 4];
    const quad = (fraction / unit) | 0;
    view.setInt32(at, QUADS[quad], true);
    at += 4;
    fraction -= quad * unit;
  }
  view.setInt32(at, QUADS[fraction | 0] >> (8 * (4 - left)), true);
  return at + left;
}

/** A whole number below 10⁸. */
function writeWhole(view: DataView, at: number, whole: number): number {
  const high = (whole / 10_000) | 0;
  const lead = high > 0 ? high : whole;
  const zeros = +(lead < 1000) + +(lead < 100) + +(lead < 10);
  view.setInt32(at, QUADS[lead] >> (8 * zeros), true);
  if (high === 0) return at + 4 - zeros;
  view.setInt32(at + 4 - zeros, QUADS[whole - high * 10_000], true);
  return at + 8 - zeros;
}

/** A point and four decimals, without the zeros that end them. One decimal stays. */
function writeFraction(view: DataView, at: number, fraction: number): number {
  const digits = QUADS[fraction];
  view.setUint8(at, POINT);
  view.setInt32(at + 1, digits, true);
  return at + 5 - (Math.clz32((digits & 0x0f0f0f0f) | 1) >> 3);
}

/** As {@link writeFixed}, without the zeros that end the fraction. One decimal stays, so that readers see a real number. */
export function writeRounded(
  view: DataView,
  start: number,
  values: Float64Array,
  index: number,
  decimals: number,
): number {
  let end = writeFixed(view, start, values, index, decimals);
  if (decimals === 0 || Math.abs(values[index]) >= 1e15) return end;
  while (view.getUint8(end - 1) === ZERO && view.getUint8(end - 2) !== POINT) end--;
  return end;
}

/**
 * {@link writeRounded} with four decimals, for a value from 10,000 up to 99,999,999: nearly every grid coordinate. It
 * has no loop and few branches, and is small enough to be inlined.
 */
export function writeGridValue(view: DataView, start: number, value: number): number {
  let whole = value | 0;
  let fraction = ((value - whole) * 10_000 + 0.5) | 0;
  const carry = +(fraction === 10_000);
  fraction -= carry * 10_000;
  whole += carry;
  const high = (whole / 10_000) | 0;
  const lead = QUADS[high];
  const zeros = high >= 100 ? +(high < 1000) : 2 + +(high < 10);
  view.setInt32(start, lead >> (8 * zeros), true);
  const at = start + 4 - zeros;
  view.setInt32(at, QUADS[whole - high * 10_000], true);
  return writeFraction(view, at + 4, fraction);
}

/** Whether it is below 10⁷ and has four decimals at most, as most numbers in a table have. Its digits then follow by arithmetic. */
export function isShort(value: number): boolean {
  const size = Math.abs(value);
  return size < 1e7 && Math.floor(size * 10_000 + 0.5) / 10_000 === size;
}

/** How many characters a short number has before its point. */
export function wholeWidth(value: number): number {
  const whole = Math.abs(value) | 0;
  const thousands = +(whole >= 1000) + +(whole >= 10_000) + +(whole >= 100_000) + +(whole >= 1_000_000);
  return +(value < 0) + 1 + +(whole >= 10) + +(whole >= 100) + thousands;
}

/** A short number's four decimals, as a whole number. */
function shortFraction(size: number): number {
  return ((size - (size | 0)) * 10_000 + 0.5) | 0;
}

/** How many decimals a short number has. */
export function shortDecimals(value: number): number {
  const fraction = shortFraction(Math.abs(value));
  return +(fraction !== 0) + +(fraction % 1000 !== 0) + +(fraction % 100 !== 0) + +(fraction % 10 !== 0);
}

/** Writes the shortest text that reads back as the same double. */
export function writeExact(view: DataView, start: number, values: Float64Array, index: number): number {
  const value = values[index];
  const size = Math.abs(value);
  // Most coordinates were once written with 15 digits or fewer, and for those the fixed form is the shortest.
  if (isShort(value)) {
    view.setUint8(start, 0x2d);
    return writeFraction(view, writeWhole(view, start + +(value < 0), size | 0), shortFraction(size));
  }
  const decimals = size < 1000 ? 12 : 8;
  const scale = POWERS_OF_TEN[decimals];
  if (size < 1e7 && Math.floor(size * scale + 0.5) / scale === size) {
    return writeRounded(view, start, values, index, decimals);
  }
  return writeAscii(view, start, String(value));
}

function largeFixed(value: number, decimals: number): string {
  return Math.abs(value) < 1e15 ? value.toFixed(decimals) : String(value);
}

function writeAscii(view: DataView, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) view.setUint8(start + i, text.charCodeAt(i));
  return start + text.length;
}
