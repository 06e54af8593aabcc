/** A rectangle of nodes. */
export interface Window {
  left: number;
  top: number;
  columns: number;
  rows: number;
}

/** Puts a window's values into `out` from index `at`, with `stride` from one row to the next. A void is NaN. */
export type ReadWindow = (window: Window, out: Float64Array, at: number, stride: number) => void;

/** Where a raster's nodes lie. They are the centres of its pixels, and have whole coordinates. */
export interface Lattice {
  readonly width: number;
  readonly height: number;
  /** From nodes to the CRS: x = t[0] + t[1]·column + t[2]·row, and y likewise from t[3]. */
  readonly transform: readonly number[];
}

export interface Raster extends Lattice {
  /** The shape of the pieces in which it is stored. */
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** The window must lie on the raster. */
  readonly read: ReadWindow;
}

/** Points that lie within this many nodes are read as one window. */
const NEARBY_NODES = 4096;

/** Interpolates in a raster, and keeps the window that it read last. */
export class RasterReader {
  /** The values of `held`, row by row. */
  values: Float64Array = new Float64Array(NEARBY_NODES);
  readonly held: Window = { left: 0, top: 0, columns: 0, rows: 0 };

  /**
   * A value that fails `isValid` is a gap that the file does not declare. `period` is the number of columns in a full
   * turn where the raster goes round the globe, and otherwise 0.
   */
  constructor(
    readonly raster: Raster,
    private readonly isValid: (value: number) => boolean,
    readonly period: number = 0,
  ) {}

  /** Whether a place lies on one of the pixels. */
  covers(column: number, row: number): boolean {
    const edge = 0.5 + 1e-6;
    const across =
      this.period > 0 ? Number.isFinite(column) : column >= -edge && column <= this.raster.width - 1 + edge;
    return across && row >= -edge && row <= this.raster.height - 1 + edge;
  }

  /**
   * Interpolates bilinearly at the column, row pairs from `first` up to `end`. The outer half of an edge pixel is level.
   * A place off the raster, or one that depends on a node with no data, gets NaN.
   */
  sample(places: Float64Array, first: number, end: number, out: Float64Array): void {
    let left = Number.POSITIVE_INFINITY;
    let top = left;
    let right = Number.NEGATIVE_INFINITY;
    let bottom = right;
    for (let at = 2 * first; at < 2 * end; at += 2) {
      left = Math.min(left, places[at]);
      right = Math.max(right, places[at]);
      top = Math.min(top, places[at + 1]);
      bottom = Math.max(bottom, places[at + 1]);
    }
    if ((right - left + 2) * (bottom - top + 2) <= NEARBY_NODES && this.covers(left, top)) {
      this.hold(Math.floor(left), Math.floor(top), Math.floor(right) + 1, Math.floor(bottom) + 1);
    }
    for (let at = first; at < end; at++) out[at] = this.valueAt(places[2 * at], places[2 * at + 1]);
  }

  valueAt(column: number, row: number): number {
    if (!this.covers(column, row)) return Number.NaN;
    const left = Math.floor(column);
    const top = Math.floor(row);
    this.hold(left, top, left + 1, top + 1);
    const { values, held } = this;
    const first = (top - held.top) * held.columns + left - held.left;
    let sum = 0;
    for (let corner = 0; corner < 4; corner++) {
      const weight = (corner & 1 ? column - left : left + 1 - column) * (corner >> 1 ? row - top : top + 1 - row);
      if (weight >= 1e-9) sum += weight * values[first + (corner & 1) + (corner >> 1) * held.columns];
    }
    return sum;
  }

  /** Makes sure that `held` has these nodes, the last ones included. Edge nodes repeat outwards. */
  hold(left: number, top: number, right: number, bottom: number): void {
    const { held } = this;
    const isHeld =
      left >= held.left && top >= held.top && right < held.left + held.columns && bottom < held.top + held.rows;
    if (!isHeld) this.load(left, top, right - left + 1, bottom - top + 1);
  }

  private load(left: number, top: number, columns: number, rows: number): void {
    const { held, raster, period } = this;
    if (this.values.length < columns * rows) this.values = new Float64Array(columns * rows);
    const { values } = this;
    // A read that fails leaves nothing held.
    held.rows = 0;
    const [from, to] = [clamp(top, raster.height), clamp(top + rows - 1, raster.height)];
    const firstRow = clamp(from - top, rows);
    for (let column = 0; column < columns; ) {
      const wanted = left + column;
      const source = period > 0 ? wanted - period * Math.floor(wanted / period) : clamp(wanted, raster.width);
      const run = period > 0 || source === wanted ? Math.min(columns - column, (period || raster.width) - source) : 1;
      const window = { left: source, top: from, columns: run, rows: to - from + 1 };
      raster.read(window, values, firstRow * columns + column, columns);
      column += run;
    }
    for (let row = 0; row < rows; row++) {
      const source = firstRow + clamp(row - firstRow, to - from + 1);
      if (source !== row) values.copyWithin(row * columns, source * columns, (source + 1) * columns);
    }
    for (let at = 0; at < columns * rows; at++) if (!this.isValid(values[at])) values[at] = Number.NaN;
    held.left = left;
    held.top = top;
    held.columns = columns;
    held.rows = rows;
  }
}

function clamp(index: number, count: number): number {
  return Math.min(Math.max(index, 0), count - 1);
}

/** The box of a lattice's nodes in its CRS, as least x, least y, greatest x and greatest y. */
export function boxOf({ transform: t, width, height }: Lattice): [number, number, number, number] {
  const xs = [0, t[1] * (width - 1)].flatMap((x) => [t[0] + x, t[0] + x + t[2] * (height - 1)]);
  const ys = [0, t[4] * (width - 1)].flatMap((y) => [t[3] + y, t[3] + y + t[5] * (height - 1)]);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}
