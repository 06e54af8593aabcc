import { NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Field } from "../../core/layer.js";
import { COLUMN_TYPES, type ColumnType, INTEGER_BOUNDS, isReal } from "../fields/column-types.js";
import { ByteWriter } from "../files/byte-writer.js";
import { cellsOf, type JsonCells } from "../json/attribute-text.js";
import { ENTRY, JsonAttributes } from "../json/attributes.js";
import { readNumber } from "../json/read-number.js";
import { BACKSLASH, holds, QUOTE } from "../json/scan.js";
import { valueText } from "../json/stringify.js";
import { roundTo } from "../text/decimal.js";
import { RecordAttributes, type StoredField } from "./attributes.js";
import type { GpkgEncoding } from "./encoding.js";
import {
  isText,
  numberAt,
  Serial,
  sizeOf,
  writeBlob,
  writeInteger,
  writeLongInteger,
  writeReal,
  writeText,
} from "./sqlite/record.js";

/** What a column of integers has been given that its type does not hold. */
export const Widening = { None: 0, Int64: 1, Real: 2 } as const;

/** A value that a quick path leaves to the general one. */
const DECLINED = -1;
const NULL = 0x6e756c6c;

/** Appends the values of a feature's fields, by the quickest way that their source allows. */
export class CellWriter {
  /** By field, over the batch. */
  readonly widenings: Uint8Array;

  private readonly types: ColumnType[];
  /** By field: the bound of an integer, Infinity for a real number, and otherwise 0. */
  private readonly bounds: Float64Array;
  private batch!: Batch;
  private cells: JsonCells | undefined;
  private addedValues: (Float64Array | undefined)[] = [];
  /** How the batch's attributes know each column: by the number of a key, or the place among their fields, or -1. */
  private places: number[] = [];
  private readonly json = new ByteWriter();
  private readonly number = new Float64Array(1);

  constructor(
    private readonly out: ByteWriter,
    private readonly encoding: GpkgEncoding,
    private readonly added: readonly Field[],
  ) {
    this.types = encoding.types;
    this.widenings = new Uint8Array(this.types.length);
    this.bounds = Float64Array.from(this.types, (type) =>
      isReal(type) ? Number.POSITIVE_INFINITY : (INTEGER_BOUNDS[type] ?? 0),
    );
  }

  begin(batch: Batch): void {
    const { attributes } = batch;
    this.batch = batch;
    this.widenings.fill(Widening.None);
    this.addedValues = this.added.map(({ name }) => batch.columns.get(name));
    this.cells = cellsOf(attributes);
    const fields = this.cells?.fields ?? [];
    const byName = new Map(fields.map(({ name }, place) => [name, place]));
    this.places = this.encoding.columns.map(({ name, member }) =>
      attributes instanceof JsonAttributes
        ? attributes.key(name, member ? 1 : 0).number
        : member
          ? -1
          : (byName.get(name) ?? -1),
    );
  }

  /** Notes their serial types in `serials`, from `first` on. */
  write(feature: number, serials: Uint32Array, first: number): void {
    const { attributes } = this.batch;
    const { columns } = this.encoding;
    const { cells } = this;
    if (attributes instanceof RecordAttributes) {
      for (let i = 0; i < columns.length; i++) serials[first + i] = this.fromRecord(attributes, feature, i);
    } else if (attributes instanceof JsonAttributes && !attributes.rows[feature]) {
      attributes.locate(feature);
      for (let i = 0; i < columns.length; i++) serials[first + i] = this.fromEntry(attributes, feature, i);
    } else if (cells) {
      for (let i = 0; i < columns.length; i++) serials[first + i] = this.fromCell(cells, feature, i);
    } else {
      const [properties, members] = [attributes.properties(feature), attributes.members(feature)];
      for (const [i, { name, member }] of columns.entries())
        serials[first + i] = this.fromValue((member ? members : properties)?.get(name), feature, i);
    }
    for (let i = 0; i < this.added.length; i++) {
      const value = this.addedValues[i]?.[feature] ?? Number.NaN;
      serials[first + columns.length + i] = Number.isFinite(value)
        ? this.fromNumber(roundTo(value, this.added[i].decimals), columns.length + i)
        : Serial.Null;
    }
  }

  private fromRecord(attributes: RecordAttributes, feature: number, i: number): number {
    const field: StoredField | undefined = this.places[i] < 0 ? undefined : attributes.fields[this.places[i]];
    if (!field) return this.fromName(feature, i);
    const { cells, view } = attributes;
    const cell = attributes.cellOf(feature, field.place);
    const serial = cells[cell];
    const start = cells[cell + 1];
    const end = start + sizeOf(serial);
    if (serial === Serial.Null) return serial;
    const isKept =
      serial <= Serial.One
        ? (serial !== Serial.Real || this.bounds[i] === Number.POSITIVE_INFINITY) &&
          Math.abs(numberAt(view, serial, start)) < this.bounds[i]
        : isText(serial)
          ? this.bounds[i] === 0 && this.types[i] !== "boolean" && attributes.isPlainText(start, end)
          : serial >= Serial.Blob && this.types[i] === "binary";
    if (!isKept) return this.fromValue(attributes.value(feature, field), feature, i);
    this.out.copy(view, start, end);
    return serial;
  }

