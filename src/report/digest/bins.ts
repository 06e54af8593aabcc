/**
 * Counts and sums under whole-number keys, in bounded space: when too many keys are in use, all are divided by a
 * ratio. The level reached depends only on the keys, and the sums are whole numbers, so the result is the same however
 * the data was split and in whatever order it is merged.
 */
export interface Bins {
  /** How many times the keys have been divided. */
  level: number;
  /** Rows of a key, how many features it has, how many of those have a value, and the sum of the values. By key. */
  rows: number[];
}

export interface Binning {
  ratio: number;
  /** The most keys in use. */
  most: number;
}

export const ROW = 4;

/** `values` are whole numbers, or NaN for none. */
export function binsOf(keys: readonly number[], values: readonly number[], binning: Binning): Bins {
  const rows: number[] = [];
  for (const index of Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b])) {
    const valued = !Number.isNaN(values[index]);
    append(rows, keys[index], 1, Number(valued), valued ? values[index] : 0);
  }
  return bounded({ level: 0, rows }, binning);
}

export function mergeBins(first: Bins, second: Bins, binning: Binning): Bins {
  const level = Math.max(first.level, second.level);
  const [a, b] = [atLevel(first, level, binning).rows, atLevel(second, level, binning).rows];
  // This runs once a batch over thousands of rows, so it overwrites an array of the full size and never grows one.
  const rows = a.concat(b);
  let at = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length; at += ROW) {
    const inA = i < a.length && (j === b.length || a[i] <= b[j]);
    const inB = j < b.length && (i === a.length || b[j] <= a[i]);
    rows[at] = inA ? a[i] : b[j];
    for (let part = 1; part < ROW; part++) rows[at + part] = (inA ? a[i + part] : 0) + (inB ? b[j + part] : 0);
    if (inA) i += ROW;
    if (inB) j += ROW;
  }
  rows.length = at;
  return bounded({ level, rows }, binning);
}

/** The same data at a level no finer than its own. */
export function atLevel(bins: Bins, level: number, { ratio }: Binning): Bins {
  if (level <= bins.level) return bins;
  const divisor = ratio ** (level - bins.level);
  const from = bins.rows;
  const rows: number[] = [];
  for (let at = 0; at < from.length; at += ROW)
    append(rows, Math.floor(from[at] / divisor), from[at + 1], from[at + 2], from[at + 3]);
  return { level, rows };
}

/** A cell's column and row as one key with their bits interleaved, so that dividing it by 4 halves both. Each is under 2²⁶. */
export function cellKey(column: number, row: number): number {
  const half = (shift: number): number => spread((column >> shift) & 0x1fff) + 2 * spread((row >> shift) & 0x1fff);
  return half(13) * 2 ** 26 + half(0);
}

export function cellOfKey(key: number): [column: number, row: number] {
  let [column, row] = [0, 0];
  for (let bit = 1, rest = key; rest > 0; bit *= 2, rest = Math.floor(rest / 4)) {
    column += bit * (rest % 2);
    row += bit * Math.floor((rest % 4) / 2);
  }
  return [column, row];
}

function spread(value: number): number {
  let bits = (value | (value << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

function bounded(bins: Bins, binning: Binning): Bins {
  let result = bins;
  while (result.rows.length > ROW * binning.most) result = atLevel(result, result.level + 1, binning);
  return result;
}

function append(rows: number[], key: number, count: number, valued: number, sum: number): void {
  const last = rows.length - ROW;
  if (last < 0 || rows[last] !== key) {
    // Adding 0 turns -0 into 0, as JSON would.
    rows.push(key + 0, count, valued, sum + 0);
    return;
  }
  rows[last + 1] += count;
  rows[last + 2] += valued;
  rows[last + 3] += sum;
}
