// The tables and triggers that OGC 12-128 asks of a GeoPackage, with its extensions for an R-tree, WKT2 and metadata.
import type { Extent } from "../../core/crs.js";
import type { CrsRecord } from "../crs/record.js";
import type { DatabaseWriter, SmallTable } from "./sqlite/database-writer.js";
import { quoted } from "./sqlite/definition.js";
import type { RtreeRoots } from "./sqlite/rtree.js";
import { RECORD_URI, type Srs, UNDEFINED_PLANE } from "./write-srs.js";

export interface Description {
  table: string;
  geometry: string;
  type: string;
  z: number;
  m: number;
  extent?: Extent;
  srs: Srs;
  record?: CrsRecord;
}

const SPECIFICATION = "http://www.geopackage.org/spec120/#extension_";
const NOW = "DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))";
const SRS_KEY = "FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id)";

/** Every GeoPackage has these three. */
const REQUIRED_SRS: Srs[] = [
  UNDEFINED_PLANE,
  { name: "Undefined geographic SRS", id: 0, organization: "NONE", code: 0, wkt1: "undefined" },
  {
    name: "WGS 84",
    id: 4326,
    organization: "EPSG",
    code: 4326,
    wkt1: 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
    wkt2: 'GEODCRS["WGS 84",DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563]],CS[ellipsoidal,2],AXIS["latitude",north],AXIS["longitude",east],ANGLEUNIT["degree",0.0174532925199433],ID["EPSG",4326]]',
  },
];

export function standardTables({ table, geometry, type, z, m, extent, srs, record }: Description): SmallTable[] {
  // The day alone, as in a DBF, so that two runs give the same bytes.
  const today = `${new Date().toISOString().slice(0, 10)}T00:00:00.000Z`;
  const metadata = record ? metadataTables(table, record, today) : [];
  const wktExtension = srs.epoch === undefined ? "gpkg_crs_wkt" : "gpkg_crs_wkt_1_1";
  return [
    srsTable(srs),
    {
      name: "gpkg_contents",
      columns: `table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '', last_change ${NOW}, min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER, ${SRS_KEY}`,
      rows: [[table, "features", table, "", today, ...(extent ?? [null, null, null, null]), srs.id]],
      unique: [[0], [2]],
    },
    {
      name: "gpkg_geometry_columns",
      columns: `table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name), UNIQUE (table_name), FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name), ${SRS_KEY}`,
      rows: [[table, geometry, type, srs.id, z, m]],
      unique: [[0, 1], [0]],
    },
    {
      name: "gpkg_extensions",
      columns:
        "table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name)",
      rows: [
        [table, geometry, "gpkg_rtree_index", `${SPECIFICATION}rtree`, "write-only"],
        ...wktColumns(srs).map(([column]) => [
          "gpkg_spatial_ref_sys",
          column,
          wktExtension,
          `${SPECIFICATION}crs_wkt`,
          "read-write",
        ]),
        ...metadata.map(({ name }) => [name, null, "gpkg_metadata", `${SPECIFICATION}metadata`, "read-write"]),
      ],
      unique: [[0, 1, 2]],
    },
    ...metadata,
  ];
}

function wktColumns({ wkt2, epoch }: Srs): [name: string, type: string][] {
  const columns: [string, string][] = [
    ["definition_12_063", "TEXT NOT NULL"],
    ["epoch", "DOUBLE"],
  ];
  return columns.slice(0, wkt2 === undefined ? 0 : epoch === undefined ? 1 : 2);
}

function srsTable(srs: Srs): SmallTable {
  const more = wktColumns(srs);
  const all = REQUIRED_SRS.some(({ id }) => id === srs.id) ? REQUIRED_SRS : [...REQUIRED_SRS, srs];
  return {
    name: "gpkg_spatial_ref_sys",
    columns: `srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT${more.map(([name, type]) => `, ${name} ${type}`).join("")}`,
    rows: all
      .toSorted((a, b) => a.id - b.id)
      .map(({ name, id, organization, code, wkt1, wkt2 = "undefined", epoch = null }) => [
        name,
        id,
        organization,
        code,
        wkt1,
        null,
        ...[wkt2, epoch].slice(0, more.length),
      ]),
    key: 1,
  };
}

