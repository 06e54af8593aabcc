import { isUtf8 } from "node:buffer";
import { type Attributes, type Members, NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { COLUMN_TYPES, type ColumnType, isReal } from "../fields/column-types.js";
import { viewOf } from "../files/buffers.js";
import type { ByteWriter } from "../files/byte-writer.js";
import type { Chunk } from "../format.js";
import type { JsonCells } from "../json/attribute-text.js";
import { BACKSLASH, QUOTE } from "../json/scan.js";
import { stringifyValue, toPlain } from "../json/stringify.js";
import { writeNumber } from "../json/write-number.js";
import { decodeBytes, decodeMixed, UTF8 } from "../text/charsets.js";
import { shortText } from "../text/values.js";
import { readLongVarint, readVarint } from "./sqlite/layout.js";
import { type Cell, cellAt, isText, locateCells, numberAt, Serial, sizeOf } from "./sqlite/record.js";
import { INDEX_SIZE } from "./sqlite/walk.js";

export interface StoredField {
  name: string;
  /** Among the values of a record. */
  place: number;
  type?: ColumnType;
  /** The value where a record ends before this place. */
  fallback?: Cell;
}

/** What a table's records hold. Plain data. */
export interface RowLayout {
  fields: StoredField[];
  /** How many values a whole record has. */
  places: number;
  /** Where a feature's `id` comes from, if it has one: the row's key, or the value at a place. */
  id?: "key" | number;
  charset: string;
}

/** A serial type that no record has, for a value that is past the end of one. */
export const ABSENT = 10;

/** The rows of a table, left as records until a value is asked for. */
export class RecordAttributes implements Attributes, JsonCells {
  readonly fields: readonly StoredField[];
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = viewOf(this.bytes);
  /** The serial type and the start of each value: see {@link cellOf}. */
  cells: Uint32Array = new Uint32Array(0);

  private readonly isUtf8: boolean;
  private index: Uint32Array = new Uint32Array(0);
  private batch: Batch | undefined;
  private readonly byName: Map<string, StoredField>;
  private readonly number = new Float64Array(1);

  constructor(private readonly layout: RowLayout) {
    this.fields = layout.fields;
    this.isUtf8 = layout.charset === UTF8;
    this.byName = new Map(layout.fields.map((field) => [field.name, field]));
  }

  reset(batch: Batch, bytes: Buffer, { index, count }: Chunk): void {
    this.batch = batch;
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.index = index;
    const size = this.cellOf(count, 0);
    if (this.cells.length < size) this.cells = new Uint32Array(Math.ceil(1.25 * size));
  }

  /** Finds a row's values. Returns false if its record is damaged, and its values are then null. */
  locate(feature: number): boolean {
    const { index, cells } = this;
    const { places } = this.layout;
    const first = this.cellOf(feature, 0);
    const count = locateCells(
      this.bytes,
      index[INDEX_SIZE * feature],
      index[INDEX_SIZE * feature + 1],
      cells,
      first,
      places,
    );
    if (count < places)
      cells.fill(count < 0 ? Serial.Null : ABSENT, first + 2 * Math.max(0, count), first + 2 * places);
    return count >= 0;
  }

  cellOf(feature: number, place: number): number {
    return 2 * (feature * this.layout.places + place);
  }

  get(feature: number, name: string): unknown {
    const field = this.byName.get(name);
    if (!field) return undefined;
    const cell = this.cellOf(feature, field.place);
    const number = this.isNumber(this.cells[cell], field)
      ? numberAt(this.view, this.cells[cell], this.cells[cell + 1])
      : Number.NaN;
    return Number.isFinite(number) ? number : toPlain(this.value(feature, field));
  }

  properties(feature: number): Members {
    const properties: Members = new Map();
    for (const field of this.fields) properties.set(field.name, this.value(feature, field));
    return properties;
  }

  get hasMembers(): boolean {
    return this.layout.id !== undefined;
  }

  members(feature: number): Members | undefined {
    const { id } = this.layout;
    if (id === undefined) return undefined;
    if (id !== "key") return new Map([["id", this.value(feature, { name: "id", place: id })]]);
    const at = this.index[INDEX_SIZE * feature + 2];
    const key = readVarint(this.bytes, at);
    return new Map([["id", new NumberText(String(Number.isSafeInteger(key) ? key : readLongVarint(this.bytes, at)))]]);
  }

  writeJson(out: ByteWriter, feature: number, index: number): void {
    const field = this.fields[index];
    const cell = this.cellOf(feature, field.place);
    const serial = this.cells[cell];
    const start = this.cells[cell + 1];
    if (this.isNumber(serial, field)) {
      const { number } = this;
      number[0] = numberAt(this.view, serial, start);
      const size = Math.abs(number[0]);
      const isWhole = serial !== Serial.Real && !isReal(field.type);
      if (size < 1e7 || (isWhole && size < 1e15)) {
        writeNumber(out, number, 0, !isWhole);
        return;
      }
    } else if (isText(serial) && field.type === "text" && this.isPlainText(start, start + sizeOf(serial))) {
      out.byte(QUOTE);
      out.copy(this.view, start, start + sizeOf(serial));
      out.byte(QUOTE);
      return;
    }
    out.text(stringifyValue(this.value(feature, field)));
  }

  /** Whether it is ASCII and UTF-8's two-byte letters, and needs no escape in JSON. */
  isPlainText(start: number, end: number): boolean {
    const { bytes } = this;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte < 0x20 || byte === QUOTE || byte === BACKSLASH) return false;
      if (byte >= 0x80 && (byte < 0xc2 || byte > 0xdf || ++at === end || bytes[at] >> 6 !== 2)) return false;
    }
    return this.isUtf8;
  }

  /** SQLite lets any column hold any value, and one of another type is passed on as it is. */
  value(feature: number, field: StoredField): Value {
    const { type, name } = field;
    const cell = this.cell(feature, field);
    if (cell === null) return null;
    if (typeof cell === "object" || typeof cell === "string") {
      const text = typeof cell === "string" ? cell : Buffer.from(cell).toString("hex").toUpperCase();
      const held = type && COLUMN_TYPES[type].type;
      if (held === "number" || held === "boolean")
        this.batch?.warn(
          feature,
          "VALUE_KEPT_AS_TEXT",
          `"${text.slice(0, 40)}" in the field ${name} is no ${held}, and is kept as text.`,
        );
      return text;
    }
    if (type === "boolean" && (cell === 0 || cell === 1)) return cell === 1;
    if (Math.abs(Number(cell)) === Number.POSITIVE_INFINITY) {
      this.batch?.warn(
        feature,
        "INFINITY_AS_NULL",
        `The field ${name} holds an infinite number, which is read as null.`,
      );
      return null;
    }
    const text = String(cell);
    if (type === "text") return text;
    const isFraction = isReal(type) || this.cells[this.cellOf(feature, field.place)] === Serial.Real;
    return Number.isNaN(cell) ? null : new NumberText(isFraction && !/[.e]/.test(text) ? `${text}.0` : text);
  }

  private isNumber(serial: number, { type }: StoredField): boolean {
    return serial > Serial.Null && serial <= Serial.One && type !== "boolean" && type !== "text";
  }

  private cell(feature: number, field: StoredField): Cell {
    const { bytes } = this;
    const cell = this.cellOf(feature, field.place);
    const serial = this.cells[cell];
    const start = this.cells[cell + 1];
    if (serial === ABSENT) return field.fallback ?? null;
    if (!isText(serial)) return cellAt(bytes, this.view, serial, start);

    const end = start + sizeOf(serial);
    if (!this.isUtf8) return decodeBytes(bytes.subarray(start, end), this.layout.charset);
    let bits = 0;
    for (let at = start; at < end; at++) bits |= bytes[at];
    if (bits < 0x80) return shortText(bytes, start, end);
    const text = bytes.toString("utf8", start, end);
    if (!text.includes("\ufffd") || isUtf8(bytes.subarray(start, end))) return text;
    const message = `Text in the field ${field.name} is not valid UTF-8, and was read as Windows-1252. Pass --encoding with its code page.`;
    this.batch?.warn(feature, "ENCODING_MISMATCH", message);
    return decodeMixed(bytes.subarray(start, end));
  }
}
