import type { Layer } from "../../core/layer.js";
import { warnOfChangedColumns } from "../fields/changed-columns.js";
import { type ColumnType, columnTypeOf } from "../fields/column-types.js";
import { uniqueNames } from "../fields/names.js";
import { replacementMessage } from "../fields/replaced.js";
import type { Column, Schema } from "../fields/schema.js";
import type { EncodeOptions } from "../format.js";

/** Any whole number of this many characters fits 64 bits. */
const INTEGER_WIDTH = 18;

export interface ParquetEncoding {
  /** The input's columns, by their own names. */
  columns: Column[];
  /** Of those and then the added ones. */
  types: ColumnType[];
  /** Those, the geometry and its boxes, as the file names them. */
  names: string[];
  decimals: number | null;
}

export function parquetEncoding(layer: Layer, schema: Schema, { decimals, warn }: EncodeOptions): ParquetEncoding {
  const added = layer.added ?? [];
  const isReplaced = ({ name, member }: Column): boolean =>
    !member && added.some((field) => field.name === name.toLowerCase());
  const replaced = schema.columns.find(isReplaced);
  if (replaced) warn("FIELD_REPLACED", replacementMessage(replaced.name));
  // A declared width says little of the values, but one that was found is that of the longest.
  const isTooLong = ({ name, type, width, decimals }: Column): boolean =>
    type === "number" &&
    decimals === 0 &&
    width > INTEGER_WIDTH &&
    !layer.fields?.some((field) => field.name === name && field.width >= width);
  const columns = schema.columns
    .filter((column) => !isReplaced(column))
    .map(
      (column): Column => (isTooLong(column) && !column.storage ? { ...column, type: "text", coerced: true } : column),
    );

  // Most of what reads Parquet speaks SQL, and takes no notice of case.
  const unique = uniqueNames([...[...added, ...columns].map(({ name }) => name), "geometry", "bbox"], {
    fit: (name) => name.toWellFormed(),
    ignoreCase: true,
  });
  const own = unique.slice(added.length, -2);
  warnOfChangedColumns("GeoParquet", "A GeoParquet's field names differ in more than their case", columns, own, warn);
  return {
    columns,
    types: [...columns, ...added].map(columnTypeOf),
    names: [...own, ...unique.slice(0, added.length), ...unique.slice(-2)],
    decimals,
  };
}
