import { GroundgridError, userError } from "../../core/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { recycle } from "../files/buffers.js";
import { type ByteSource, labelOf, openBytes, peek } from "../files/byte-source.js";
import { UTF8, WINDOWS_1252 } from "../text/charsets.js";
import { decodeText } from "../text/decode.js";
import { ANGLE_UNITS, type AngleUnit } from "./angles.js";
import type { Header } from "./header.js";
import { cellsOf, type Expected, findLayout, HEAD_BYTES, type Layout, rowTexts, type SampleRow } from "./layout.js";
import { type NumberStyle, numberStyle } from "./numbers.js";
import { type RowBlock, RowScanner } from "./rows.js";

/** What a CSV may leave open. */
export interface CsvOptions {
  /** The decimal mark, where the numbers do not show it. */
  decimal?: "point" | "comma";
  /** The unit of an angle that is a bare number. Default: degrees. */
  angles?: AngleUnit;
  /** The names of the columns, for a file that has no header. */
  columns?: string[];
  /** For a layer: the columns of x, y and perhaps z, where their names are not the usual ones. */
  xy?: string[];
}

export interface TableOptions extends CsvOptions {
  encoding?: string;
  label?: string;
  limits?: Limits;
  signal?: AbortSignal;
  warn: Warn;
}

export interface Row {
  number: number;
  cells: string[];
}

export interface Table {
  label: string;
  header: Header;
  layout: Layout;
  charset: string;
  bytes: ByteSource;
  sample: SampleRow[];
  /** Whether the sample is every row. */
  isSampleWhole: boolean;
  /** The style of numbers that these columns show, or failing that the separator or the rest of the table. */
  numberStyle(columns: readonly number[]): NumberStyle;
  /** The rows below the header, from the start. `last` promises that no pass follows. */
  blocks(last: boolean): AsyncIterable<RowBlock>;
  rows(last: boolean): AsyncIterable<Row[]>;
}

export const NOT_UTF8 = `The text is not UTF-8, and was read as ${WINDOWS_1252}. If letters are wrong, pass --encoding.`;
export const SHORT_ROW = "A row has fewer cells than the header. The rest were taken as empty.";

/** Opens a CSV, and finds its separator and its header. The caller closes `bytes`. */
export async function openTable(path: string, expected: Expected, options: TableOptions): Promise<Table> {
  checkOptions(options);
  const { label = labelOf(path), limits = DEFAULT_LIMITS, signal, encoding, warn } = options;
  const bytes = openBytes(path, { ...options, label, limits, signal });
  let charset = UTF8;
  const onCharset = (found: string): void => {
    charset = found;
  };
  const text = (last: boolean): AsyncIterable<Buffer> => decodeText(bytes.read(last), { encoding, onCharset });
  try {
    const head = await headOf(text(false));
    const { header, headerRow, layout, sample, isSampleWhole } = findLayout(head, expected, options);
    async function* blocks(last: boolean): AsyncGenerator<RowBlock> {
      const scanner = new RowScanner(layout.delimiter.charCodeAt(0), limits, headerRow);
      try {
        for await (const piece of text(last)) yield* scanner.push(piece);
        yield scanner.finish(true);
      } catch (caught) {
        throw userError(caught).at({ file: label });
      }
    }
    async function* rows(last: boolean): AsyncGenerator<Row[]> {
      for await (const block of blocks(last)) {
        const texts = rowTexts(block, () => warn("ENCODING_GUESSED", `${label}: ${NOT_UTF8}`));
        recycle(block.bytes);
        yield texts.map((row, i) => {
          const number = block.index[3 * i + 2];
          const cells = atRow(label, number, () => cellsOf(row, layout));
          if (cells.length < layout.width) warn("SHORT_ROW", `${label}: ${SHORT_ROW}`);
          return { number, cells };
        });
      }
    }
    const styleOf = (columns: readonly number[]): NumberStyle => {
      if (options.decimal) return { mark: options.decimal === "comma" ? "," : ".", grouped: true, named: true };
      const own = numberStyle(sample.flatMap(({ cells }) => columns.map((column) => cells[column] ?? "")));
      if (layout.delimiter === ",") return own ?? { mark: ".", grouped: false, named: false };
      return own ?? numberStyle(sample.flatMap(({ cells }) => cells)) ?? { mark: null, grouped: false, named: false };
    };
    return { label, header, layout, charset, bytes, sample, isSampleWhole, numberStyle: styleOf, blocks, rows };
  } catch (caught) {
    await bytes.close();
    throw userError(caught).at({ file: label });
  }
}

/** Runs a step, and places any error at a row. */
export function atRow<T>(file: string, row: number, step: () => T): T {
  try {
    return step();
  } catch (caught) {
    throw userError(caught).at({ file, row });
  }
}

async function headOf(pieces: AsyncIterable<Buffer>): Promise<Buffer> {
  const [head, all] = await peek(pieces, HEAD_BYTES);
  for await (const _ of all) break;
  return head.subarray(0, HEAD_BYTES);
}

function checkOptions({ decimal, angles }: CsvOptions): void {
  if (decimal !== undefined && decimal !== "point" && decimal !== "comma")
    throw new GroundgridError("BAD_OPTION", `--decimal takes point or comma, not "${decimal}".`);
  if (angles !== undefined && !ANGLE_UNITS.includes(angles))
    throw new GroundgridError("BAD_OPTION", `--angles takes ${ANGLE_UNITS.join(", ")}, not "${angles}".`);
}