  private fromEntry(attributes: JsonAttributes, feature: number, i: number): number {
    const { entries } = attributes;
    const at = attributes.entryOf(this.places[i]);
    if (at < 0) return Serial.Null;
    const serial = this.fromJson(attributes, entries[at + ENTRY.valueStart], entries[at + ENTRY.valueEnd], i);
    return serial === DECLINED ? this.fromValue(attributes.valueAt(at), feature, i) : serial;
  }

  private fromCell(cells: JsonCells, feature: number, i: number): number {
    const { json } = this;
    if (this.places[i] < 0) return this.fromName(feature, i);
    json.length = 0;
    cells.writeJson(json, feature, this.places[i]);
    const end = json.length;
    // Numbers are read a word ahead.
    json.text("        ");
    const serial = this.fromJson(json, 0, end, i);
    if (serial !== DECLINED) return serial;
    const first = json.bytes[0];
    const isSimple = first === QUOTE || first === 0x74 || first === 0x66;
    return isSimple
      ? this.fromValue(JSON.parse(json.bytes.toString("utf8", 0, end)), feature, i)
      : this.fromName(feature, i);
  }

  private fromName(feature: number, i: number): number {
    const { attributes } = this.batch;
    const { name, member } = this.encoding.columns[i];
    return this.fromValue(
      (member ? attributes.members(feature) : attributes.properties(feature))?.get(name),
      feature,
      i,
    );
  }

  /** Nulls, plain text and numbers below 2⁵³, without making a string. */
  private fromJson({ bytes, view }: { bytes: Buffer; view: DataView }, start: number, end: number, i: number): number {
    if (end - start === 4 && view.getInt32(start) === NULL) return Serial.Null;
    if (this.bounds[i] > 0) {
      const isNumber = readNumber(bytes, view, start, this.number, 0) === end && Math.abs(this.number[0]) < 2 ** 53;
      return isNumber ? this.fromNumber(this.number[0], i) : DECLINED;
    }
    const type = this.types[i];
    if (type === "binary" || type === "boolean" || bytes[start] !== QUOTE || holds(bytes, start, end, BACKSLASH))
      return DECLINED;
    this.out.copy(view, start + 1, end - 1);
    return Serial.Text + 2 * (end - start - 2);
  }

  private fromValue(value: Value | undefined, feature: number, i: number): number {
    const { out } = this;
    const type = this.types[i];
    if (value === undefined || value === null) return Serial.Null;
    const takesNumbers = this.bounds[i] > 0 || type === "boolean";
    if (takesNumbers && typeof value === "boolean") return this.fromNumber(Number(value), i);
    if (takesNumbers && value instanceof NumberText && Number.isFinite(Number(value.text)))
      return this.fromDigits(value.text, feature, i);
    const text = valueText(value);
    if (type === "binary" && text.length % 2 === 0 && !/[^0-9a-f]/i.test(text))
      return writeBlob(out, Buffer.from(text, "hex"));
    if (takesNumbers) {
      const message = `"${text.slice(0, 40)}" in the field ${this.encoding.columns[i].name} is no ${COLUMN_TYPES[type].type}, and is kept as text.`;
      this.batch.warn(feature, "VALUE_KEPT_AS_TEXT", message);
    }
    return writeText(out, text);
  }

  private fromDigits(text: string, feature: number, i: number): number {
    const value = Number(text);
    if (Math.abs(value) < 2 ** 53 || !/^-?\d+$/.test(text)) return this.fromNumber(value, i);
    const whole = BigInt(text);
    if (!isReal(this.types[i]) && BigInt.asIntN(64, whole) === whole) {
      this.widenings[i] |= Widening.Int64;
      return writeLongInteger(this.out, whole);
    }
    if (BigInt(value) !== whole) {
      const message = `${text.slice(0, 40)} in the field ${this.encoding.columns[i].name} is stored as a real number, which keeps 15 digits. Write GeoJSON to keep them all.`;
      this.batch.warn(feature, "DIGITS_LOST", message);
    }
    return this.fromNumber(value, i);
  }

  private fromNumber(value: number, i: number): number {
    const bound = this.bounds[i];
    if (bound === Number.POSITIVE_INFINITY) return writeReal(this.out, value);
    if (!Number.isSafeInteger(value)) {
      this.widenings[i] |= Widening.Real;
      return writeReal(this.out, value);
    }
    if (bound > 0 ? value >= bound || value < -bound : value !== 0 && value !== 1) this.widenings[i] |= Widening.Int64;
    return writeInteger(this.out, value);
  }
}