function metadataTables(table: string, record: CrsRecord, today: string): SmallTable[] {
  return [
    {
      name: "gpkg_metadata",
      columns:
        "id INTEGER PRIMARY KEY NOT NULL, md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL, mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT ''",
      rows: [[1, "dataset", RECORD_URI, "application/json", JSON.stringify(record)]],
      key: 0,
    },
    {
      name: "gpkg_metadata_reference",
      columns: `reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT, row_id_value INTEGER, timestamp ${NOW}, md_file_id INTEGER NOT NULL, md_parent_id INTEGER, FOREIGN KEY (md_file_id) REFERENCES gpkg_metadata(id), FOREIGN KEY (md_parent_id) REFERENCES gpkg_metadata(id)`,
      rows: [["table", table, null, null, today, 1, null]],
    },
  ];
}

/** Lists the R-tree, the tables behind it, and the triggers that keep it right when another program edits the layer. */
export function declareIndex(
  database: DatabaseWriter,
  table: string,
  key: string,
  geometry: string,
  roots: RtreeRoots,
): void {
  const name = `rtree_${table}_${geometry}`;
  const [index, id, shape] = [name, key, geometry].map(quoted);
  database.declare("table", name, name, 0, `CREATE VIRTUAL TABLE ${index} USING rtree(id, minx, maxx, miny, maxy)`);
  const behind = {
    rowid: "rowid INTEGER PRIMARY KEY,nodeno",
    node: "nodeno INTEGER PRIMARY KEY,data",
    parent: "nodeno INTEGER PRIMARY KEY,parentnode",
  };
  for (const [ending, columns] of Object.entries(behind)) {
    const part = `${name}_${ending}`;
    database.declare(
      "table",
      part,
      part,
      roots[ending as keyof RtreeRoots],
      `CREATE TABLE ${quoted(part)}(${columns})`,
    );
  }

  const isThere = `(NEW.${shape} NOT NULL AND NOT ST_IsEmpty(NEW.${shape}))`;
  const isGone = `(NEW.${shape} IS NULL OR ST_IsEmpty(NEW.${shape}))`;
  const [sameKey, newKey] = ["=", "!="].map((sign) => `OLD.${id} ${sign} NEW.${id}`);
  const sides = ["MinX", "MaxX", "MinY", "MaxY"].map((side) => `ST_${side}(NEW.${shape})`);
  const put = `INSERT OR REPLACE INTO ${index} VALUES (NEW.${id}, ${sides.join(", ")});`;
  const remove = `DELETE FROM ${index} WHERE id = OLD.${id};`;
  const triggers = [
    ["insert", "INSERT", isThere, put],
    ["update1", `UPDATE OF ${shape}`, `${sameKey} AND ${isThere}`, put],
    ["update2", `UPDATE OF ${shape}`, `${sameKey} AND ${isGone}`, remove],
    ["update3", "UPDATE", `${newKey} AND ${isThere}`, `${remove} ${put}`],
    ["update4", "UPDATE", `${newKey} AND ${isGone}`, `DELETE FROM ${index} WHERE id IN (OLD.${id}, NEW.${id});`],
    ["delete", "DELETE", `OLD.${shape} NOT NULL`, remove],
  ];
  for (const [ending, event, condition, action] of triggers) {
    const sql = `CREATE TRIGGER ${quoted(`${name}_${ending}`)} AFTER ${event} ON ${quoted(table)} WHEN ${condition} BEGIN ${action} END`;
    database.declare("trigger", `${name}_${ending}`, table, 0, sql);
  }
}
