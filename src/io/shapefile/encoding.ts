import { Kind } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Field, Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { warnOfChangedColumns } from "../fields/changed-columns.js";
import { uniqueNames } from "../fields/names.js";
import { replacementMessage } from "../fields/replaced.js";
import type { Column, Schema } from "../fields/schema.js";
import type { EncodeOptions } from "../format.js";
import { UTF8 } from "../text/charsets.js";
import { encodeText, NAME_BYTES, rowBytesOf, TEXT_BYTES } from "./dbf-header.js";
import { FAMILY_OF_KIND, Family } from "./layout.js";

/** Offsets in a shapefile are signed 32-bit numbers for most readers. */
const PART_BYTES = 2 ** 31 - 1;
/** A DBF counts the bytes of its header and of a row in 16 bits. */
const MOST_FIELDS = 2046;
const MOST_ROW_BYTES = 65_535;
/** ArcGIS's own limits. */
const MOST_PORTABLE_FIELDS = 255;
const MOST_PORTABLE_ROW_BYTES = 4000;
const PORTABLE_NAME = /^\p{L}[\p{L}\p{M}\p{Nd}_]*$/u;
/** GDAL reads a wider field, and any with decimals, as doubles, which hold 15 digits. */
const INTEGER_WIDTH = 18;
const DOUBLE_DIGITS = 15;
/** As text a number keeps its exponent, which its width did not count. */
const EXPONENT_BYTES = 6;

export interface ShapefileEncoding {
  type: number;
  decimals: number | null;
  /** The input's columns, by their own names. */
  columns: Column[];
  /** Those and then the added ones, as the DBF names them. */
  fields: Field[];
  charset: string;
  /** The input is a DBF with these very columns, so values are copied as bytes. */
  copiesRows: boolean;
  cutText: boolean;
  partBytes: number;
}

export function shapefileEncoding(layer: Layer, schema: Schema, options: EncodeOptions): ShapefileEncoding {
  const { warn } = options;
  const added = layer.added ?? [];
  const copiesRows = schema.dbfCharset !== undefined;
  const charset = schema.dbfCharset ?? UTF8;
  const isReplaced = ({ name, member }: Column): boolean =>
    !member && added.some((field) => field.name === name.toLowerCase());
  const replaced = schema.columns.find(isReplaced);
  if (replaced) warn("FIELD_REPLACED", replacementMessage(replaced.name));
  const kept = schema.columns.filter((column) => !isReplaced(column));
  const columns = copiesRows ? kept : kept.map(fitted);

  const names = uniqueNames(
    columns.map(({ name }) => name),
    {
      fit: (name, suffixBytes) => fitName(name, NAME_BYTES - suffixBytes, charset),
      ignoreCase: true,
      isReserved: (name) => added.some((field) => field.name === name.toLowerCase()),
    },
  );
  const fields = [...columns.map((column, i) => ({ ...column, name: names[i] })), ...added];
  if (fields.length > MOST_FIELDS || rowBytesOf(fields) > MOST_ROW_BYTES) {
    const reason = `The layer has ${fields.length} fields, of ${rowBytesOf(fields)} bytes a row, and a DBF holds at most ${MOST_FIELDS} fields and ${MOST_ROW_BYTES} bytes. Write GeoJSON.`;
    throw new GroundgridError("VALUE_NOT_STORABLE", reason, { file: layer.file });
  }
  warnOfChangedColumns("shapefile", `A DBF's field names are unique in ${NAME_BYTES} bytes`, columns, names, warn);
  const long = names.filter((_, i) => !copiesRows && hasLongIntegers(kept[i]));
  if (long.length > 0)
    warn(
      "FIELDS_AS_TEXT",
      `These fields hold more digits than GDAL and QGIS read from a DBF's number, and are written as text: ${long.join(", ")}.`,
    );
  warnOfArcGisLimits(fields, warn);
  const { decimals, cutText = false, partBytes = PART_BYTES } = options;
  return {
    type: shapeType(schema),
    decimals,
    columns,
    fields,
    charset,
    copiesRows,
    cutText,
    partBytes: Math.min(partBytes, PART_BYTES),
  };
}

/** The type that most features have. The others are refused as they come, by name. */
function shapeType({ kinds, hasZ, hasM }: Schema): number {
  const points = kinds[Kind.MultiPoint] > 0 ? Family.MultiPoint : Family.Point;
  const counts = new Map<Family, number>();
  kinds.forEach((count, kind) => {
    const family = kind === Kind.Point ? points : FAMILY_OF_KIND[kind];
    if (family && count > 0) counts.set(family, count + (counts.get(family) ?? 0));
  });
  const [family] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [Family.Null];
  return family === Family.Null ? family : family + (hasZ ? 10 : hasM ? 20 : 0);
}

function hasLongIntegers({ type, integerWidth = 0, decimals }: Column): boolean {
  return type === "number" && integerWidth > (decimals > 0 ? DOUBLE_DIGITS : INTEGER_WIDTH);
}

function fitted(column: Column): Column {
  const { type, width, decimals, integerWidth = 0 } = column;
  if (hasLongIntegers(column))
    return {
      ...column,
      type: "text",
      width: Math.min(width + (decimals > 0 ? EXPONENT_BYTES : 0), TEXT_BYTES),
      decimals: 0,
    };
  if (type === "number" && decimals === 0 && width > INTEGER_WIDTH && integerWidth > DOUBLE_DIGITS)
    return { ...column, width: INTEGER_WIDTH };
  return column.width <= TEXT_BYTES
    ? column
    : { ...column, type: "text", width: TEXT_BYTES, decimals: 0, coerced: column.coerced || column.type !== "text" };
}

function fitName(name: string, bytes: number, charset: string): string {
  const letters = [
    ...name
      .toWellFormed()
      .replace(/\p{Cc}/gu, "_")
      .trim(),
  ].slice(0, bytes);
  while (encodeText(letters.join(""), charset).length > bytes) letters.pop();
  return letters.join("").trim();
}

function warnOfArcGisLimits(fields: readonly Field[], warn: Warn): void {
  if (fields.length > MOST_PORTABLE_FIELDS) {
    const found = `The DBF has ${fields.length} fields.`;
    warn("MANY_FIELDS", `${found} GDAL and QGIS read them all, but ArcGIS only ${MOST_PORTABLE_FIELDS}.`);
  }
  if (rowBytesOf(fields) > MOST_PORTABLE_ROW_BYTES) {
    const found = `A row of the DBF takes ${rowBytesOf(fields)} bytes.`;
    warn("LONG_ROWS", `${found} GDAL and QGIS read it, but ArcGIS allows only ${MOST_PORTABLE_ROW_BYTES}.`);
  }
  const odd = fields.filter(({ name }) => !PORTABLE_NAME.test(name)).map(({ name }) => `"${name}"`);
  if (odd.length > 0) {
    const rule = "ArcGIS takes a field's name only if it is a letter and then letters, digits or _";
    warn("NAMES_NOT_PORTABLE", `${rule}, and these are not: ${odd.join(", ")}. --select renames fields.`);
  }
}
