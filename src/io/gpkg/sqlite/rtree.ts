// Fills the three tables behind one of SQLite's R-trees, by Sort-Tile-Recursive packing. Rows are packed a run at
// a time, so only the boxes of the nodes are kept: one for 51 rows.
import { viewOf } from "../../files/buffers.js";
import { PageType } from "./layout.js";
import type { PageWriter } from "./page-writer.js";
import { RecordMaker } from "./record.js";
import { Page, TreeWriter } from "./tree-writer.js";

/** SQLite's most. */
const FAN = 51;
const CELL_BYTES = 24;
const RUN = 2 ** 18;
/** A small layer takes no more memory than this many need. */
const SHORT_RUN = 2 ** 12;
const ROOT = 1;
const NODES_PER_FLUSH = 512;

/** The root pages of the tables whose names end so. */
export type RtreeRoots = Record<"rowid" | "node" | "parent", number>;

/** Rows or nodes, in the order of their ids. A box is west, east, south and north. */
interface Entries {
  ids: ArrayLike<number>;
  boxes: Float32Array;
  count: number;
}

export class RtreeWriter {
  private readonly run = { ids: new Float64Array(SHORT_RUN), boxes: new Float32Array(4 * SHORT_RUN), count: 0 };
  /** The boxes of the nodes that have no parent yet, which are the latest. */
  private orphans: number[] = [];
  private lastNode = ROOT;

  private readonly tables: Record<keyof RtreeRoots, TreeWriter>;
  private readonly rootPage: number;
  private readonly records = new RecordMaker();
  private readonly node = new Uint8Array(4 + FAN * CELL_BYTES);
  private sorting = new BigUint64Array(0);

  constructor(private readonly pages: PageWriter) {
    this.tables = { rowid: new TreeWriter(pages), node: new TreeWriter(pages), parent: new TreeWriter(pages) };
    this.rootPage = this.tables.node.keepFirst(ROOT);
  }

  /** Then {@link packRun} must come before the next row. */
  get isFull(): boolean {
    return this.run.count === RUN;
  }

  /** Ids rise. The box is at `at` in `values`: west, south, east and north. */
  add(id: number, values: Float64Array, at: number): void {
    if (this.run.count === this.run.ids.length) this.lengthenRun();
    const { ids, boxes } = this.run;
    const i = this.run.count++;
    ids[i] = id;
    boxes[4 * i] = outwards(values[at], -1);
    boxes[4 * i + 1] = outwards(values[at + 2], 1);
    boxes[4 * i + 2] = outwards(values[at + 1], -1);
    boxes[4 * i + 3] = outwards(values[at + 3], 1);
  }

  async packRun(): Promise<void> {
    await this.pack(this.run, this.tables.rowid);
    this.run.count = 0;
  }

  async finish(): Promise<RtreeRoots> {
    const { tables, pages } = this;
    let top: Entries = this.run;
    let depth = 0;
    for (; top.count > FAN || (depth === 0 && this.orphans.length > 0); depth++) {
      await this.pack(top, depth === 0 ? tables.rowid : tables.parent);
      const count = this.orphans.length / 4;
      const ids = Array.from({ length: count }, (_, i) => this.lastNode - count + 1 + i);
      top = { ids, boxes: new Float32Array(this.orphans), count };
      this.orphans = [];
    }
    this.link(top, new Uint32Array(top.count).fill(ROOT), depth === 0 ? tables.rowid : tables.parent);
    this.fillNode(
      top,
      Uint32Array.from({ length: top.count }, (_, i) => i),
    );
    viewOf(this.node).setUint16(0, depth);
    const page = new Page(PageType.TableLeaf);
    page.add(pages, ROOT, this.records.of([null, this.node]));
    await pages.replace(this.rootPage, page.end());
    return { rowid: tables.rowid.finish(), node: tables.node.finish(), parent: tables.parent.finish() };
  }

