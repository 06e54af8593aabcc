import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { convert, layerInfo, readLayer, verify, writeLayer } from "../../../src/index.js";
import { geometries } from "../../support/arbitrary.js";
import { columnTypes, listed, makeGpkg, pointBlob, query, withDatabase } from "../../support/gpkg.js";
import { collection, feature, point, pointsWith, polygon, square, workspace } from "../../support/layers.js";
import { ROOT } from "../../support/run.js";

const PARCELS = `${ROOT}/samples/parcels.shp`;
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

const TYPES = {
  b: "BOOLEAN",
  i8: "TINYINT",
  i16: "SMALLINT",
  i32: "MEDIUMINT",
  i64: "INTEGER",
  f: "FLOAT",
  r: "REAL",
  t: "TEXT",
  d: "DATE",
  at: "DATETIME",
  x: "BLOB",
  blank: "REAL",
};
const typed = (path) =>
  makeGpkg(
    path,
    `CREATE TABLE "my table" (objectid INTEGER PRIMARY KEY, geom POINT, ${Object.entries(TYPES).map((pair) => pair.join(" "))}); ${listed("my table")}
    INSERT INTO "my table" VALUES
      (-3, ${pointBlob(1, 2)}, 1, -128, 32767, -8388609, 9223372036854775807, 1.5, 3, '2024-01-01', '2024-02-29', '2024-02-29T10:00:00.000Z', x'0123', NULL),
      (40, NULL, 0, 0, 1, 2, -140737488355329, 2, 0.1, '007 €', NULL, NULL, x'', NULL);`,
  );

describe("columns", () => {
  it.each([
    ["convert()", convert],
    ["the streams", (input, output) => pipeline(readLayer(input), writeLayer(output))],
    [
      "a stage of the user's",
      (input, output) =>
        pipeline(
          readLayer(input),
          async function* (features) {
            for await (const each of features) yield { ...each, properties: { ...each.properties } };
          },
          writeLayer(output),
        ),
    ],
  ])("keep their names, types, keys and values through %s", async (_, copy) => {
    const { path } = workspace();
    await copy(typed(path("in.gpkg")), path("out.gpkg"));
    expect(columnTypes(path("out.gpkg"), "my table")).toEqual({ objectid: "INTEGER", geom: "POINT", ...TYPES });
    const sql = `SELECT objectid, ${Object.keys(TYPES).map((name) => `quote(${name})`)} FROM "my table"`;
    expect(query(path("out.gpkg"), sql)).toEqual(query(path("in.gpkg"), sql));
    expect((await verify(path("in.gpkg"), path("out.gpkg"))).failures).toEqual([]);
  });

  it("take their types from GeoJSON's values, and names stay data", async () => {
    const odd = `"); DROP TABLE x; --'`;
    const properties = { fid: "a", FID: 1, geom: true, [odd]: 2 ** 31, day: "2024-02-29", real: 0.5, nested: [1] };
    const { path } = workspace({ "in.geojson": collection([feature(point(1, 2), properties, { id: "k" })]) });
    const summary = await convert(path("in.geojson"), path("out.gpkg"), { layer: odd });
    expect(columnTypes(path("out.gpkg"), odd.replaceAll("'", "''"))).toEqual({
      fid_2: "INTEGER",
      geom_1: "POINT",
      fid: "TEXT",
      FID_1: "MEDIUMINT",
      geom: "BOOLEAN",
      [odd]: "INTEGER",
      day: "DATE",
      real: "REAL",
      nested: "TEXT",
      id: "TEXT",
    });
    expect(codesOf(summary)).toEqual(["FIELDS_RENAMED", "FIELDS_AS_TEXT", "MEMBERS_AS_FIELDS"]);
    expect((await verify(path("in.geojson"), path("out.gpkg"), { layer: odd })).failures).toEqual([]);
  });

  it("widen to what a DBF really holds, and tell of digits that do not fit", async () => {
    const { path } = workspace(
      pointsWith(
        [
          ["a", "N", 5],
          ["b", "N", 20],
          ["c", "N", 20],
        ],
        [["1.5", "12", "12345678901234567891"]],
      ),
    );
    expect(codesOf(await convert(path("in.shp"), path("out.gpkg")))).toEqual(["DIGITS_LOST"]);
    expect(columnTypes(path("out.gpkg"), "out")).toMatchObject({ a: "REAL", b: "INTEGER", c: "REAL" });
  });

  it("give new keys to ids that repeat, with a warning", async () => {
    const { path } = workspace();
    const warnings = [];
    const twice = async function* (features) {
      for await (const each of features) yield* [each, { ...each }];
    };
    await pipeline(
      readLayer(typed(path("in.gpkg"))),
      twice,
      writeLayer(path("out.gpkg"), { onWarning: (each) => warnings.push(each) }),
    );
    expect(query(path("out.gpkg"), 'SELECT objectid FROM "my table"').map(({ objectid }) => objectid)).toEqual([
      -3, -2, 40, 41,
    ]);
    expect(codesOf({ warnings })).toEqual(["IDS_CHANGED"]);
  });
});

