// Builds b-trees from the bottom up, from rows that come in the order of their keys.
import {
  HEADER_BYTES,
  INTERIOR_HEADER_BYTES,
  LEAF_HEADER_BYTES,
  localBytes,
  PageType,
  varintBytes,
  writeVarint,
} from "./layout.js";
import { PAGE_BYTES, PageWriter } from "./page-writer.js";

/** One more than this fit any page, whatever their keys. */
const CHILDREN = 260;
const MOST_LOCAL_IN_INDEX = Math.floor(((PAGE_BYTES - 12) * 64) / 255) - 23;
/** Below this, a loop is quicker than a call into the runtime. */
const SHORT_RECORD = 32;

const SPILL = Buffer.alloc(PAGE_BYTES);

type Child = [page: number, key: number];

/** A page that is being filled: its list of cells from the front, and the cells from the back. */
export class Page {
  readonly bytes: Buffer = Buffer.alloc(PAGE_BYTES);
  private cells = 0;
  private content = PAGE_BYTES;
  private readonly list: number;

  constructor(
    private readonly type: number,
    private readonly header = 0,
  ) {
    this.list = header + (type === PageType.TableInterior ? INTERIOR_HEADER_BYTES : LEAF_HEADER_BYTES);
  }

  /** Adds a row, or with no key an entry of an index, unless the page is too full. */
  add(pages: PageWriter, key: number | undefined, source: Uint8Array, start = 0, end: number = source.length): boolean {
    const { bytes } = this;
    const size = end - start;
    const local = localBytes(size, PAGE_BYTES, key === undefined ? MOST_LOCAL_IN_INDEX : undefined);
    const needed = varintBytes(size) + (key === undefined ? 0 : varintBytes(key)) + local + (local < size ? 4 : 0);
    if (this.list + 2 * this.cells + 2 + needed > this.content) return false;
    let at = writeVarint(bytes, this.place(needed), size);
    if (key !== undefined) at = writeVarint(bytes, at, key);
    if (local < SHORT_RECORD) for (let i = 0; i < local; i++) bytes[at + i] = source[start + i];
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, local), at);
    if (local < size) bytes.writeUInt32BE(overflow(pages, source, start + local, end), at + local);
    return true;
  }

  addChildren(children: readonly Child[]): this {
    for (const [page, key] of children.slice(0, -1))
      writeVarint(this.bytes, this.bytes.writeUInt32BE(page, this.place(4 + varintBytes(key))), key);
    this.bytes.writeUInt32BE(children[children.length - 1][0], this.header + 8);
    return this;
  }

  /** Its bytes, which hold until the next row is added. That starts a new page. */
  end(): Buffer {
    const { bytes, header } = this;
    bytes[header] = this.type;
    bytes.writeUInt16BE(this.cells, header + 3);
    bytes.writeUInt16BE(this.content, header + 5);
    bytes.fill(0, this.list + 2 * this.cells, this.content);
    this.cells = 0;
    this.content = PAGE_BYTES;
    return bytes;
  }

  private place(size: number): number {
    const at = this.list + 2 * this.cells++;
    this.content -= size;
    this.bytes[at] = this.content >> 8;
    this.bytes[at + 1] = this.content;
    return this.content;
  }
}

/** Writes one table. It holds a page for each level of the tree, and no more. */
export class TreeWriter {
  private readonly leaf = new Page(PageType.TableLeaf);
  private readonly levels: Child[][] = [];
  private lastKey = 0;
  private isLeafEmpty = true;

  constructor(private readonly pages: PageWriter) {}

  add(key: number, source: Uint8Array, start = 0, end: number = source.length): void {
    while (!this.leaf.add(this.pages, key, source, start, end)) this.endLeaf();
    this.lastKey = key;
    this.isLeafEmpty = false;
  }

  /** Starts the table with a leaf that holds one row, which is not known yet. Returns the page for it. */
  keepFirst(key: number): number {
    const page = this.pages.add();
    this.adopt(0, [page, key]);
    return page;
  }

  /** Returns the root's page. */
  finish(): number {
    const top = this.top();
    return top.length === 1 ? top[0][0] : this.pages.add(new Page(PageType.TableInterior).addChildren(top).end());
  }

  /** Returns the root as page 1 holds it, after room for the file's header. */
  finishAsFirstPage(): Buffer {
    return new Page(PageType.TableInterior, HEADER_BYTES).addChildren(this.top()).end();
  }

  private top(): Child[] {
    const { levels } = this;
    if (levels.length === 0 || !this.isLeafEmpty) this.endLeaf();
    for (let level = 0; level < levels.length - 1; level++) this.endInterior(level, levels[level].length);
    return levels[levels.length - 1];
  }

  private endLeaf(): void {
    this.adopt(0, [this.pages.add(this.leaf.end()), this.lastKey]);
  }

  /** Two children are held back, since SQLite refuses a page with only one. */
  private adopt(level: number, child: Child): void {
    this.levels[level] ??= [];
    if (this.levels[level].push(child) === CHILDREN + 2) this.endInterior(level, CHILDREN);
  }

  private endInterior(level: number, count: number): void {
    const children = this.levels[level].splice(0, count);
    const page = this.pages.add(new Page(PageType.TableInterior).addChildren(children).end());
    this.adopt(level + 1, [page, children[count - 1][1]]);
  }
}

/** Returns the first page of the chain. */
function overflow(pages: PageWriter, source: Uint8Array, start: number, end: number): number {
  const first = PageWriter.after(pages.count);
  for (let at = start; at < end; at += PAGE_BYTES - 4) {
    const stop = Math.min(end, at + PAGE_BYTES - 4);
    SPILL.writeUInt32BE(stop < end ? PageWriter.after(PageWriter.after(pages.count)) : 0);
    SPILL.set(source.subarray(at, stop), 4);
    pages.add(SPILL.fill(0, 4 + stop - at));
  }
  return first;
}
