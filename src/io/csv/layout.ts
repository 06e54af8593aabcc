// From the first rows of a CSV: its separator, its header, and how to cut the rest into cells.
import { isUtf8 } from "node:buffer";
import { GroundgridError, userError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { recycle } from "../files/buffers.js";
import { decodeMixed } from "../text/charsets.js";
import { shown, unguard } from "./cells.js";
import { Header } from "./header.js";
import { type RowBlock, RowScanner, splitCells } from "./rows.js";

/** How to know the header among the first rows. */
export interface Expected {
  matches(header: Header): boolean;
  /** A weaker sign, which counts only where no row `matches`. */
  failingThat?(header: Header): boolean;
  /** Ends the sentence "The file needs …". */
  description: string;
}

/** How to cut a row into cells. Plain data. */
export interface Layout {
  delimiter: string;
  width: number;
  /** Whether the file pads its cells with blanks, as its header shows. */
  padded: boolean;
}

export interface SampleRow {
  cells: string[];
  /** The positions of the cells that were in quotes. */
  quoted: Set<number>;
}

const DELIMITERS = [",", ";", "\t", "|"];
export const HEAD_BYTES = 256 * 1024;
const TITLE_ROWS = 50;
const SAMPLE_ROWS = 2000;

/** The first row that names the expected columns under any separator is the header. */
export function findLayout(
  head: Buffer,
  expected: Expected,
  { columns, warn }: { columns?: string[]; warn: Warn },
): { header: Header; headerRow: number; layout: Layout; sample: SampleRow[]; isSampleWhole: boolean } {
  let widest: string[] = [];
  const tests = [expected.matches, expected.failingThat].filter((test) => test !== undefined);
  for (const [matches, delimiter] of tests.flatMap((test) => DELIMITERS.map((each) => [test, each] as const))) {
    const rows = firstRows(head, delimiter);
    const cells = rows.slice(0, TITLE_ROWS).map(({ text }) => attempt(() => splitCells(text, delimiter)) ?? []);
    widest = cells.reduce((a, b) => (b.length > a.length ? b : a), widest);
    const at = columns ? -1 : cells.findIndex((names) => matches(new Header(names)));
    if (columns ? cells[0]?.length !== columns.length : at < 0) continue;
    if (columns && !tests.some((test) => test(new Header(columns))))
      throw new GroundgridError("BAD_OPTION", `--columns needs ${expected.description}.`);
    if (at > 0) warn("TITLE_SKIPPED", `The header is in row ${rows[at].number}. The text above it was passed over.`);

    const quotedNames = new Set<number>();
    const names = columns ?? splitCells(rows[at].text, delimiter, quotedNames);
    const padded = names.some((name, i) => !quotedNames.has(i) && name !== name.trim());
    const sample = rows.slice(at + 1).flatMap(({ text }) => {
      const quoted = new Set<number>();
      const found = attempt(() => cellsOf(text, { delimiter, width: names.length, padded }, quoted));
      return found ? [{ cells: found, quoted }] : [];
    });
    // Spreadsheets save columns that once held something as empty ones at the end.
    const isUsed = (name: string, i: number): boolean =>
      name.trim() !== "" || sample.some(({ cells }) => cells[i]?.trim());
    const width = names.findLastIndex(isUsed) + 1;
    const header = new Header(names.slice(0, width).map((name, i) => unguard(quotedNames.has(i) ? name : name.trim())));
    const isSampleWhole = head.length < HEAD_BYTES && rows.length < SAMPLE_ROWS;
    return {
      header,
      headerRow: columns ? 0 : rows[at].number,
      layout: { delimiter, width, padded },
      sample,
      isSampleWhole,
    };
  }
  const found = widest.length > 0 ? `Its widest row is ${widest.slice(0, 16).map(shown).join(", ")}.` : "It is empty.";
  if (columns)
    throw new GroundgridError(
      "BAD_CSV",
      `The first row does not have the ${columns.length} cells of --columns. ${found}`,
    );
  const wayOut = "For a file with no header, name its columns with --columns.";
  throw new GroundgridError(
    "BAD_CSV",
    `No header was found: the file needs ${expected.description}. ${found} ${wayOut}`,
  );
}

function firstRows(head: Buffer, delimiter: string): { text: string; number: number }[] {
  const scanner = new RowScanner(delimiter.charCodeAt(0), DEFAULT_LIMITS);
  const blocks = [...scanner.push(head)];
  blocks.push(attempt(() => scanner.finish(head.length < HEAD_BYTES)) ?? scanner.finish(false));
  return blocks
    .flatMap((block) => {
      const rows = rowTexts(block, () => {}).map((text, i) => ({ text, number: block.index[3 * i + 2] }));
      recycle(block.bytes);
      return rows;
    })
    .slice(0, SAMPLE_ROWS);
}

/** A faulty row is reported when it is read, not while the layout or the types are sought. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (caught) {
    userError(caught);
    return undefined;
  }
}

/** Each row of a block as text. `onGuess` hears of those that are not UTF-8. */
export function rowTexts({ bytes, index }: RowBlock, onGuess: (row: number) => void): string[] {
  const valid = isUtf8(bytes);
  const whole = valid ? bytes.toString() : "";
  return Array.from({ length: index.length / 3 }, (_, i) => {
    if (whole.length === bytes.length) return whole.slice(index[3 * i], index[3 * i + 1]);
    const row = bytes.subarray(index[3 * i], index[3 * i + 1]);
    if (valid || isUtf8(row)) return row.toString();
    onGuess(i);
    return decodeMixed(row);
  });
}

/** A row's cells. There are never more than the header has, and may be fewer. */
export function cellsOf(row: string, { delimiter, width, padded }: Layout, quoted?: Set<number>): string[] {
  const cells = splitCells(row, delimiter, quoted);
  while (cells.length > width && cells[cells.length - 1].trim() === "") cells.pop();
  if (cells.length > width) {
    const wayOut = `Put quotes round any cell that holds ${shown(delimiter)}, or name the extra columns.`;
    throw new GroundgridError("BAD_CSV", `The row has ${cells.length} cells, and the header ${width}. ${wayOut}`);
  }
  return padded || row.includes("'") ? cells.map((cell) => unguard(padded ? cell.trim() : cell)) : cells;
}