it("any valid layer survives GeoJSON to GeoPackage to GeoJSON", async () => {
  const simple = fc.oneof(...[false, true].flatMap((z) => Object.values(geometries(z))));
  const geometry = fc.oneof(
    simple,
    fc.array(simple, { maxLength: 3 }).map((all) => ({ type: "GeometryCollection", geometries: all })),
  );
  const long = fc.nat(9000).map((length) => "x".repeat(length));
  const values = {
    t: fc.oneof(fc.string({ unit: "binary" }), long),
    i: fc.maxSafeInteger(),
    r: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    b: fc.boolean(),
  };
  const properties = fc.record(
    Object.fromEntries(Object.entries(values).map(([name, each]) => [name, fc.option(each)])),
    { noNullPrototype: true },
  );
  const { path, text } = workspace();
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.option(geometry), properties), { maxLength: 8 }),
    async (parts) => {
      const features = parts.map((each) => feature(...each));
      writeFileSync(path("in.geojson"), collection(features));
      await convert(path("in.geojson"), path("middle.gpkg"), { overwrite: true });
      await convert(path("middle.gpkg"), path("out.geojson"), { overwrite: true });
      expect(JSON.parse(text("out.geojson")).features).toEqual(features);
      expect((await verify(path("in.geojson"), path("middle.gpkg"))).failures).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it.each([
  [[point(1, 2, 3), null], { geometry_type_name: "POINT", z: 1, m: 0 }],
  [[point(1, 2, 3), polygon(square(0, 0, 1))], { geometry_type_name: "GEOMETRY", z: 2, m: 0 }],
])("declares the geometry that it was given", async (shapes, expected) => {
  const { path } = workspace({ "in.geojson": collection(shapes.map((each) => feature(each))) });
  await convert(path("in.geojson"), path("out.gpkg"));
  expect(query(path("out.gpkg"), "SELECT * FROM gpkg_geometry_columns")).toMatchObject([expected]);
});

describe("the CRS", () => {
  it.each([
    "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000",
    "EPSG:25830@2020.5",
    "+proj=tmerc +lon_0=-4.25 +ellps=intl +towgs84=-87,-98,-121",
  ])("%s comes back exactly", async (crs) => {
    const { path } = workspace();
    const { target } = await convert(PARCELS, path("out.gpkg"), crs.includes("@") ? { from: crs } : { to: crs });
    expect((await layerInfo(path("out.gpkg"))).crs).toEqual(target);
  });

  it("is in conflict once another program has changed it", async () => {
    const { path } = workspace();
    await convert(PARCELS, path("out.gpkg"), { to: "+proj=chs_tm +lon_0=-4.5 +h_0=1000" });
    withDatabase(path("out.gpkg"), (database) => database.exec("UPDATE gpkg_geometry_columns SET srs_id = 4326"));
    await expect(convert(path("out.gpkg"))).rejects.toMatchObject({ code: "CRS_CONFLICT" });
  });
});

it("replaces a file only with overwrite, tells what went with it, and removes its log", async () => {
  const { path, folder } = workspace();
  const before = readFileSync(typed(path("out.gpkg")));
  writeFileSync(path("out.gpkg-wal"), "");
  await expect(convert(PARCELS, path("out.gpkg"))).rejects.toThrow(/already exists, and holds my table\./);
  await expect(pipeline(readLayer(PARCELS), writeLayer(path("out.gpkg")))).rejects.toMatchObject({
    code: "OUTPUT_EXISTS",
  });
  expect(readFileSync(path("out.gpkg")).equals(before)).toBe(true);
  const { warnings } = await convert(PARCELS, path("out.gpkg"), { overwrite: true });
  expect(warnings).toMatchObject([{ code: "LAYERS_REPLACED", message: expect.stringContaining("my table") }]);
  expect(readdirSync(folder)).toEqual(["out.gpkg"]);
  expect((await convert(PARCELS, path("out.gpkg"), { overwrite: true })).warnings).toEqual([]);
});

it.each(["out.gpkg.zip", "out.gpkg.gz"])("goes into %s", async (name) => {
  const { path } = workspace();
  await convert(PARCELS, path(name));
  expect(await layerInfo(path(name), { layer: "out" })).toMatchObject({ format: "gpkg", features: 100 });
  expect((await verify(PARCELS, path(name))).ok).toBe(true);
});

it("names the table with --to auto too", async () => {
  const { path } = workspace();
  await convert(PARCELS, path("out.gpkg"), { layer: "plots", to: "auto", height: { field: "height" } });
  expect(query(path("out.gpkg"), "SELECT count(*) AS n FROM plots")).toEqual([{ n: 100 }]);
});

it.each([
  ["UPDATE out SET height = 1 WHERE fid = 7", "attributes"],
  ["UPDATE out SET area_ell = area_ell + 1 WHERE fid = 7", "area"],
  ["UPDATE out SET geom = (SELECT geom FROM out WHERE fid = 8) WHERE fid = 7", /geometry|position/],
  ["DELETE FROM out WHERE fid = 7", "features"],
])("verify finds %s", async (sql, check) => {
  const { path } = workspace();
  await convert(PARCELS, path("out.gpkg"), { to: "EPSG:25830", areas: true });
  expect((await verify(PARCELS, path("out.gpkg"))).ok).toBe(true);
  withDatabase(path("out.gpkg"), (database) => {
    // This build of SQLite has no R-tree for the triggers to write to.
    for (const { name } of database.all("SELECT name FROM sqlite_master WHERE type = 'trigger'"))
      database.exec(`DROP TRIGGER ${name}`);
    database.exec(sql);
  });
  expect((await verify(PARCELS, path("out.gpkg"))).failures[0]).toMatchObject({
    check: expect.stringMatching(check),
    feature: 7,
  });
});
