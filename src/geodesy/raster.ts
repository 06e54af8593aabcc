export type Samples = ArrayLike<number> & { readonly byteLength: number };

/** A grid of values that is read a block at a time. Its nodes, the centres of its pixels, have whole coordinates. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** From nodes to the CRS: x = t[0] + t[1]·column + t[2]·row, and y likewise from t[3]. */
  readonly transform: readonly number[];
  /** A sample stands for `sample * scale + offset`, unless it is `noData`. */
  readonly noData: number;
  readonly scale: number;
  readonly offset: number;
  /** A block's samples, row by row. Null for a block that the file leaves out. */
  readBlock(across: number, down: number): Promise<Samples | null>;
  close(): Promise<void>;
}

const CACHE_BYTES = 32 * 2 ** 20;
/** What a block costs beside its samples, so that tiny ones are bounded too. */
const OVERHEAD_BYTES = 256;
/** A cell has four corners, and so may need four blocks, however large they are. */
const FEWEST_BLOCKS = 4;

/** Reads a raster's values through a bounded cache of the blocks loaded last. */
export class RasterReader {
  private readonly blocks = new Map<number, Samples | null>();
  private readonly blocksAcross: number;
  private bytes = 0;
  private lastKey = -1;
  private last: Samples | null = null;

  /**
   * A value that fails `isValid` is a gap that the file does not declare. `period` is the number of columns in a full
   * turn where the raster goes round the globe, and otherwise 0.
   */
  constructor(
    readonly raster: Raster,
    private readonly isValid: (value: number) => boolean,
    readonly period: number = 0,
    private readonly cacheBytes: number = CACHE_BYTES,
  ) {
    this.blocksAcross = Math.ceil(raster.width / raster.blockWidth);
  }

  /** Whether a place lies on one of the pixels. */
  covers(column: number, row: number): boolean {
    const edge = 0.5 + 1e-6;
    const across =
      this.period > 0 ? Number.isFinite(column) : column >= -edge && column <= this.raster.width - 1 + edge;
    return across && row >= -edge && row <= this.raster.height - 1 + edge;
  }

  /** The number of the block that holds a node. Work done in this order reads each block once. */
  blockOf(column: number, row: number): number {
    const { blockWidth, blockHeight } = this.raster;
    return (
      Math.floor(this.rowOf(row) / blockHeight) * this.blocksAcross + Math.floor(this.columnOf(column) / blockWidth)
    );
  }

  /**
   * Interpolates bilinearly at the column, row pairs from `first` up to `end`. The outer half of an edge pixel is level. A place off the
   * raster, or one that depends on a node with no data, gets NaN.
   */
  async sample(places: Float64Array, first: number, end: number, out: Float64Array): Promise<void> {
    const waiting: { at: number; block: number }[] = [];
    for (let at = first; at < end; at++) {
      const column = places[2 * at];
      const row = places[2 * at + 1];
      const value = this.covers(column, row) ? this.interpolate(column, row) : Number.NaN;
      if (value === Number.POSITIVE_INFINITY) waiting.push({ at, block: this.blockOf(column, row) });
      else out[at] = value;
    }
    for (const { at } of waiting.sort((one, other) => one.block - other.block)) {
      const column = places[2 * at];
      const row = places[2 * at + 1];
      out[at] = this.interpolate(column, row);
      if (out[at] !== Number.POSITIVE_INFINITY) continue;
      const left = Math.floor(column);
      const top = Math.floor(row);
      for (let corner = 0; corner < 4; corner++) await this.load(left + (corner & 1), top + (corner >> 1));
      out[at] = this.interpolate(column, row);
    }
  }

  /** A node's value: NaN where it has none, and Infinity until its block is loaded. Edge nodes repeat outwards. */
  node(column: number, row: number): number {
    const { blockWidth, blockHeight, noData, scale, offset } = this.raster;
    const key = this.blockOf(column, row);
    if (key !== this.lastKey) {
      const block = this.blocks.get(key);
      if (block === undefined) return Number.POSITIVE_INFINITY;
      this.lastKey = key;
      this.last = block;
    }
    if (this.last === null) return Number.NaN;
    const sample = this.last[(this.rowOf(row) % blockHeight) * blockWidth + (this.columnOf(column) % blockWidth)];
    const value = sample * scale + offset;
    return sample !== noData && this.isValid(value) ? value : Number.NaN;
  }

  /** Brings a node's block into the cache, as its newest. */
  async load(column: number, row: number): Promise<void> {
    const key = this.blockOf(column, row);
    let block = this.blocks.get(key);
    if (block === undefined)
      block = await this.raster.readBlock(key % this.blocksAcross, Math.floor(key / this.blocksAcross));
    this.drop(key);
    this.blocks.set(key, block);
    this.bytes += (block?.byteLength ?? 0) + OVERHEAD_BYTES;
    for (const oldest of this.blocks.keys()) {
      if (this.bytes <= this.cacheBytes || this.blocks.size <= FEWEST_BLOCKS) break;
      this.drop(oldest);
    }
  }

  private drop(key: number): void {
    const block = this.blocks.get(key);
    if (this.blocks.delete(key)) this.bytes -= (block?.byteLength ?? 0) + OVERHEAD_BYTES;
  }

  private interpolate(column: number, row: number): number {
    const left = Math.floor(column);
    const top = Math.floor(row);
    let sum = 0;
    for (let corner = 0; corner < 4; corner++) {
      const weight = (corner & 1 ? column - left : left + 1 - column) * (corner >> 1 ? row - top : top + 1 - row);
      if (weight < 1e-9) continue;
      const value = this.node(left + (corner & 1), top + (corner >> 1));
      if (value === Number.POSITIVE_INFINITY) return value;
      sum += weight * value;
    }
    return sum;
  }

  private columnOf(column: number): number {
    if (this.period > 0) return column - this.period * Math.floor(column / this.period);
    return Math.min(Math.max(column, 0), this.raster.width - 1);
  }

  private rowOf(row: number): number {
    return Math.min(Math.max(row, 0), this.raster.height - 1);
  }
}
