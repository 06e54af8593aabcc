import type { RasterReader } from "./raster.js";

/** The most cells that are worked on at once. */
const WINDOW_CELLS = 2 ** 16;

/** Column, row pairs. A shell runs so that its signed area is positive, and a hole the other way. */
export type NodeRing = ArrayLike<number>;

/** The cells from `left`, `top` up to `right`, `bottom`. A cell is named by the node at its lowest column and row. */
interface Cells {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/**
 * The exact mean of a raster's bilinear surface over polygons, in memory that does not grow with them.
 *
 * The mean is a weighted sum of nodes. By Green's theorem each piece of an edge inside a cell gives weight to that
 * cell's corners, and to those of every cell before it in its row. Nodes left with no weight, such as those in a hole,
 * may have no data.
 */
export class RasterMean {
  private weights = new Float64Array(0);
  /** What whole cells before a piece give to each of their corners: by cell, on its top row and on its bottom row. */
  private spans = new Float64Array(0);
  private pending: NodeRing[][] = [];
  private sum = 0;
  private total = 0;
  private noise = 0;

  /** `rowWeight` is the relative size of the pixels of a row, where that varies. */
  constructor(
    private readonly reader: RasterReader,
    private readonly rowWeight: (row: number) => number = () => 1,
  ) {}

  /** Starts on some polygons. They may take minutes, so the caller works through them by {@link step}. */
  begin(rings: NodeRing[]): void {
    this.sum = this.total = 0;
    this.pending = [rings];
  }

  /** Does a bounded piece of the work, and returns whether more is left. */
  step(): boolean {
    const part = this.pending.pop() ?? [];
    const window = windowOf(part);
    const cells = (window.right - window.left) * (window.bottom - window.top);
    if (cells > WINDOW_CELLS) this.pending.push(...this.halves(part, window));
    else if (cells > 0) this.addWindow(part, window);
    return this.pending.length > 0 && !Number.isNaN(this.sum);
  }

  /** NaN where the polygons depend on a node with no data, and null where they enclose nothing. */
  get result(): number | null {
    if (Number.isNaN(this.sum)) return Number.NaN;
    return this.total > 0 ? this.sum / this.total : null;
  }

  /** Cuts across the direction that spans more blocks, so that a window needs few of them. */
  private halves(rings: NodeRing[], { left, top, right, bottom }: Cells): NodeRing[][] {
    const { blockWidth, blockHeight } = this.reader.raster;
    const byColumn =
      bottom - top < 2 || (right - left > 1 && (right - left) / blockWidth > (bottom - top) / blockHeight);
    const cut = Math.floor(byColumn ? (left + right) / 2 : (top + bottom) / 2);
    return [1, -1].map((side) =>
      rings.map((ring) => clip(ring, byColumn ? 0 : 1, cut, side)).filter((ring) => ring.length > 4),
    );
  }

  private addWindow(rings: NodeRing[], window: Cells): void {
    const { left, top, right, bottom } = window;
    const stride = right - left + 1;
    this.weigh(rings, window, stride);
    this.reader.hold(left, top, right, bottom);
    const { values, held } = this.reader;
    const { weights, noise } = this;
    let { sum, total } = this;
    for (let row = top; row <= bottom; row++) {
      const rowWeight = this.rowWeight(row);
      const first = (row - held.top) * held.columns + left - held.left;
      for (let column = 0; column < stride; column++) {
        const weight = weights[(row - top) * stride + column];
        if (Math.abs(weight) <= noise) continue;
        sum += weight * rowWeight * values[first + column];
        total += weight * rowWeight;
      }
    }
    this.sum = sum;
    this.total = total;
  }

