// Reads a table's b-tree in the order of its keys. Every page must account for all its bytes, and keys must rise within
// the bounds that their parents set, so damage can neither hide rows nor lead in a circle.
import { type Limits, limitError } from "../../../core/limits.js";
import { CHUNK_BYTES, recycle, takeBuffer } from "../../files/buffers.js";
import { ByteWriter } from "../../files/byte-writer.js";
import type { Chunk } from "../../format.js";
import {
  HEADER_BYTES,
  INTERIOR_HEADER_BYTES,
  LEAF_HEADER_BYTES,
  localBytes,
  PageType,
  readVarint,
  varintEnd,
} from "./layout.js";
import type { Pages } from "./pages.js";

/** The numbers in a chunk's index for each row: where its record starts and ends, and where its key is. */
export const INDEX_SIZE = 3;

const DEEPEST_TREE = 20;
const MOST_ROWS = 8192;

/** The children of a page, each with the keys that bound it: above `keys[i]`, and up to `keys[i + 1]`. */
interface Family {
  children: number[];
  keys: number[];
  /** The share of the table that comes before them, and that they hold. */
  before: number;
  share: number;
}

/** One pass over a table. */
export class TableWalk {
  /** The share of the table that has been read, and the rows. */
  progress = 0;
  rows = 0;

  private readonly out = new ByteWriter();
  private index: number[] = [];
  private overflowPages = 0;

  constructor(
    private readonly pages: Pages,
    private readonly root: number,
    private readonly limits: Limits,
  ) {}

  /** Whole leaves as the file has them, followed by the rows that overflow those, each in one piece. */
  *chunks(): Generator<Chunk> {
    const { out, pages } = this;
    const { pageBytes } = pages;
    for (const { children, keys, before, share } of this.leaves()) {
      for (let child = 0; child < children.length; ) {
        const start = out.length;
        const run = runAt(children, child, Math.ceil((CHUNK_BYTES - start) / pageBytes));
        out.reserve(run * pageBytes);
        pages.read(children[child], run, out.bytes, start);
        out.length += run * pageBytes;
        let isFull = false;
        for (let i = 0; i < run && !isFull; i++, child++) {
          this.addLeaf(children[child], start + i * pageBytes, keys[child], keys[child + 1]);
          isFull = out.length >= 2 * CHUNK_BYTES || this.index.length >= INDEX_SIZE * MOST_ROWS;
        }
        this.progress = before + (share * child) / children.length;
        if (isFull || out.length >= CHUNK_BYTES) yield this.take();
      }
    }
    pages.checkUnchanged();
    if (this.index.length > 0) yield this.take();
  }

  /** Whether the keys are 1, 2, 3 and so on. It yields now and then, for a caller with other things to do. */
  *hasCountingKeys(): Generator<void, boolean> {
    const { pages } = this;
    const bytes = takeBuffer(CHUNK_BYTES);
    try {
      let rows = 0;
      for (const { children } of this.leaves()) {
        for (let child = 0; child < children.length; ) {
          const run = runAt(children, child, CHUNK_BYTES / pages.pageBytes);
          pages.read(children[child], run, bytes);
          for (let page = 0; page < run * pages.pageBytes; page += pages.pageBytes, child++) {
            const cells = bytes.readUInt16BE(page + 3);
            const keyOf = (cell: number): number =>
              readVarint(bytes, varintEnd(bytes, page + bytes.readUInt16BE(page + LEAF_HEADER_BYTES + 2 * cell)));
            if (cells > 0 && (keyOf(0) !== rows + 1 || keyOf(cells - 1) !== rows + cells)) return false;
            rows += cells;
          }
        }
        yield;
      }
      return true;
    } finally {
      recycle(bytes);
    }
  }

  private take(): Chunk {
    const count = this.index.length / INDEX_SIZE;
    const chunk = { offset: this.rows - count, count, bytes: this.out.take(), index: new Uint32Array(this.index) };
    this.index = [];
    return chunk;
  }

  private *leaves(): Generator<Family> {
    const top = {
      children: [this.root],
      keys: [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY],
      before: 0,
      share: 1,
    };
    yield* this.below(top, 0, Buffer.alloc(this.pages.pageBytes + INTERIOR_HEADER_BYTES), new Set());
  }

  private *below(family: Family, depth: number, page: Buffer, seen: Set<number>): Generator<Family> {
    const { children, keys, before, share } = family;
    for (const [i, number] of children.entries()) {
      this.pages.read(number, 1, page);
      const header = number === 1 ? HEADER_BYTES : 0;
      if (i === 0 && page[header] === PageType.TableLeaf) return yield family;
      if (page[header] !== PageType.TableInterior || depth === DEEPEST_TREE || seen.has(number))
        throw this.damaged(number);
      seen.add(number);
      const each = share / children.length;
      const next: Family = { children: [], keys: [keys[i]], before: before + i * each, share: each };
      const cells = this.cellCount(number, page, 0, INTERIOR_HEADER_BYTES);
      let used = 0;
      for (let cell = 0; cell < cells; cell++) {
        const at = page.readUInt16BE(header + INTERIOR_HEADER_BYTES + 2 * cell);
        const key = readVarint(page, at + 4);
        if (at + 5 > this.pages.usable || key < next.keys[cell] || key > keys[i + 1]) throw this.damaged(number);
        next.children.push(page.readUInt32BE(at));
        next.keys.push(key);
        used += varintEnd(page, at + 4) - at;
      }
      next.children.push(page.readUInt32BE(header + 8));
      next.keys.push(keys[i + 1]);
      this.checkSpace(number, page, 0, used);
      yield* this.below(next, depth + 1, page, seen);
    }
  }

