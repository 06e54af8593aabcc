import { badOption, GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { warnOfChangedColumns } from "../fields/changed-columns.js";
import { type ColumnType, columnTypeOf } from "../fields/column-types.js";
import { uniqueNames } from "../fields/names.js";
import { replacementMessage } from "../fields/replaced.js";
import type { Column, Schema } from "../fields/schema.js";
import type { EncodeOptions } from "../format.js";
import { MOST_COLUMNS } from "./sqlite/layout.js";
import { srsIdOf } from "./write-srs.js";

const RESERVED = /^(gpkg|sqlite)_/i;

export interface GpkgEncoding {
  table: string;
  /** The key, the geometry, the input's columns and the added ones, as the table names them. */
  names: string[];
  /** The input's columns, by their own names. */
  columns: Column[];
  /** Of those and then the added ones. */
  types: ColumnType[];
  /** Where a row's key comes from: the feature's `id`, its position in the table that it was read from, or a count. */
  key: "id" | "position" | "count";
  srs: number;
  decimals: number | null;
  /** What the source declares, for a layer with no geometry to go by. */
  shape: Pick<Schema, "kinds" | "hasZ" | "hasM">;
}

export function gpkgEncoding(layer: Layer, schema: Schema, options: EncodeOptions): GpkgEncoding {
  const { warn, decimals } = options;
  const added = layer.added ?? [];
  const isAdded = (name: string): boolean => added.some((field) => field.name.toLowerCase() === name.toLowerCase());
  const hasKey = layer.table?.key !== undefined;
  const id = schema.columns.find(
    (column) => hasKey && column.member && column.name === "id" && column.type === "number" && column.decimals === 0,
  );
  const replaced = schema.columns.filter(({ name, member }) => !member && isAdded(name));
  if (replaced.length > 0) warn("FIELD_REPLACED", replacementMessage(replaced[0].name));
  const columns = schema.columns.filter((column) => column !== id && !replaced.includes(column));
  if (2 + columns.length + added.length > MOST_COLUMNS) {
    const reason = `The layer has ${columns.length + added.length} fields, and a GeoPackage holds ${MOST_COLUMNS - 2}. Keep fewer with --select, or write GeoJSON.`;
    throw new GroundgridError("VALUE_NOT_STORABLE", reason, { file: layer.file });
  }

  // Fields keep their names before the key and the geometry do.
  const wanted = [...added, ...columns].map(({ name }) => name);
  const unique = uniqueNames([...wanted, layer.table?.key ?? "fid", layer.table?.geometry ?? "geom"], {
    fit: storable,
    ignoreCase: true,
  });
  const own = unique.slice(added.length, -2);
  warnOfChangedColumns("GeoPackage", "A GeoPackage's field names differ in more than their case", columns, own, warn);
  const { kinds, hasZ, hasM } = schema;
  return {
    table: tableName(options.layer ?? "layer", warn),
    names: [...unique.slice(-2), ...own, ...unique.slice(0, added.length)],
    columns,
    types: [...columns, ...added].map(columnTypeOf),
    key: id ? "id" : hasKey ? "position" : "count",
    srs: srsIdOf(layer),
    decimals,
    shape: { kinds, hasZ, hasM },
  };
}

function storable(name: string): string {
  return name.toWellFormed().replaceAll("\0", "_");
}

function tableName(wanted: string, warn: Warn): string {
  if (wanted === "") throw badOption("--layer takes a name, and this one is empty.");
  const name = storable(RESERVED.test(wanted) ? `layer_${wanted}` : wanted);
  if (name !== wanted)
    warn("LAYER_RENAMED", `A GeoPackage cannot have a layer called ${wanted}, so it is called ${name}.`);
  return name;
}
