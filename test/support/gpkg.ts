// Makes and reads GeoPackages with SQLite itself, and with none of the code under test.
import sqlite from "node-sqlite3-wasm";

const SKELETON = `
  CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
  INSERT INTO gpkg_spatial_ref_sys VALUES ('none', -1, 'NONE', -1, 'undefined', NULL), ('none', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', 4326, 'epsg', 4326, 'undefined', NULL);
  CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, srs_id INTEGER);
  CREATE TABLE gpkg_geometry_columns (table_name TEXT, column_name TEXT, geometry_type_name TEXT, srs_id INTEGER, z TINYINT, m TINYINT);`;

/** The SQL that lists a table or a view as a layer. */
export const listed = (name, srs = 4326, type = "GEOMETRY") => `
  INSERT INTO gpkg_contents VALUES ('${name}', 'features', ${srs});
  INSERT INTO gpkg_geometry_columns VALUES ('${name}', 'geom', '${type}', ${srs}, 0, 0);`;

export const cachedCount = (name, count) =>
  `CREATE TABLE gpkg_ogr_contents (table_name TEXT, feature_count INTEGER); INSERT INTO gpkg_ogr_contents VALUES ('${name}', ${count});`;

/** A point's blob as an SQL literal, big-endian and with no envelope. */
export function pointBlob(x, y, srs = 4326) {
  const blob = Buffer.alloc(29);
  blob.write("GP");
  blob.writeInt32BE(srs, 4);
  blob.writeInt32BE(1, 9);
  blob.writeDoubleBE(x, 13);
  blob.writeDoubleBE(y, 21);
  return `x'${blob.toString("hex")}'`;
}

/** The numbers from 1 up, as the column i of the table n. */
export const counting = (count) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;

export function withDatabase(path, work) {
  const database = new sqlite.Database(path);
  try {
    database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF");
    return work(database);
  } finally {
    database.close();
  }
}

export function makeGpkg(path, sql, pragmas = "") {
  withDatabase(path, (database) => database.exec(`${pragmas}; ${SKELETON} ${sql}`));
  return path;
}

export const query = (path, sql) => withDatabase(path, (database) => database.all(sql));

export const columnTypes = (path, table) =>
  Object.fromEntries(
    query(path, `SELECT name, type FROM pragma_table_info('${table}')`).map(({ name, type }) => [name, type]),
  );
