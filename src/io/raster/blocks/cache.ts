import type { ReadWindow, Window } from "../../../geodesy/raster.js";
import { type Band, fillVoid, rescaled } from "../image.js";
import type { Plane, Samples } from "./plane.js";
import { SLICE_COLUMNS, type Spill } from "./spill.js";

/** The decoded bytes that one raster keeps in memory, on each thread. */
export const CACHE_BYTES: number = 24 * 2 ** 20;
/** What a block costs beside its samples, so that tiny ones are bounded too. */
const OVERHEAD_BYTES = 256;
/** A cell has four corners, and so may need four blocks, however large they are. */
const FEWEST_BLOCKS = 4;

/** A block that has been asked for. With neither samples nor a place, it has been dropped. */
interface Block {
  /** Its name in the spill. */
  id: string;
  plane: Plane;
  /** Null for a block that the file leaves out. */
  samples?: Samples | null;
  /** Where it starts in the spill. */
  place?: number;
}

/**
 * Reads windows from planes, and keeps the blocks that were decoded last. That is enough for a small raster, or for
 * features in spatial order. Once a dropped block is wanted again, all go to the spill, so that none is decoded often.
 */
export class BlockCache {
  spill: Spill | undefined;
  private readonly kept = new Set<Block>();
  private bytes = 0;

  constructor(private readonly mostBytes: number = CACHE_BYTES) {}

  /** A band with no scale and no metadata. */
  band(plane: Plane, noData: number): Band {
    const { blockWidth, blockHeight } = plane;
    const read = rescaled(this.reader(plane), plane.type === Float32Array ? Math.fround(noData) : noData);
    return { blockWidth, blockHeight, metadata: {}, scale: 1, offset: 0, read };
  }

  reader(plane: Plane): ReadWindow {
    const { blockWidth, blockHeight } = plane;
    const blocksAcross = Math.ceil(plane.width / blockWidth);
    const blocks = new Map<number, Block>();
    const blockAt = (across: number, down: number): Block => {
      const key = down * blocksAcross + across;
      const known = blocks.get(key);
      if (known && (known.place !== undefined || known.samples !== undefined)) return known;
      if (known) this.spill?.start();
      const block = known ?? { id: `${key} ${plane.id}`, plane, samples: undefined, place: undefined };
      this.fetch(block, () => plane.decode(across, down));
      blocks.set(key, block);
      return block;
    };
    return ({ left, top, columns, rows }, out, at, stride) => {
      for (let row = top; row < top + rows; ) {
        const down = Math.floor(row / blockHeight);
        const endRow = Math.min((down + 1) * blockHeight, top + rows);
        for (let column = left; column < left + columns; ) {
          const across = Math.floor(column / blockWidth);
          const endColumn = Math.min((across + 1) * blockWidth, left + columns);
          const part = {
            left: column - across * blockWidth,
            top: row - down * blockHeight,
            columns: endColumn - column,
            rows: endRow - row,
          };
          const { samples, place } = blockAt(across, down);
          const start = at + (row - top) * stride + column - left;
          if (samples) copy(samples, part.top * blockWidth + part.left, blockWidth, part, out, start, stride);
          else if (place === undefined) fillVoid(part, out, start, stride);
          else this.readSpilt(plane, place, part, out, start, stride);
          column = endColumn;
        }
        row = endRow;
      }
    };
  }

  private readSpilt(plane: Plane, place: number, part: Window, out: Float64Array, at: number, stride: number): void {
    const { left, top, rows } = part;
    for (let column = left; column < left + part.columns; ) {
      const slice = Math.floor(column / SLICE_COLUMNS);
      const columns = Math.min((slice + 1) * SLICE_COLUMNS, left + part.columns) - column;
      const samples = (this.spill as Spill).readRows(place, plane.type, slice * plane.blockHeight + top, rows);
      copy(samples, column % SLICE_COLUMNS, SLICE_COLUMNS, { columns, rows }, out, at + column - left, stride);
      column += columns;
    }
  }

  private fetch(block: Block, decode: () => Samples | null): void {
    const spill = this.spill?.isStarted ? this.spill : undefined;
    // What this thread holds may be what another is about to decode.
    for (const old of spill?.hasRoom ? this.kept : []) this.moveOut(old);
    block.place = spill?.find(block.id);
    if (block.place !== undefined) return;
    block.samples = decode();
    if (!block.samples) return;
    this.kept.add(block);
    this.bytes += block.samples.byteLength + OVERHEAD_BYTES;
    if (spill?.hasRoom) this.moveOut(block);
    for (const oldest of this.kept) {
      if (this.bytes <= this.mostBytes || this.kept.size <= FEWEST_BLOCKS) break;
      this.drop(oldest);
    }
  }

  private moveOut(block: Block): void {
    block.place = this.spill?.store(block.id, block.samples as Samples, block.plane);
    if (block.place !== undefined) this.drop(block);
  }

  private drop(block: Block): void {
    this.kept.delete(block);
    this.bytes -= (block.samples as Samples).byteLength + OVERHEAD_BYTES;
    block.samples = undefined;
  }
}

function copy(
  samples: Samples,
  first: number,
  step: number,
  { columns, rows }: Pick<Window, "columns" | "rows">,
  out: Float64Array,
  at: number,
  stride: number,
): void {
  for (let row = 0; row < rows; row++) {
    const from = first + row * step;
    const to = at + row * stride;
    for (let column = 0; column < columns; column++) out[to + column] = samples[from + column];
  }
}
