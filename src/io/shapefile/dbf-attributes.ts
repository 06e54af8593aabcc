import { isUtf8 } from "node:buffer";
import { type Attributes, type Members, NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { viewOf } from "../files/buffers.js";
import type { ByteWriter } from "../files/byte-writer.js";
import type { JsonCells } from "../json/attribute-text.js";
import { areDigits, readNumber } from "../json/read-number.js";
import { BACKSLASH, MINUS, POINT, QUOTE, ZERO } from "../json/scan.js";
import { stringifyValue, toPlain } from "../json/stringify.js";
import { decodeBytes, UTF8, WINDOWS_1252 } from "../text/charsets.js";
import { isCalendarDate, shortText } from "../text/values.js";
import { cutCharacterBytes } from "./dbf-charset.js";
import { BINARY_BYTES, type DbfField } from "./dbf-header.js";

/** The numbers in a chunk's index for each feature: where its shape starts and ends, and where its row starts. */
export const INDEX_SIZE = 3;

const SPACE = 0x20;
const EIGHT_SPACES = Buffer.alloc(8, SPACE).readDoubleLE();
const NUMBER = /^([+-]?)0*(?=\d|[.,]\d)(\d*)(?:[.,](\d*))?(?:[ed]([+-]?\d+))?$/i;
/** Stars for a value that did not fit, and how C libraries print NaN. */
const NO_NUMBER = /^(?:[*.?-]+|[+-]?(?:nan(?:\(ind\))?|1\.#(?:QNAN|IND)0*))$/i;
const JULIAN_DAY_OF_1970 = 2_440_588;

/** The rows of a dBASE table, left as bytes until a value is asked for. */
export class DbfAttributes implements Attributes, JsonCells {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = viewOf(this.bytes);
  private index: Uint32Array = new Uint32Array(0);
  private batch: Batch | undefined;
  private readonly byName: Map<string, DbfField>;
  private readonly number = new Float64Array(1);

  constructor(
    readonly fields: readonly DbfField[],
    private readonly charset: string,
  ) {
    this.byName = new Map(fields.map((field) => [field.name, field]));
  }

  reset(batch: Batch, bytes: Buffer, index: Uint32Array): void {
    this.batch = batch;
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.index = index;
  }

  withFields(choose: (fields: readonly DbfField[]) => DbfField[]): DbfAttributes {
    const chosen = new DbfAttributes(choose(this.fields), this.charset);
    chosen.reset(this.batch as Batch, this.bytes, this.index);
    return chosen;
  }

  rowStart(feature: number): number {
    return this.index[INDEX_SIZE * feature + 2];
  }

  get(feature: number, name: string): unknown {
    const field = this.byName.get(name);
    if (!field) return undefined;
    if (field.letter === "N") {
      let at = this.rowStart(feature) + field.offset;
      const end = at + field.width;
      while (at < end && this.bytes[at] === SPACE) at++;
      if (readNumber(this.bytes, this.view, at, this.number, 0) === end) return this.number[0];
    }
    return toPlain(this.value(feature, field));
  }

  properties(feature: number): Members {
    const properties: Members = new Map();
    for (const field of this.fields) properties.set(field.name, this.value(feature, field));
    return properties;
  }

  members(): undefined {
    return undefined;
  }

  writeJson(out: ByteWriter, feature: number, index: number): void {
    const field = this.fields[index];
    const start = this.rowStart(feature) + field.offset;
    out.reserve(field.width + 8);
    const end =
      field.letter === "C"
        ? this.copyText(out, start, field)
        : field.letter === "N"
          ? this.copyNumber(out, start, field)
          : -1;
    if (end >= 0) out.length = end;
    else out.text(stringifyValue(this.value(feature, field)));
  }

  /** Text that needs no escape, in ASCII or in UTF-8's two-byte letters. Returns where it ends, or -1 for other text. */
  private copyText({ bytes: to, length }: ByteWriter, start: number, { width }: DbfField): number {
    const { bytes } = this;
    const end = this.trimmedEnd(start, width);
    let at = length + 1;
    for (let from = start; from < end; from++) {
      const byte = bytes[from];
      if (byte < SPACE || byte === QUOTE || byte === BACKSLASH) return -1;
      to[at++] = byte;
      if (byte < 0x80) continue;
      if (this.charset !== UTF8 || byte < 0xc2 || byte > 0xdf || ++from === end || bytes[from] >> 6 !== 2) return -1;
      to[at++] = bytes[from];
    }
    to[length] = to[at] = QUOTE;
    return end > start ? at + 1 : -1;
  }

  private copyNumber(out: ByteWriter, first: number, { width, decimals }: DbfField): number {
    const { bytes } = this;
    let start = first;
    while (start + 4 <= first + width && this.view.getInt32(start) === 0x20202020) start += 4;
    while (start < first + width && bytes[start] === SPACE) start++;
    const end = this.plainEnd(start, first + width, decimals);
    if (end < 0) return -1;
    out.copy(this.view, start, end);
    return out.length;
  }

  private trimmedEnd(start: number, width: number): number {
    const { bytes, view } = this;
    let end = start + width;
    while (end >= start + 8 && view.getFloat64(end - 8, true) === EIGHT_SPACES) end -= 8;
    while (end > start && (bytes[end - 1] === SPACE || bytes[end - 1] === 0)) end--;
    return end;
  }

  private value(feature: number, field: DbfField): Value {
    const { bytes } = this;
    let start = this.rowStart(feature) + field.offset;
    if (BINARY_BYTES[field.letter] === field.width) return this.binary(field.letter, start);
    const padding = this.trimmedEnd(start, field.width);
    // What follows a NUL is left over from an earlier value.
    let bits = 0;
    let end = start;
    for (; end < padding && bytes[end] !== 0; end++) bits |= bytes[end];
    while (end > start && bytes[end - 1] === SPACE) end--;
    if (end === start) return null;
    if (field.type === "text")
      return bits < 0x80 ? shortText(bytes, start, end) : this.decode(feature, field, bytes.subarray(start, end));

    while (bytes[start] === SPACE) start++;
    const kept = field.type === "number" ? this.plainEnd(start, end, field.decimals) : -1;
    if (kept >= 0) return new NumberText(shortText(bytes, start, kept));
    const text = bytes.toString("latin1", start, end);
    const value =
      field.type === "number" ? numberOf(text, field.decimals) : field.type === "date" ? dateOf(text) : booleanOf(text);
    if (value !== undefined) return value;
    this.batch?.warn(
      feature,
      "VALUE_KEPT_AS_TEXT",
      `"${text}" in the field ${field.name} is no ${field.type}, and is kept as text.`,
    );
    return text;
  }

  /** {@link numberOf} for digits that are already JSON, as nearly all are: where they end, or -1 for others. */
  private plainEnd(start: number, end: number, decimals: number): number {
    const { bytes, view } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let point = first;
    while (point < end && (bytes[point] - ZERO) >>> 0 <= 9) point++;
    if (point === first || (bytes[first] === ZERO && point > first + 1)) return -1;
    if (decimals === 0) return point === end ? end : -1;
    if (point + 2 > end || bytes[point] !== POINT) return -1;
    let at = point + 1;
    while (at + 4 <= end && areDigits(view.getInt32(at, true))) at += 4;
    for (; at < end; at++) if ((bytes[at] - ZERO) >>> 0 > 9) return -1;
    let kept = end;
    while (kept > point + 2 && bytes[kept - 1] === ZERO) kept--;
    return kept;
  }

  private decode(feature: number, field: DbfField, bytes: Buffer): string {
    const { charset } = this;
    const text = decodeBytes(bytes, charset);
    if (!text.includes("\ufffd") || (charset === UTF8 && isUtf8(bytes))) return text;
    const whole = bytes.subarray(0, bytes.length - cutCharacterBytes(bytes));
    if (charset === UTF8 && bytes.length === field.width && isUtf8(whole)) {
      this.batch?.warn(
        feature,
        "TEXT_WAS_CUT",
        `Text in the field ${field.name} ends in half a character, which is shown as \ufffd.`,
      );
      return text;
    }
    const taken = charset === UTF8 ? "was read as Windows-1252" : "has \ufffd for what could not be read";
    this.batch?.warn(
      feature,
      "ENCODING_MISMATCH",
      `Text in the field ${field.name} is not valid ${charset}, and ${taken}. Pass --encoding with the table's code page.`,
    );
    return charset === UTF8 ? decodeBytes(bytes, WINDOWS_1252) : text;
  }

  private binary(letter: string, at: number): Value {
    const { view } = this;
    if (letter === "T") {
      const day = view.getInt32(at, true);
      const time = new Date((day - JULIAN_DAY_OF_1970) * 86_400_000 + view.getInt32(at + 4, true));
      return day === 0 || Number.isNaN(time.getTime()) ? null : time.toISOString().replace(/(\.000)?Z$/, "");
    }
    const value =
      letter === "I"
        ? view.getInt32(at, true)
        : letter === "B"
          ? view.getFloat64(at, true)
          : Number(view.getBigInt64(at, true)) / 1e4;
    return Number.isFinite(value) ? new NumberText(String(value)) : null;
  }
}

/** The digits as JSON spells them. Zeros that only pad the decimals go, but a real number keeps one. */
function numberOf(text: string, decimals: number): Value | undefined {
  const match = NUMBER.exec(text);
  if (!match) return NO_NUMBER.test(text) ? null : undefined;
  const [, sign, whole, fraction = "", exponent] = match;
  const kept = fraction.replace(/0+$/, "") || (decimals > 0 && exponent === undefined ? "0" : "");
  return new NumberText(
    `${sign === "-" ? "-" : ""}${whole || "0"}${kept && `.${kept}`}${exponent ? `e${exponent}` : ""}`,
  );
}

function dateOf(text: string): Value | undefined {
  if (/^[0*\s]+$/.test(text)) return null;
  // GDAL writes a date as a number, so an early year loses its zeros. Other short spellings could mean several days.
  const day = text.length === 7 || text === "10101" ? text.padStart(8, "0") : text;
  const date = day.length === 8 ? `${day.slice(0, 4)}-${day.slice(4, 6)}-${day.slice(6)}` : day;
  return isCalendarDate(date) ? date : undefined;
}

function booleanOf(text: string): Value | undefined {
  return /^[TY1]/i.test(text) ? true : /^[FN0]/i.test(text) ? false : /^[?*]/.test(text) ? null : undefined;
}
