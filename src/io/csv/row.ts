import { viewOf } from "../files/buffers.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { readNumber } from "../json/read-number.js";
import { BACKSLASH, pointOf, QUOTE, skipNumber } from "../json/scan.js";
import { cellsOf, type Layout } from "./layout.js";

const [SPACE, APOSTROPHE] = [0x20, 0x27];

/** One row's cells. Those of a plain row are left where they lie, and become strings only if they are asked for. */
export class RowCells {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = viewOf(this.bytes);
  /** Of a plain row: where each cell starts and ends, within its quotes. */
  readonly bounds: Uint32Array;
  /** The cells of any other row. */
  texts: string[] | undefined;
  private readonly delimiter: number;

  constructor(private readonly layout: Layout) {
    this.bounds = new Uint32Array(2 * layout.width);
    this.delimiter = layout.delimiter.charCodeAt(0);
  }

  get length(): number {
    return this.texts ? this.texts.length : this.layout.width;
  }

  use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Takes a row of UTF-8 if it is plain: all its cells are there, with no doubled quote, padding or guard. */
  takePlain(start: number, end: number): boolean {
    const { bytes, bounds, delimiter } = this;
    // A reader of numbers looks a word ahead.
    if (this.layout.padded || end + 4 > bytes.length) return false;
    let at = start;
    for (let i = 0; i < bounds.length; i += 2, at++) {
      if (at > end) return false;
      const isQuoted = at < end && bytes[at] === QUOTE;
      if (isQuoted) at++;
      if (bytes[at] === APOSTROPHE || bytes[at] === SPACE) return false;
      bounds[i] = at;
      if (isQuoted) at = bytes.indexOf(QUOTE, at) >>> 0;
      else while (at < end && bytes[at] !== delimiter) at++;
      bounds[i + 1] = at;
      if (isQuoted && ++at !== end && (at > end || bytes[at] !== delimiter)) return false;
    }
    this.texts = undefined;
    return at === end + 1;
  }

  /** Takes any row. If that throws, it has no cells. */
  take(text: string): void {
    this.texts = [];
    this.texts = cellsOf(text, this.layout);
  }

  text(column: number): string {
    const { texts, bounds } = this;
    return texts ? (texts[column] ?? "") : this.bytes.toString("utf8", bounds[2 * column], bounds[2 * column + 1]);
  }

  /** The first byte of a plain row's cell, or 0. */
  initial(column: number): number {
    const start = this.bounds[2 * column];
    return this.texts || start === this.bounds[2 * column + 1] ? 0 : this.bytes[start];
  }

  /** Whether the cell is known to be digits with perhaps a sign and a point, as JSON would have them. */
  isPlainNumber(column: number): boolean {
    const start = this.bounds[2 * column];
    const end = this.bounds[2 * column + 1];
    return !this.texts && skipNumber(this.bytes, start) === end && pointOf(this.bytes, start, end) >= 0;
  }

  /** Reads such a cell into `values[index]`, and says whether it was one. */
  readPlainNumber(column: number, values: Float64Array, index: number): boolean {
    return this.isPlainNumber(column) && readNumber(this.bytes, this.view, this.bounds[2 * column], values, index) > 0;
  }

  /** Copies a plain row's cell as JSON, and says whether it could: text must not be empty, or need an escape. */
  copy(out: ByteWriter, column: number, isText: boolean): boolean {
    const { bytes, bounds } = this;
    const start = bounds[2 * column];
    const end = bounds[2 * column + 1];
    if (isText ? this.texts || start === end : !this.isPlainNumber(column)) return false;
    if (isText) {
      for (let at = start; at < end; at++)
        if (bytes[at] < SPACE || bytes[at] === QUOTE || bytes[at] === BACKSLASH) return false;
      out.byte(QUOTE);
    }
    out.copy(this.view, start, end);
    if (isText) out.byte(QUOTE);
    return true;
  }
}
