import { NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Kind } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Field, FieldType, Layer } from "../../core/layer.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import { uniqueNames } from "../fields/names.js";
import type { Schema } from "../fields/schema.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Encoded, EncodeOptions, Encoder } from "../format.js";
import { COMMA, QUOTE } from "../json/scan.js";
import { valueText } from "../json/stringify.js";
import { writeCell, writeRow } from "./cells.js";
import { WKT, Z } from "./coordinates.js";
import { Header, warnOfReplacedFields } from "./header.js";
import { writeValue, writeWkt } from "./write-wkt.js";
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

/** Text that surely needs neither quotes nor a guard, as most is. */
const WORDS = /^[A-Za-zÀ-ÿ][\wÀ-ÿ ./-]*(?<! )$/;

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
  const mark = delimiter.charCodeAt(0);

  function writeGeometry(batch: Batch, feature: number): void {
    if (geometry === "wkt") {
      out.byte(QUOTE);
      writeWkt(out, batch, feature, decimals);
      out.byte(QUOTE);
      return;
    }
    const vertex = batch.vertexOf(feature);
    const isPlaced = vertex < batch.vertexOf(feature + 1);
    if (isPlaced) writeValue(out, batch.xy, 2 * vertex, decimals);
    out.byte(mark);
    if (isPlaced) writeValue(out, batch.xy, 2 * vertex + 1, decimals);
    if (geometry === "xy") return;
    out.byte(mark);
    if (isPlaced && batch.z) writeValue(out, batch.z, vertex, null);
  }
  function writeAdded({ type, decimals }: Field, values: Float64Array | undefined, feature: number): void {
    out.byte(mark);
    if (!values || Number.isNaN(values[feature])) return;
    if (type === "boolean") out.text(String(values[feature] !== 0));
    else writeValue(out, values, feature, decimals);
  }
  /** A row of empty cells is no row to a reader. */
  function fillIfEmpty(start: number): void {
    for (let at = start; at < out.length; at++)
      if (out.bytes[at] !== COMMA && out.bytes[at] !== mark && out.bytes[at] !== QUOTE) return;
    const rest = out.bytes.toString("latin1", start + 1, out.length);
    out.length = start;
    out.text(`NaN${delimiter}NaN${rest}`);
  }

  return (batch: Batch): Encoded => {
    const added = layer.added ?? [];
    const values = added.map(({ name }) => batch.columns.get(name));
    let count = 0;
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      const start = out.length;
      try {
        writeGeometry(batch, feature);
        const properties = batch.attributes.properties(feature);
        const members = batch.attributes.members(feature);
        for (let i = 0; i < columns.length; i++) {
          const value = (columns[i].member ? members : properties)?.get(columns[i].name);
          written.add(i, value);
          out.byte(mark);
          out.text(valueCell(value, delimiter));
        }
        for (let i = 0; i < added.length; i++) writeAdded(added[i], values[i], feature);
        fillIfEmpty(start);
        out.byte(0x0a);
        count++;
      } catch (caught) {
        out.length = start;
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
  if (WORDS.test(text)) return text;
  return writeCell(text, delimiter, NEEDS_QUOTES.test(text));
}
