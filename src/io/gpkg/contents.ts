import { GroundgridError, userError } from "../../core/errors.js";
import { statOrNothing } from "../files/output.js";
import type { OpenOptions } from "../format.js";
import { listOfLayers, pickLayer } from "../pick-layer.js";
import { Database, type Relation } from "./sqlite/database.js";
import { isSameName } from "./sqlite/definition.js";
import { Pages } from "./sqlite/pages.js";
import type { Cell } from "./sqlite/record.js";

/** A layer, as the GeoPackage's own tables describe it. */
export interface Listing {
  relation: Relation;
  /** Absent in a table of attributes. */
  geometry?: { column: string; type: string; hasZ: boolean; hasM: boolean };
  srs: number;
  /** How many rows GDAL last counted, or 0. It is often out of date. */
  cachedCount: number;
}

/** GDAL wrote "aspatial" before the standard had "attributes". */
const WITHOUT_GEOMETRY = /^(attributes|aspatial)$/i;
/** Where QGIS keeps how layers are drawn. */
const STYLES = "layer_styles";

/** The layer that the options name, or else the only one with geometry. */
export function chooseListing(database: Database, options: OpenOptions): Listing {
  const { label, layer, warn } = options;
  if (!database.find("gpkg_contents")) {
    const reason = `${label} is an SQLite database, but no GeoPackage: it has no gpkg_contents. Export it as a GeoPackage.`;
    throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: label });
  }
  const contents = [...database.rows("gpkg_contents")].map((row) => ({
    name: String(row.table_name),
    type: String(row.data_type),
  }));
  const named = (type: RegExp): string[] => contents.filter((row) => type.test(row.type)).map(({ name }) => name);
  const [features, tables] = [named(/^features$/i), named(WITHOUT_GEOMETRY)];
  const vectors = [...features, ...tables];
  const others = contents.filter(({ name }) => !vectors.includes(name));
  if (vectors.length === 0) {
    const held = others.length > 0 ? `, only ${listOfLayers(others.map(({ name, type }) => `${name} (${type})`))}` : "";
    throw new GroundgridError(
      "UNKNOWN_FORMAT",
      `${label} holds no vector layer${held}. Check that it is the right file.`,
      { file: label },
    );
  }
  const isImplied = layer === undefined && features.length === 1;
  const name = isImplied ? features[0] : pickLayer(vectors, options);
  const left = isImplied ? tables.filter((table) => table !== STYLES) : [];
  if (left.length > 0)
    warn("OTHER_LAYERS", `${label} also has tables without geometry, which --layer can name: ${listOfLayers(left)}.`);

  const relation = database.find(name);
  if (!relation) throw database.pages.damaged(`it lists the layer ${name}, and has no such table`);
  const rowIn = (table: string): Record<string, Cell> | undefined =>
    [...database.rows(table)].find(({ table_name }) => isSameName(String(table_name), name));
  const row = rowIn("gpkg_geometry_columns");
  if (!row && features.includes(name)) throw database.pages.damaged(`it names no geometry column for ${name}`);
  const geometry = row && {
    column: String(row.column_name),
    type: String(row.geometry_type_name),
    hasZ: row.z === 1,
    hasM: row.m === 1,
  };
  return {
    relation,
    geometry,
    srs: Number(row?.srs_id ?? 0),
    cachedCount: Number(rowIn("gpkg_ogr_contents")?.feature_count ?? 0),
  };
}

/** All that a user has put in a database: its layers, and the tables that it does not list. */
export async function tablesIn(path: string): Promise<string[]> {
  let pages: Pages | undefined;
  try {
    if (!statOrNothing(path)?.isFile()) return [];
    pages = await Pages.open(path, path);
    const names = new Database(pages).relations.map(({ name }) => name);
    return names.filter((name) => !/^(gpkg|gpkgext|rtree|sqlite)_/i.test(name));
  } catch (caught) {
    userError(caught);
    return [];
  } finally {
    await pages?.close();
  }
}