  private addLeaf(number: number, page: number, above: number, upTo: number): void {
    const { out, index } = this;
    const { usable } = this.pages;
    const header = page + (number === 1 ? HEADER_BYTES : 0);
    if (out.bytes[header] !== PageType.TableLeaf) throw this.damaged(number);
    const cells = this.cellCount(number, out.bytes, page, LEAF_HEADER_BYTES);
    const content = header + LEAF_HEADER_BYTES + 2 * cells;
    let used = 0;
    for (let cell = 0, last = above; cell < cells; cell++, this.rows++) {
      const { bytes } = out;
      const at = page + out.view.getUint16(header + LEAF_HEADER_BYTES + 2 * cell);
      if (at < content || at + 3 > page + usable) throw this.damaged(number);
      const size = readVarint(bytes, at);
      const keyAt = varintEnd(bytes, at);
      const key = readVarint(bytes, keyAt);
      const start = varintEnd(bytes, keyAt);
      const local = localBytes(size, usable);
      const end = start + local + (local < size ? 4 : 0);
      const rises = key > last || (key === last && !Number.isSafeInteger(key));
      if (!(size > 0 && end <= page + usable && rises && key <= upTo)) throw this.damaged(number);
      if (size > this.limits.featureBytes || local < size) this.checkSize(number, size);
      last = key;
      used += Math.max(4, end - at);
      const whole = local < size ? this.gather(number, start, local, size) : start;
      index.push(whole, whole + size, keyAt);
    }
    this.checkSpace(number, out.bytes, page, used);
  }

  private checkSize(number: number, size: number): void {
    const { pages, limits } = this;
    if (size > pages.count * pages.pageBytes) throw this.damaged(number);
    if (size <= limits.featureBytes) return;
    throw limitError("featureBytes", limits, `The row takes ${size} bytes`, pages.label).at({ feature: this.rows + 1 });
  }

  /** Appends a row that overflows its page, and returns where it starts. */
  private gather(number: number, start: number, local: number, size: number): number {
    const { out, pages } = this;
    const whole = out.length;
    out.reserve(size + pages.pageBytes);
    const { bytes, view } = out;
    bytes.copyWithin(whole, start, start + local);
    let next = view.getUint32(start + local);
    // Each page starts with the number of the next, which is read over the last four bytes so far.
    for (let at = whole + local - 4; at + 4 < whole + size; at += pages.usable - 4) {
      if (next < 2 || next > pages.count || ++this.overflowPages > pages.count) throw this.damaged(number);
      const kept = view.getUint32(at);
      pages.read(next, 1, bytes, at);
      next = view.getUint32(at);
      view.setUint32(at, kept);
    }
    if (next !== 0) throw this.damaged(number);
    out.length += size;
    return whole;
  }

  private cellCount(number: number, bytes: Buffer, page: number, headerBytes: number): number {
    const header = number === 1 ? HEADER_BYTES : 0;
    const cells = bytes.readUInt16BE(page + header + 3);
    if (header + headerBytes + 6 * cells > this.pages.usable || (cells === 0 && number !== this.root))
      throw this.damaged(number);
    return cells;
  }

  /** The cells, the free blocks and the fragments between them fill a page from where its content starts. */
  private checkSpace(number: number, bytes: Buffer, page: number, used: number): void {
    const { usable } = this.pages;
    const header = page + (number === 1 ? HEADER_BYTES : 0);
    let left = usable - (bytes.readUInt16BE(header + 5) || 65_536) - used - bytes[header + 7];
    for (let at = bytes.readUInt16BE(header + 1), last = 0; at !== 0; at = bytes.readUInt16BE(page + at)) {
      if (at <= last || at + 4 > usable) throw this.damaged(number);
      left -= bytes.readUInt16BE(page + at + 2);
      last = at;
    }
    if (left !== 0) throw this.damaged(number);
  }

  private damaged(page: number): Error {
    const after = this.rows > 0 ? `, after row ${this.rows} of its table` : "";
    return this.pages.damaged(`page ${page} is malformed${after}`);
  }
}

/** How many of the pages from `first` on follow one another in the file. */
function runAt(pages: readonly number[], first: number, most: number): number {
  let run = 1;
  while (run < most && pages[first + run] === pages[first] + run) run++;
  return run;
}
