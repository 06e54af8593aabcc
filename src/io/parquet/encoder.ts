// A batch as one page of each column. hyparquet-writer would encode a row group at a time on the main thread, from
// arrays of JavaScript values. Pages that are made here, on every thread, leave it the headers and the footer.
import { crc32 } from "node:zlib";
import { ByteWriter as ThriftWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { type Batch, Kind } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { type ColumnType, INTEGER_BOUNDS, isReal } from "../fields/column-types.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Encoded, Encoder } from "../format.js";
import { AttributeText } from "../json/attribute-text.js";
import { ENTRY, JsonAttributes } from "../json/attributes.js";
import { readNumber } from "../json/read-number.js";
import { BACKSLASH, holds, QUOTE } from "../json/scan.js";
import { valueText } from "../json/stringify.js";
import { roundTo } from "../text/decimal.js";
import { WkbWriter } from "../wkb/write.js";
import type { ParquetEncoding } from "./encoding.js";
import { Snappy } from "./snappy.js";
import { writeNumber, writeValue, writeVarint } from "./write-values.js";

/** The doubles that tell the sink of each page. `marks` is a geometry's set of kinds, or a time's `Times`. */
export const NOTE = { bytes: 0, plainBytes: 1, nulls: 2, least: 3, most: 4, marks: 5, size: 6 } as const;
/** Added to a kind that has Z, for its bit in `marks`. */
export const WITH_Z = 8;
const [LETTER_F, LETTER_N, LETTER_T] = [0x66, 0x6e, 0x74];

/** Its buffers are the pages, and a note on each. */
export function encoder(encoding: ParquetEncoding, layer: Layer): Encoder {
  const writer = new PageWriter(encoding, layer);
  return (batch) => writer.encode(batch);
}

class PageWriter {
  private readonly pages = new ByteWriter();
  private readonly out = new ByteWriter();
  private readonly packed = new ByteWriter();
  private readonly snappy = new Snappy();
  private readonly text = new AttributeText();
  private readonly wkb: WkbWriter;
  private readonly number = new Float64Array(1);
  /** The features to write. */
  private rows: number[] = [];
  private notes: number[] = [];
  private marks = 0;
  /** Of the page that is being written: its values so far, and where its levels and its values start. */
  private present = 0;
  private levels = 0;
  private values = 0;

  constructor(
    private readonly encoding: ParquetEncoding,
    private readonly layer: Layer,
  ) {
    this.wkb = new WkbWriter(this.out, encoding.decimals);
  }

  encode(batch: Batch): Encoded {
    const { attributes: given } = batch;
    const attributes = given instanceof JsonAttributes && given.rows.length === 0 ? given : this.text.copy(batch);
    // Columns are written one after another, so a feature that a later one refuses means starting again.
    for (let refused = -1; refused < batch.rejected.size; ) {
      refused = batch.rejected.size;
      this.pages.length = 0;
      this.notes = [];
      this.rows = [];
      for (let feature = 0; feature < batch.count; feature++) if (!batch.isRejected(feature)) this.rows.push(feature);
      if (this.rows.length > 0) this.writeColumns(batch, attributes);
    }
    if (this.rows.length > 0) this.writeGeometry(batch);
    return {
      count: this.rows.length,
      buffers: [this.pages.take(), new Uint8Array(Float64Array.from(this.notes).buffer)],
    };
  }

  private writeColumns(batch: Batch, attributes: JsonAttributes): void {
    const { rows } = this;
    const { columns, types } = this.encoding;
    const keys = columns.map(({ name, member }) => attributes.key(name, member ? 1 : 0).number);
    const entries = new Int32Array(rows.length * keys.length);
    for (let row = 0; row < rows.length; row++) {
      attributes.locate(rows[row]);
      for (let i = 0; i < keys.length; i++) entries[i * rows.length + row] = attributes.entryOf(keys[i]);
    }
    for (let i = 0; i < columns.length; i++) this.writeField(batch, attributes, i, entries.subarray(i * rows.length));
    for (const [i, { name, decimals }] of (this.layer.added ?? []).entries()) {
      const [values, type] = [batch.columns.get(name), types[columns.length + i]];
      this.begin(type);
      for (let row = 0; values && row < rows.length; row++) {
        if (!Number.isFinite(values[rows[row]])) continue;
        if (type === "boolean") this.bit(values[rows[row]] === 1);
        else writeNumber(this.out, type, roundTo(values[rows[row]], decimals));
        this.filled(row);
      }
      this.end(type);
    }
  }

  private writeField(batch: Batch, attributes: JsonAttributes, column: number, entryOfRow: Int32Array): void {
    const { out, rows, number } = this;
    const { bytes, view, entries } = attributes;
    const type = this.encoding.types[column];
    const isNumber = isReal(type) || type in INTEGER_BOUNDS;
    const onTime = (kind: number): void => {
      this.marks |= kind;
    };
    this.begin(type);
    for (let row = 0; row < rows.length; row++) {
      const at = entryOfRow[row];
      if (at < 0) continue;
      const start = entries[at + ENTRY.valueStart];
      const end = entries[at + ENTRY.valueEnd];
      if (bytes[start] === LETTER_N) continue;
      let fits = true;
      if (type === "text" && bytes[start] === QUOTE && !holds(bytes, start, end, BACKSLASH)) {
        writeNumber(out, "int32", end - start - 2);
        out.copy(view, start + 1, end - 1);
      } else if (type === "boolean") {
        fits = bytes[start] === LETTER_T || bytes[start] === LETTER_F;
        this.bit(bytes[start] === LETTER_T);
      } else if (isNumber && readNumber(bytes, view, start, number, 0) === end && Math.abs(number[0]) < 2 ** 53) {
        fits = writeNumber(out, type, number[0]);
      } else fits = this.writeOther(batch, attributes, rows[row], column, at, onTime);
      if (fits) this.filled(row);
      else this.refuse(batch, rows[row], column, valueText(attributes.valueAt(at) ?? ""));
    }
    this.end(type);
  }

  private writeOther(
    batch: Batch,
    attributes: JsonAttributes,
    feature: number,
    column: number,
    at: number,
    onTime: (kind: number) => void,
  ): boolean {
    const type = this.encoding.types[column];
    const value = attributes.valueAt(at) ?? "";
    const text = valueText(value);
    if (isReal(type) && /^-?\d{16,300}$/.test(text) && BigInt(Number(text)) !== BigInt(text)) {
      const message = `${text.slice(0, 40)} in the field ${this.encoding.columns[column].name} is stored as a real number, which keeps 15 digits. Write GeoJSON to keep them all.`;
      batch.warn(feature, "DIGITS_LOST", message);
    }
    return writeValue(this.out, type, value, onTime);
  }

  private refuse(batch: Batch, feature: number, column: number, text: string): void {
    const reason = `The value ${text.slice(0, 40)} does not fit the type that its field declares, ${this.encoding.types[column]}. Write GeoJSON or a GeoPackage.`;
    batch.reject(
      feature,
      new GroundgridError("VALUE_NOT_STORABLE", reason, { field: this.encoding.columns[column].name }),
    );
  }

  private writeGeometry(batch: Batch): void {
    const { out, rows, wkb } = this;
    const { m } = batch;
    const boxes = batch.scratch("boxes", 4 * rows.length);
    batch.m = null;
    wkb.begin(batch);
    wkb.runs = [];
    this.begin("binary");
    for (let row = 0; row < rows.length; row++) {
      const feature = rows[row];
      if (batch.kinds[feature] === Kind.Null) continue;
      writeNumber(out, "int32", 0);
      const start = out.length;
      wkb.write(batch, feature);
      out.view.setInt32(start - 4, out.length - start, true);
      for (let side = 0; side < 4; side++) boxes[4 * row + side] = wkb.box[side];
      this.marks |= 1 << (batch.kinds[feature] + (wkb.hasZ ? WITH_Z : 0));
      this.filled(row);
      if (m?.subarray(batch.vertexOf(feature), batch.vertexOf(feature + 1)).some(Number.isFinite))
        batch.warn(
          feature,
          "M_DROPPED",
          "GeoParquet 1.1 has no place for M values, so they are left out. Write a GeoPackage to keep them.",
        );
    }
    this.end("binary", Number.NaN, Number.NaN, wkb.runs);
    batch.m = m;

    for (let side = 0; side < 4; side++) {
      let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
      this.begin("float64");
      for (let row = 0; row < rows.length; row++) {
        if (batch.kinds[rows[row]] === Kind.Null) continue;
        const value = boxes[4 * row + side];
        const isEmpty = !Number.isFinite(value);
        writeNumber(out, "float64", isEmpty ? Number.NaN : value);
        this.filled(row);
        if (!isEmpty && value < least) least = value;
        if (!isEmpty && value > most) most = value;
      }
      this.end("float64", least, most);
    }
  }

  /** A page starts with one packed run of a bit for each row, which is set where the row has a value. */
  private begin(type: ColumnType): void {
    const { out } = this;
    const groups = Math.ceil(this.rows.length / 8);
    out.length = 0;
    out.reserve(12 + 2 * groups);
    out.length = 4;
    writeVarint(out, 2 * groups + 1);
    this.levels = out.length;
    this.values = out.length += groups;
    out.view.setInt32(0, out.length - 4, true);
    out.bytes.fill(0, this.levels, this.values + (type === "boolean" ? groups : 0));
    this.present = this.marks = 0;
  }

  private bit(value: boolean): void {
    if (value) this.out.bytes[this.values + (this.present >> 3)] |= 1 << (this.present & 7);
  }

  private filled(row: number): void {
    this.out.bytes[this.levels + (row >> 3)] |= 1 << (row & 7);
    this.present++;
  }

  private end(type: ColumnType, least = Number.NaN, most = Number.NaN, runs?: number[]): void {
    const { out, pages, rows } = this;
    if (type === "boolean") out.length += Math.ceil(this.present / 8);
    const step = type === "float64" || type === "int64" || type === "datetime" ? 8 : 1;
    this.packed.length = 0;
    this.snappy.compress(out, [0, this.values, 1].concat(runs ?? [this.values, out.length, step]), this.packed);
    const packed = this.packed.bytes.subarray(0, this.packed.length);
    const header = new ThriftWriter(64);
    writePageHeader(header, {
      type: "DATA_PAGE",
      uncompressed_page_size: out.length,
      compressed_page_size: packed.length,
      crc: crc32(packed) | 0,
      data_page_header: {
        num_values: rows.length,
        encoding: "PLAIN",
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });
    pages.append(header.getBytes());
    pages.append(packed);
    this.notes.push(
      header.offset + packed.length,
      header.offset + out.length,
      rows.length - this.present,
      least,
      most,
      this.marks,
    );
  }
}
