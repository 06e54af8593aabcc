import { userError } from "../../core/errors.js";
import { recycle } from "../files/buffers.js";
import { decodeMixed } from "../text/charsets.js";
import { attempt, cellsOf, rowTexts, type SampleRow } from "./layout.js";
import { BARE_MARK, judge, NOT_A_NUMBER, plainSpelling, spellingOf } from "./number-spelling.js";
import type { NumberStyle } from "./numbers.js";
import { attributeNumber } from "./read.js";
import type { RowBlock } from "./rows.js";
import type { Table } from "./table.js";

const [SPACE, QUOTE] = [0x20, 0x22];
const MOST_VALUES = 200_000;

/**
 * Which of these columns are numeric, judged by every row. That takes a pass, which ends as soon as none can be. Quotes
 * mark text, unless the file quotes its coordinates too: `x` is their column, or -1.
 */
export async function numericColumns(
  table: Table,
  columns: readonly number[],
  style: NumberStyle,
  x: number,
): Promise<Set<number>> {
  const scan = new TypeScan(table, columns, style, x);
  for (const row of table.sample) scan.addCells(row);
  try {
    for await (const block of table.isSampleWhole || scan.settle() ? [] : table.blocks(false)) {
      scan.addBlock(block);
      recycle(block.bytes);
      if (scan.settle()) break;
    }
    const verdicts = scan.spellings.map((found) => found && judge(found));
    const doubtful = columns.filter((column) => verdicts[column]?.startsWith("unless"));
    const onlyWholes = verdicts.map((verdict) => verdict === "unless wholes repeat");
    for (const column of await spellingTwice(table, doubtful, onlyWholes, style)) scan.spellings[column] = undefined;
  } catch (caught) {
    // Damage is reported by the pass that reads, after the rows before it.
    if (userError(caught).code === "ABORTED") throw caught;
  }
  scan.settle();
  return new Set(columns.filter((column) => scan.spellings[column]));
}

/** Of these columns, those in which one number is spelt two ways, or which have too many to tell. */
async function spellingTwice(
  table: Table,
  columns: readonly number[],
  onlyWholes: readonly boolean[],
  style: NumberStyle,
): Promise<number[]> {
  const open = new Map(columns.map((column) => [column, new Map<number, string>()]));
  for await (const block of columns.length > 0 ? table.blocks(false) : []) {
    for (const text of rowTexts(block, () => {})) {
      const cells = attempt(() => cellsOf(text, table.layout)) ?? [];
      for (const [column, seen] of open) {
        const cell = cells[column]?.trim() ?? "";
        const value = Number(attributeNumber(cell, style));
        if (onlyWholes[column] ? !Number.isInteger(value) : Number.isNaN(value)) continue;
        if ((seen.get(value) ?? cell) !== cell || seen.size > MOST_VALUES / columns.length) open.delete(column);
        // A copy, since a slice would keep its whole block alive.
        else if (!seen.has(value)) seen.set(value, Buffer.from(cell).toString());
      }
    }
    recycle(block.bytes);
    if (open.size === 0) break;
  }
  return columns.filter((column) => !open.has(column));
}

class TypeScan {
  /** By column, for those that may still be numeric. */
  readonly spellings: (Set<number> | undefined)[];
  private readonly latest: Int32Array;
  private readonly quotesAll: boolean;
  private width = 0;

  constructor(
    private readonly table: Table,
    columns: readonly number[],
    private readonly style: NumberStyle,
    x: number,
  ) {
    this.spellings = table.header.names.map(() => undefined);
    for (const column of columns) this.spellings[column] = new Set();
    this.latest = new Int32Array(table.layout.width).fill(NOT_A_NUMBER);
    this.quotesAll = table.sample.some((row) => this.isQuoted(x, row));
  }

  /** Drops the columns that have turned out to be text, and says whether that is all of them. */
  settle(): boolean {
    for (const [column, found] of this.spellings.entries())
      if (found && judge(found) === "text") this.spellings[column] = undefined;
    this.width = this.spellings.findLastIndex(Boolean) + 1;
    return this.width === 0;
  }

  addCells(row: SampleRow): void {
    for (const [column, found] of this.spellings.entries()) {
      const cell = row.cells[column] ?? "";
      if (found && cell.trim() !== "")
        found.add(!this.quotesAll && this.isQuoted(column, row) ? NOT_A_NUMBER : this.spellingOf(cell));
    }
  }

  addBlock({ bytes, index }: RowBlock): void {
    for (let at = 0; at < index.length; at += 3) {
      if (this.addPlainRow(bytes, index[at], index[at + 1])) continue;
      const quoted = new Set<number>();
      const text = decodeMixed(bytes.subarray(index[at], index[at + 1]));
      this.addCells({ cells: attempt(() => cellsOf(text, this.table.layout, quoted)) ?? [], quoted });
    }
  }

  /** {@link addCells} without cutting the row into strings. It declines a row with blanks before a cell, or odd quotes. */
  private addPlainRow(bytes: Buffer, start: number, end: number): boolean {
    const { spellings, latest, width } = this;
    const delimiter = this.table.layout.delimiter.charCodeAt(0);
    const mark = this.style.mark?.charCodeAt(0) ?? -1;
    for (let column = 0, at = start; column < width && at < end; column++, at++) {
      const first = at;
      const found = spellings[column];
      if (bytes[at] === SPACE || (bytes[at] === QUOTE && found)) return false;
      while (bytes[at] === QUOTE) at = bytes.indexOf(QUOTE, at + 1) + 1 || end;
      while (at < end && bytes[at] !== delimiter) at++;
      if (!found || at === first) continue;
      const spelling = plainSpelling(bytes, first, at, mark);
      if (spelling === latest[column]) continue;
      if (spelling !== undefined) {
        found.add(spelling);
        latest[column] = spelling;
        continue;
      }
      const cell = decodeMixed(bytes.subarray(first, at));
      if (cell.trim() !== "") found.add(this.spellingOf(cell));
    }
    return true;
  }

  private spellingOf(cell: string): number {
    const number = attributeNumber(cell, this.style);
    const spelling = number === undefined ? NOT_A_NUMBER : spellingOf(number);
    return spelling !== NOT_A_NUMBER && /[.,]\s*$/.test(cell) ? BARE_MARK : spelling;
  }

  private isQuoted(column: number, { cells, quoted }: SampleRow): boolean {
    return quoted.has(column) && !cells[column]?.includes(this.table.layout.delimiter);
  }
}
