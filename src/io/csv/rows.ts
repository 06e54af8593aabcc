// RFC 4180, and what people write besides: any line end, blanks round a quoted cell, and a bare quote as in 45°30'15".
import { GroundgridError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { CHUNK_BYTES } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";

const [LF, CR, SPACE, QUOTE, HASH] = [0x0a, 0x0d, 0x20, 0x22, 0x23];
const [CELL_START, PLAIN, QUOTED, CLOSED] = [0, 1, 2, 3];

/** Keeps a block of very short rows from making a very large batch. */
const MOST_ROWS = 8192;
const LONG_CELL = 16;

/** Whole rows, alone in their ArrayBuffer. */
export interface RowBlock {
  bytes: Buffer;
  /** For each row: where it starts, where it ends, and its number as a spreadsheet counts. */
  index: Uint32Array;
}

/** Finds the rows in pieces of UTF-8. Empty rows and `#` comments are counted, and left out. */
export class RowScanner {
  private readonly out = new ByteWriter();
  private index: number[] = [];
  private state = CELL_START;
  private row = 1;
  private rowStart = 0;
  private filled = false;
  private divided = false;
  private afterCr = false;

  /** Rows up to `skip` are left out too. */
  constructor(
    private readonly delimiter: number,
    private readonly limits: Limits,
    private readonly skip = 0,
  ) {}

  *push(piece: Buffer): Generator<RowBlock> {
    for (let from = 0; from < piece.length; ) {
      const to = this.scan(piece, from);
      this.out.append(piece.subarray(from, to));
      from = to;
      this.checkLength(this.out.length);
      if (this.isFull()) yield this.take();
    }
  }

  /** The rows that are whole so far. With `atEnd`, the last one needs no line end. */
  finish(atEnd: boolean): RowBlock {
    if (atEnd && this.state === QUOTED) {
      const reason = "A quote opens a cell and is never closed. Close it, or copy the file again if it was cut short.";
      throw new GroundgridError("BAD_CSV", reason, { row: this.row });
    }
    if (atEnd) this.endRow(this.out.length, this.out.bytes[this.rowStart]);
    return this.take();
  }

  /** Reads on until the piece ends or the block is full, and returns how far it came. */
  private scan(piece: Buffer, from: number): number {
    const { delimiter } = this;
    const shift = this.out.length - from;
    let { state } = this;
    let at = from;
    let run = 0;
    if (this.afterCr && piece[at] === LF) this.rowStart = ++at + shift;
    this.afterCr = false;
    while (at < piece.length) {
      const byte = piece[at++];
      if (byte === QUOTE && state !== PLAIN) {
        state = state === QUOTED ? CLOSED : QUOTED;
        run = 0;
      } else if (state === QUOTED) {
        this.filled = true;
        // A long cell, such as a geometry, is passed by the runtime's search.
        if (++run < LONG_CELL) continue;
        const close = piece.indexOf(QUOTE, at);
        at = close < 0 ? piece.length : close;
      } else if (byte === delimiter) {
        state = CELL_START;
        this.divided = true;
      } else if (byte > SPACE) {
        state = PLAIN;
        this.filled = true;
        // Once a row is known to have a separator, only the last one before a quote or a blank matters.
        if (!this.divided) continue;
        const rest = at;
        while (at < piece.length && piece[at] > QUOTE) at++;
        if (at > rest && piece[at - 1] === delimiter) state = CELL_START;
      } else if (byte === LF || byte === CR) {
        const first = this.rowStart < this.out.length ? this.out.bytes[this.rowStart] : piece[this.rowStart - shift];
        this.endRow(at - 1 + shift, first);
        state = CELL_START;
        if (byte === CR && piece[at] === LF) at++;
        else this.afterCr = byte === CR && at === piece.length;
        this.rowStart = at + shift;
        if (this.isFull()) break;
      } else if (byte !== SPACE || state === CLOSED) state = PLAIN;
    }
    this.state = state;
    return at;
  }

  private endRow(end: number, firstByte: number): void {
    this.checkLength(end);
    const comment = firstByte === HASH && !this.divided;
    if (this.filled && !comment && this.row > this.skip) this.index.push(this.rowStart, end, this.row);
    this.row++;
    this.rowStart = end;
    this.filled = this.divided = false;
  }

  private checkLength(end: number): void {
    if (end - this.rowStart <= this.limits.featureBytes) return;
    const found = `The row runs to ${end - this.rowStart} bytes or more (is a quote left open?)`;
    throw limitError("featureBytes", this.limits, found).at({ row: this.row });
  }

  private isFull(): boolean {
    return this.rowStart >= CHUNK_BYTES || this.index.length >= 3 * MOST_ROWS;
  }

  private take(): RowBlock {
    const all = this.out.take();
    this.out.append(all.subarray(this.rowStart));
    const block = { bytes: all.subarray(0, this.rowStart), index: Uint32Array.from(this.index) };
    this.rowStart = 0;
    this.index = [];
    return block;
  }
}

/** A row's cells without their quotes. `quoted` gets the positions of those that had them. */
export function splitCells(row: string, delimiter: string, quoted?: Set<number>): string[] {
  if (!row.includes('"')) return row.split(delimiter);
  const cells: string[] = [];
  for (let start = 0; start <= row.length; ) {
    let open = start;
    while (row[open] === " ") open++;
    let close = start;
    if (row[open] === '"') {
      close = row.indexOf('"', open + 1);
      while (close >= 0 && row[close + 1] === '"') close = row.indexOf('"', close + 2);
    }
    const next = row.indexOf(delimiter, close);
    const end = next < 0 ? row.length : next;
    if (row[open] !== '"') cells.push(row.slice(start, end));
    else if (close >= 0 && row.slice(close + 1, end).trim() === "") {
      quoted?.add(cells.length);
      cells.push(row.slice(open + 1, close).replaceAll('""', '"'));
    } else {
      const found = `Cell ${cells.length + 1} goes on after its closing quote.`;
      throw new GroundgridError("BAD_CSV", `${found} Inside a quoted cell, write a quote twice.`);
    }
    start = end + 1;
  }
  return cells;
}