  private lengthenRun(): void {
    const { run } = this;
    const { ids, boxes } = run;
    run.ids = new Float64Array(RUN);
    run.boxes = new Float32Array(4 * RUN);
    run.ids.set(ids);
    run.boxes.set(boxes);
  }

  /** Writes nodes that hold the entries, and notes in `links` which holds each. */
  private async pack(entries: Entries, links: TreeWriter): Promise<void> {
    const order = this.tiled(entries);
    const holders = new Uint32Array(entries.count);
    for (let first = 0; first < order.length; first += FAN) {
      const members = order.subarray(first, first + FAN);
      this.orphans.push(...this.fillNode(entries, members));
      this.tables.node.add(++this.lastNode, this.records.of([null, this.node]));
      for (let i = 0; i < members.length; i++) holders[members[i]] = this.lastNode;
      if (this.lastNode % NODES_PER_FLUSH === 0) await this.pages.flush();
    }
    this.link(entries, holders, links);
  }

  private link({ ids, count }: Entries, holders: Uint32Array, links: TreeWriter): void {
    // A null for the key, and an integer of three bytes or four.
    const record = Uint8Array.of(3, 0, 0, 0, 0, 0, 0);
    const view = viewOf(record);
    const size = this.lastNode < 2 ** 23 ? 3 : 4;
    record[2] = size;
    for (let i = 0; i < count; i++) {
      view.setInt32(3, holders[i] << (32 - 8 * size));
      links.add(ids[i], record, 0, 3 + size);
    }
  }

  /** Returns the box round its members. */
  private fillNode({ ids, boxes }: Entries, members: Uint32Array): number[] {
    const view = viewOf(this.node.fill(0));
    const box = [
      Number.POSITIVE_INFINITY,
      Number.NEGATIVE_INFINITY,
      Number.POSITIVE_INFINITY,
      Number.NEGATIVE_INFINITY,
    ];
    view.setUint16(2, members.length);
    for (let i = 0, at = 4; i < members.length; i++, at += CELL_BYTES) {
      const id = ids[members[i]];
      view.setInt32(at, Math.floor(id / 2 ** 32));
      view.setInt32(at + 4, id);
      for (let side = 0; side < 4; side++) {
        const value = boxes[4 * members[i] + side];
        view.setFloat32(at + 8 + 4 * side, value);
        if (side & 1 ? value > box[side] : value < box[side]) box[side] = value;
      }
    }
    return box;
  }

  /** The entries in strips from west to east, and each strip from south to north. */
  private tiled({ boxes, count }: Entries): Uint32Array {
    // A centre and a place make one integer, which the runtime sorts several times faster than with a comparator.
    if (this.sorting.length < count) this.sorting = new BigUint64Array(count);
    const pairs = this.sorting.subarray(0, count);
    const halves = new Int32Array(pairs.buffer);
    const floats = new Float32Array(pairs.buffer);
    const setCentres = (axis: number): void => {
      for (let i = 0; i < 2 * count; i += 2) {
        floats[i + 1] = boxes[4 * halves[i] + axis] + boxes[4 * halves[i] + axis + 1];
        halves[i + 1] ^= (halves[i + 1] >> 31) | 0x8000_0000;
      }
    };
    for (let i = 0; i < count; i++) halves[2 * i] = i;
    setCentres(0);
    pairs.sort();
    setCentres(2);
    const strip = FAN * Math.ceil(Math.sqrt(count / FAN));
    for (let first = 0; first < count; first += strip) pairs.subarray(first, first + strip).sort();
    const order = new Uint32Array(count);
    for (let i = 0; i < count; i++) order[i] = halves[2 * i];
    return order;
  }
}

/** A 32-bit float that is not on the wrong side of the value. */
function outwards(value: number, sign: number): number {
  const near = Math.fround(value);
  return sign * (near - value) >= 0 ? near : Math.fround(value + sign * (Math.abs(value) * 2 ** -23 + 2 ** -149));
}
