import { GroundgridError } from "../../core/errors.js";
import { shown } from "./cells.js";

export type DecimalMark = "." | ",";

/** How a table writes its numbers. Plain data. */
export interface NumberStyle {
  /** Null where the table does not show it, or shows both. */
  mark: DecimalMark | null;
  /** Whether the other mark is known to set off thousands. */
  grouped: boolean;
  /** Whether the user named the mark. */
  named: boolean;
}

const SIMPLE = /^-?\d+(?:\.\d+)?$/;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** By decimal mark: a whole part, plain or in threes set off by one sign, then a fraction and an exponent. */
const FORMS = {
  ".": /^([+-]?)(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\3\d{3})*)(?:\.(\d*))?(e[+-]?\d+)?$/i,
  ",": /^([+-]?)(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\3\d{3})*)(?:,(\d*))?(e[+-]?\d+)?$/i,
};

/** A cell with the typographer's minus signs, spaces and apostrophes made plain. */
export function plainSigns(cell: string): string {
  return cell
    .trim()
    .replace(/[−–]/g, "-")
    .replace(/\s/g, " ")
    .replace(/[’′‘´]/g, "'");
}

/** Learns the style from cells that can be read only one way. */
export function numberStyle(cells: Iterable<string>): NumberStyle | undefined {
  const marks = new Set<DecimalMark>();
  let grouped = false;
  for (const cell of cells) {
    const text = plainSigns(cell);
    const [point, comma] = [digitsOf(text, "."), digitsOf(text, ",")];
    if ((point === undefined) === (comma === undefined)) continue;
    marks.add(point === undefined ? "," : ".");
    grouped ||= text.includes(point === undefined ? "." : ",");
  }
  return marks.size === 0 ? undefined : { mark: marks.size === 1 ? [...marks][0] : null, grouped, named: false };
}

/** The cell as JSON would write the number, digit for digit. Undefined where it is none, or could be either of two. */
export function numberText(cell: string, { mark, grouped, named }: NumberStyle): string | undefined {
  const text = plainSigns(cell);
  if (named && mark) return digitsOf(text, mark);
  if (!EITHER_WAY.test(text)) return digitsOf(text, ".") ?? digitsOf(text, ",");
  return mark && (grouped || text.includes(mark)) ? digitsOf(text, mark) : undefined;
}

export function readNumber(cell: string, style: NumberStyle): number {
  const value = Number(style.mark === "." && SIMPLE.test(cell) ? cell : numberText(cell, style));
  if (Number.isFinite(value)) return value;
  const text = plainSigns(cell);
  if (EITHER_WAY.test(text)) {
    const readings = `${text.replace(",", ".")} or ${text.replace(/[.,]/, "")}`;
    throw new GroundgridError(
      "BAD_CSV",
      `${shown(cell)} could be ${readings}. Pass --decimal point or --decimal comma.`,
    );
  }
  const mark = style.named ? ` with a decimal ${style.mark === "." ? "point" : "comma"}` : "";
  throw new GroundgridError("BAD_CSV", `${shown(cell)} is not a number${mark}. Correct the cell.`);
}

/** A number to so many decimals, and never "-0". */
export function writeNumber(value: number, decimals: number, mark: DecimalMark | null = "."): string {
  const text = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
  return mark === "," ? text.replace(".", ",") : text;
}

function digitsOf(text: string, mark: DecimalMark): string | undefined {
  const [, sign, whole, , fraction = "", exponent = ""] = FORMS[mark].exec(text) ?? [];
  if (whole === undefined || whole + fraction === "") return undefined;
  const digits = whole.replace(/\D/g, "").replace(/^0+/, "") || "0";
  return `${sign === "-" ? "-" : ""}${digits}${fraction && `.${fraction}`}${exponent}`;
}