  private weigh(rings: NodeRing[], { left, top, right, bottom }: Cells, stride: number): void {
    const nodes = stride * (bottom - top + 1);
    if (this.weights.length < nodes) {
      this.weights = new Float64Array(nodes);
      this.spans = new Float64Array(2 * nodes);
    }
    const weights = this.weights.fill(0, 0, nodes);
    const spans = this.spans.fill(0, 0, 2 * nodes);
    const columns = right - left;
    const rows = bottom - top;
    this.noise = 1e-13 * Math.max(columns, rows);
    for (const ring of rings) {
      for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
        this.addEdge(ring[before] - left, ring[before + 1] - top, ring[at] - left, ring[at + 1] - top, columns, rows);
      }
    }
    for (let row = 0; row < rows; row++) {
      let onTop = 0;
      let onBottom = 0;
      for (let cell = row * stride + columns - 1; cell >= row * stride; cell--) {
        weights[cell] += onTop;
        weights[cell + 1] += onTop;
        weights[cell + stride] += onBottom;
        weights[cell + stride + 1] += onBottom;
        onTop += spans[2 * cell];
        onBottom += spans[2 * cell + 1];
      }
    }
  }

  /** Walks an edge from one grid line to the next. */
  private addEdge(x1: number, y1: number, x2: number, y2: number, columns: number, rows: number): void {
    const dx = x2 - x1;
    const dy = y2 - y1;
    if (dy === 0) return;
    const { weights, spans } = this;
    const stride = columns + 1;
    let lineX = dx > 0 ? Math.floor(x1) + 1 : Math.ceil(x1) - 1;
    let lineY = dy > 0 ? Math.floor(y1) + 1 : Math.ceil(y1) - 1;
    for (let from = 0; from < 1; ) {
      const atLineX = dx === 0 ? 2 : (lineX - x1) / dx;
      const atLineY = (lineY - y1) / dy;
      const to = Math.min(atLineX, atLineY, 1);
      if (atLineX === to) lineX += Math.sign(dx);
      if (atLineY === to) lineY += Math.sign(dy);
      const x = x1 + (dx * (from + to)) / 2;
      const y = y1 + (dy * (from + to)) / 2;
      const column = Math.max(Math.min(Math.floor(x), columns - 1), 0);
      const row = Math.max(Math.min(Math.floor(y), rows - 1), 0);
      // The means along the piece of u, v, uv, u²/2 and u²v/2, with u and v measured inside the cell.
      const u = x - column;
      const v = y - row;
      const du = dx * (to - from);
      const dv = dy * (to - from);
      const uv = u * v + (du * dv) / 12;
      const uu = (u * u + (du * du) / 12) / 2;
      const uuv = uu * v + (u * du * dv) / 12;
      const cell = row * stride + column;
      weights[cell] += dv * (u - uu - uv + uuv);
      weights[cell + 1] += dv * (uu - uuv);
      weights[cell + stride] += dv * (uv - uuv);
      weights[cell + stride + 1] += dv * uuv;
      spans[2 * cell] += (dv * (1 - v)) / 2;
      spans[2 * cell + 1] += (dv * v) / 2;
      from = to;
    }
  }
}

function windowOf(rings: NodeRing[]): Cells {
  if (rings.length === 0) return { left: 0, top: 0, right: 0, bottom: 0 };
  let left = Number.POSITIVE_INFINITY;
  let top = left;
  let right = Number.NEGATIVE_INFINITY;
  let bottom = right;
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2) {
      left = Math.min(left, ring[at]);
      right = Math.max(right, ring[at]);
      top = Math.min(top, ring[at + 1]);
      bottom = Math.max(bottom, ring[at + 1]);
    }
  }
  return { left: Math.floor(left), top: Math.floor(top), right: Math.ceil(right), bottom: Math.ceil(bottom) };
}

/** The part of a ring on one side of a grid line (Sutherland and Hodgman). Edges that it leaves along the line cancel. */
function clip(ring: NodeRing, axis: 0 | 1, line: number, side: number): NodeRing {
  const kept: number[] = [];
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
    const from = (ring[before + axis] - line) * side;
    const to = (ring[at + axis] - line) * side;
    if (from > 0 !== to > 0) {
      const other = ring[before + 1 - axis] + ((ring[at + 1 - axis] - ring[before + 1 - axis]) * from) / (from - to);
      kept.push(axis === 0 ? line : other, axis === 0 ? other : line);
    }
    if (to > 0) kept.push(ring[at], ring[at + 1]);
  }
  return kept;
}
