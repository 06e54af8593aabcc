import { NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Kind } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Field, FieldType, Layer } from "../../core/layer.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import { uniqueNames } from "../fields/names.js";
import { type Schema, valueText } from "../fields/schema.js";
import { viewOf } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Encoded, EncodeOptions, Encoder } from "../format.js";
import { NUMBER_BYTES, writeExact, writeFixed } from "../text/decimal.js";
import { writeCell, writeRow } from "./cells.js";
import { WKT, Z } from "./coordinates.js";
import { Header, warnOfReplacedFields } from "./header.js";
import { writeWkt } from "./wkt.js";
import { WrittenTypes } from "./written-types.js";

export interface CsvEncoding {
  header: string;
  /** The columns of the geometry: x, y and perhaps z for points, and WKT for all else. */
  geometry: "xy" | "xyz" | "wkt";
  decimals: number | null;
  columns: { name: string; member?: boolean; type: FieldType }[];
  delimiter: string;
}

/** Text that a reader would take for a number, or for nothing, unless it is in quotes. */
const NEEDS_QUOTES = /^(?:[+-]?[\d.][\d. e+-]*)?$/i;

export async function csvEncoding(
  layer: Layer,
  schema: () => Promise<Schema>,
  { decimals, warn, tabs }: EncodeOptions,
): Promise<CsvEncoding> {
  const { kinds, hasZ, hasM, columns: all } = await schema();
  const onlyPoints = !hasM && kinds.every((count, kind) => count === 0 || kind <= Kind.Point);
  const geometry = onlyPoints ? (hasZ ? "xyz" : "xy") : "wkt";
  const added = (layer.added ?? []).map(({ name }) => name);
  const replaced = all.filter(({ name, member }) => !member && added.includes(name)).map(({ name }) => name);
  warnOfReplacedFields(replaced, warn);
  warnOfLostMembers(layer, warn);
  const columns = all.filter(({ name, member }) => member || !added.includes(name));

  // An attribute must not pass for a coordinate when the file is read again.
  const reserved = new Header(geometry === "wkt" ? WKT : ["x", "y", ...Z, ...WKT]);
  const wanted = [...columns.map(({ name }) => name), ...added];
  const names = uniqueNames(wanted, { isReserved: (name) => reserved.has(name) });
  const renamed = wanted.flatMap((name, i) => (name === names[i] ? [] : [`${name} is now ${names[i]}`]));
  if (renamed.length > 0) warn("FIELD_RENAMED", `To keep the CSV's columns apart, ${renamed.join(", ")}.`);
  const delimiter = tabs ? "\t" : ",";
  const header = writeRow([...(geometry === "wkt" ? ["WKT"] : geometry), ...names], delimiter);
  return {
    header,
    geometry,
    decimals,
    delimiter,
    columns: columns.map(({ name, member, type }) => ({ name, member, type })),
  };
}

export function csvEncoder({ geometry, decimals, columns, delimiter }: CsvEncoding, layer: Layer): Encoder {
  const written = new WrittenTypes(columns.map(({ type }) => type));
  const out = new ByteWriter();
  const digits = Buffer.alloc(2 * NUMBER_BYTES);
  const view = viewOf(digits);
  const numberText = (values: Float64Array, index: number, places: number | null): string => {
    if (!Number.isFinite(values[index])) return "";
    const end = places === null ? writeExact(view, 0, values, index) : writeFixed(view, 0, values, index, places);
    return digits.toString("latin1", 0, end);
  };
  const ordinate = (values: Float64Array, index: number, horizontal: boolean): string =>
    numberText(values, index, horizontal ? decimals : null);

  function geometryCells(batch: Batch, feature: number): string {
    if (geometry === "wkt") return `"${writeWkt(batch, feature, ordinate) || "POINT EMPTY"}"`;
    const v = batch.vertexOf(feature);
    if (v === batch.vertexOf(feature + 1)) return delimiter.repeat(geometry.length - 1);
    const xy = `${ordinate(batch.xy, 2 * v, true)}${delimiter}${ordinate(batch.xy, 2 * v + 1, true)}`;
    return geometry === "xy" ? xy : `${xy}${delimiter}${batch.z ? ordinate(batch.z, v, false) : ""}`;
  }
  function addedCell(batch: Batch, feature: number, field: Field): string {
    const values = batch.columns.get(field.name);
    if (!values || Number.isNaN(values[feature])) return "";
    return field.type === "boolean" ? String(values[feature] !== 0) : numberText(values, feature, field.decimals);
  }

  return (batch: Batch): Encoded => {
    let count = 0;
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      try {
        let row = geometryCells(batch, feature);
        const [properties, members] = [batch.attributes.properties(feature), batch.attributes.members(feature)];
        for (let i = 0; i < columns.length; i++) {
          const value = (columns[i].member ? members : properties)?.get(columns[i].name);
          written.add(i, value);
          row += delimiter + valueCell(value, delimiter);
        }
        for (const field of layer.added ?? []) row += delimiter + addedCell(batch, feature, field);
        // A row of empty cells is no row to a reader.
        if (/^[,\t"]*$/.test(row)) row = `NaN${delimiter}NaN${row.slice(1)}`;
        out.text(`${row}\n`);
        count++;
      } catch (caught) {
        batch.reject(feature, userError(caught));
      }
    }
    return { count, buffers: [out.take(), written.take(out)] };
  };
}

function valueCell(value: Value | undefined, delimiter: string): string {
  if (value === null || value === undefined) return "";
  if (value instanceof NumberText) return value.text;
  const text = valueText(value);
  return writeCell(text, delimiter, NEEDS_QUOTES.test(text));
}
