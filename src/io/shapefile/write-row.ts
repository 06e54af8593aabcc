import { NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import type { Column } from "../fields/schema.js";
import { viewOf } from "../files/buffers.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { ENTRY, JsonAttributes } from "../json/attributes.js";
import { valueText } from "../json/stringify.js";
import { NUMBER_BYTES, writeFixed } from "../text/decimal.js";
import { plainNumber } from "../text/values.js";
import { NULL, NUMBER, TRUE } from "../values/list.js";
import { ValueRows } from "../values/rows.js";
import { DbfAttributes } from "./dbf-attributes.js";
import { rowBytesOf, TEXT_BYTES } from "./dbf-header.js";
import type { ShapefileEncoding } from "./encoding.js";
import { copyJson, SPACE, writeBoolean, writeShort } from "./write-cell.js";

/** Writes the rows of a DBF. A null is a blank value, whatever its type. */
export class RowWriter {
  private readonly rowBytes: number;
  private readonly added: Field[];
  private values: (Float64Array | undefined)[] = [];
  /** The number of each column's key, or its place in a row of values. */
  private keys: number[] = [];
  /** Where rows are copied: the start and end of each stretch of the input's row that is kept. */
  private stretches: number[] | undefined;
  private readonly digits = viewOf(new Uint8Array(2 * NUMBER_BYTES));

  constructor(
    private readonly out: ByteWriter,
    private readonly encoding: ShapefileEncoding,
  ) {
    this.rowBytes = rowBytesOf(encoding.fields);
    this.added = encoding.fields.slice(encoding.columns.length);
  }

  /** Blanks a row for each feature, ready to be filled in. */
  begin(batch: Batch): void {
    const size = this.rowBytes * batch.count;
    this.out.reserve(size + 4);
    this.out.bytes.fill(SPACE, 0, size);
    this.values = this.added.map(({ name }) => batch.columns.get(name));
    const { attributes } = batch;
    if (attributes instanceof JsonAttributes)
      this.keys = this.encoding.columns.map(({ name, member }) => attributes.key(name, member ? 1 : 0).number);
    else if (attributes instanceof ValueRows)
      this.keys = this.encoding.columns.map(({ name, member }) => (member ? -1 : attributes.columnOf(name)));
  }

  /** Writes a feature's row, or leaves the row blank and returns the reason why it cannot be written. */
  write(batch: Batch, feature: number): GroundgridError | undefined {
    const { out, encoding } = this;
    const { attributes } = batch;
    const row = out.length++;
    let refusal: GroundgridError | undefined;
    if (encoding.copiesRows && attributes instanceof DbfAttributes) this.copyRow(attributes, feature);
    else if (attributes instanceof ValueRows) refusal = this.writeCells(batch, attributes, feature);
    else if (attributes instanceof JsonAttributes && !attributes.rows[feature])
      refusal = this.writeEntries(batch, attributes, feature);
    else {
      const [properties, members] = [attributes.properties(feature), attributes.members(feature)];
      for (const column of encoding.columns) {
        const value = (column.member ? members : properties)?.get(column.name) ?? null;
        if (value !== null) refusal ??= this.writeValue(batch, feature, column, value);
        out.length += column.width;
      }
    }
    for (let i = 0; i < this.added.length; i++) {
      const values = this.values[i];
      if (values && Number.isFinite(values[feature])) refusal ??= this.writeAdded(this.added[i], values, feature);
      out.length += this.added[i].width;
    }
    if (refusal) {
      out.bytes.fill(SPACE, row, out.length);
      out.length = row;
    }
    return refusal;
  }

  private copyRow(attributes: DbfAttributes, feature: number): void {
    this.stretches ??= keptStretches(attributes, this.encoding.columns);
    const { stretches } = this;
    const row = attributes.rowStart(feature);
    for (let i = 0; i < stretches.length; i += 2)
      this.out.copy(attributes.view, row + stretches[i], row + stretches[i + 1]);
  }

  private writeEntries(batch: Batch, attributes: JsonAttributes, feature: number): GroundgridError | undefined {
    const { columns } = this.encoding;
    let refusal: GroundgridError | undefined;
    const { bytes, view, entries } = attributes;
    attributes.locate(feature);
    for (let i = 0; i < columns.length; i++) {
      const at = attributes.entryOf(this.keys[i]);
      if (
        at >= 0 &&
        !copyJson(this.out, bytes, view, entries[at + ENTRY.valueStart], entries[at + ENTRY.valueEnd], columns[i])
      ) {
        const value = attributes.valueAt(at);
        if (value !== null) refusal ??= this.writeValue(batch, feature, columns[i], value);
      }
      this.out.length += columns[i].width;
    }
    return refusal;
  }

  private writeCells(batch: Batch, rows: ValueRows, feature: number): GroundgridError | undefined {
    const { out, keys } = this;
    const { columns } = this.encoding;
    const { bytes, numbers, places } = rows.values;
    let refusal: GroundgridError | undefined;
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const cell = feature * rows.fields.length + keys[i];
      const place = keys[i] < 0 ? NULL : places[cell];
      let isDone = place === NULL;
      if (place >= 0) isDone = copyJson(out, bytes, rows.view, rows.startOf(cell), rows.endOf(cell), column);
      else if (place === NUMBER) isDone = writeShort(out, numbers, cell, column);
      else isDone ||= writeBoolean(out, place === TRUE, column.type);
      if (!isDone) refusal ??= this.writeValue(batch, feature, column, rows.valueAt(cell) as Exclude<Value, null>);
      out.length += column.width;
    }
    return refusal;
  }

  private writeAdded(
    { name, type, width, decimals }: Field,
    values: Float64Array,
    feature: number,
  ): GroundgridError | undefined {
    const { length } = this.out;
    if (writeBoolean(this.out, values[feature] !== 0, type)) return undefined;
    const size = writeFixed(this.digits, 0, values, feature, decimals);
    if (size > width)
      return tooWide(name, `${values[feature]} needs more than the ${width} digits of its field`, "Write GeoJSON");
    this.out.length += width - size;
    this.out.copy(this.digits, 0, size);
    this.out.length = length;
    return undefined;
  }

  private writeValue(
    batch: Batch,
    feature: number,
    column: Column,
    value: Exclude<Value, null>,
  ): GroundgridError | undefined {
    const { bytes, length } = this.out;
    const { name, type, width, decimals } = column;
    let text = valueText(value);
    if (type === "boolean") text = value ? "T" : "F";
    else if (type === "date") text = text.replaceAll("-", "");
    else if (type === "number" && value instanceof NumberText)
      text = withDecimals(plainNumber(text), decimals).padStart(width);
    else if (text === "" || text.endsWith(" ")) {
      batch.warn(
        feature,
        "BLANKS_LOST",
        `A DBF pads text with blanks, so "" reads back as null, and blanks that end a value go. The field ${name} has such text.`,
      );
    }
    if (text.includes("\0"))
      return tooWide(name, "The text holds a NUL character, which ends a value in a DBF", "Write GeoJSON");

    const size = Buffer.byteLength(text);
    if (size > width) {
      if (!this.encoding.cutText)
        return tooWide(
          name,
          `The value takes ${size} bytes, and a DBF holds ${TEXT_BYTES}`,
          "Write GeoJSON, or pass --cut-text to cut it",
        );
      batch.warn(feature, "TEXT_CUT", `Text of the field ${name} is cut to ${TEXT_BYTES} bytes, as --cut-text allows.`);
    }
    bytes.write(text, length, width);
    return undefined;
  }
}

function withDecimals(text: string, decimals: number): string {
  if (decimals === 0 || /e/i.test(text)) return text;
  const point = text.indexOf(".");
  return point < 0 ? `${text}.${"0".repeat(decimals)}` : text.padEnd(point + 1 + decimals, "0");
}

function keptStretches({ fields }: DbfAttributes, columns: readonly Column[]): number[] {
  const kept = new Set(columns.map(({ name }) => name));
  const stretches: number[] = [];
  for (const { name, offset, width } of fields) {
    if (!kept.has(name)) continue;
    if (stretches.at(-1) === offset) stretches[stretches.length - 1] += width;
    else stretches.push(offset, offset + width);
  }
  return stretches;
}

function tooWide(field: string, found: string, wayOut: string): GroundgridError {
  return new GroundgridError("VALUE_NOT_STORABLE", `${found}. ${wayOut}.`, { field });
}
