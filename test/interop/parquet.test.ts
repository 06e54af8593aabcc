import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { describe, expect, test } from "vitest";
import { toProjJson } from "../../src/crs/write/projjson.js";
import { convert, layerOf, parseCrs, readLayer, sameCrs, transformPoint } from "../../src/index.js";
import { workspace } from "../support/layers.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { makeParcels } from "../support/parcels.js";

const duck = await (await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" })).connect();
const query = async (sql) => (await duck.runAndReadAll(sql)).getRowObjectsJson();
const read = (path) => readLayer(path, { onWarning() {} }).toArray();
const numbersOf = (wkt) => (wkt?.match(/-?\d[\d.e+-]*/g) ?? []).map(Number);
/** Rings may be turned, so the numbers are compared in order of size. */
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

async function expectSame(path) {
  const theirs = await query(`SELECT * REPLACE (ST_AsText(geometry) AS geometry) FROM '${path}'`);
  const ours = await read(path);
  expect(ours.length).toBe(theirs.length);
  for (const [i, { geometry, bbox: _, ...properties }] of theirs.entries()) {
    expect(sorted(ours[i].geometry.coordinates.flat(4))).toEqual(sorted(numbersOf(geometry)));
    expect(Object.values(ours[i].properties).map(String)).toEqual(Object.values(properties).map(String));
  }
  return layerOf(ours[0]).crs;
}

describe.skipIf(lacks("shared"))("published GeoParquet", () => {
  test("reads as DuckDB reads it", async () => {
    const folder = join(REAL_DATA, "parquet");
    const ids = [];
    for (const name of readdirSync(folder).sort()) ids.push((await expectSame(join(folder, name))).id);
    expect(ids).toEqual(["EPSG:5070", "EPSG:5070", "EPSG:4326"]);
  });
});

test("DuckDB reads our output with its CRS and types, and can use its boxes", async () => {
  const { path } = workspace();
  await convert(makeParcels(3000, path("in.geojson")), path("out.parquet"), {
    to: "EPSG:25830",
    areas: true,
    registered: "reg_area",
  });
  await expectSame(path("out.parquet"));
  const types = Object.fromEntries(
    (await query(`DESCRIBE FROM '${path("out.parquet")}'`)).map((row) => [row.column_name, row.column_type]),
  );
  expect(types).toMatchObject({
    ref: "VARCHAR",
    reg_area: "INTEGER",
    area_ell: "DOUBLE",
    area_ok: "BOOLEAN",
    geometry: expect.stringMatching(/^GEOMETRY.*25830/s),
  });
  const west = (await read(path("out.parquet"))).filter(({ geometry }) =>
    geometry.coordinates.flat(4).some((x) => x < 350_000),
  );
  expect(await query(`SELECT count(*)::INTEGER AS n FROM '${path("out.parquet")}' WHERE bbox.xmin < 350000`)).toEqual([
    { n: west.length },
  ]);
});

describe("what DuckDB writes", () => {
  const COLUMNS = `(-i)::TINYINT AS i8, 4000000000::UINTEGER AS u32, (9007199254740993 + i)::BIGINT AS i64, 0.1::FLOAT AS f32, 'NaN'::DOUBLE AS nan,
    -12.050::DECIMAL(9,3) AS d9, 12345678901234567890.12::DECIMAL(30,2) AS d30, DATE '1969-12-31' AS day, TIME '01:02:03.5' AS at,
    TIMESTAMP '1969-12-31 23:59:59.000001' AS local, TIMESTAMPTZ '2020-01-02 03:04:05+02' AS zoned, '\\xAA\\x01'::BLOB AS bytes,
    '550e8400-e29b-41d4-a716-446655440000'::UUID AS uuid, CASE WHEN i % 2 = 0 THEN 'ñ' || i END AS text, i = 0 AS flag,
    [1, NULL, i] AS list, {'a': 'x', 'b': [2.5::DOUBLE]} AS nested`;
  const PROPERTIES = `{"i8":0,"u32":4000000000,"i64":9007199254740993,"f32":0.1,"nan":null,"d9":-12.050,"d30":12345678901234567890.12,"day":"1969-12-31","at":"01:02:03.500","local":"1969-12-31T23:59:59.000001","zoned":"2020-01-02T01:04:05Z","bytes":"AA01","uuid":"550e8400-e29b-41d4-a716-446655440000","text":"ñ0","flag":true,"list":[1,null,0],"nested":{"a":"x","b":[2.5]}}`;

  test.each([
    "COMPRESSION snappy",
    "COMPRESSION gzip, GEOPARQUET_VERSION 'NONE'",
    "COMPRESSION zstd, PARQUET_VERSION v2",
    "COMPRESSION brotli, GEOPARQUET_VERSION 'V2'",
    "COMPRESSION lz4_raw",
    "COMPRESSION uncompressed, ROW_GROUP_SIZE 2048",
  ])("is read with %s", async (options) => {
    const { path, text } = workspace();
    await query(
      `COPY (SELECT ${COLUMNS}, ('POINT (' || n / 100 || ' 2)')::GEOMETRY AS geometry FROM (SELECT n, n % 100 AS i FROM range(5000) t(n))) TO '${path("in.parquet")}' (${options})`,
    );
    await convert(path("in.parquet"), path("out.ndjson"));
    const lines = text("out.ndjson").trim().split("\n");
    expect([lines.length, lines[4900]]).toEqual([
      5000,
      `{"type":"Feature","properties":${PROPERTIES},"geometry":{"type":"Point","coordinates":[49.0,2.0]}}`,
    ]);

    await convert(path("in.parquet"), path("again.parquet"));
    const kept = "i8, u32, i64, f32, day, local, zoned, bytes, text, flag";
    expect(
      await query(
        `SELECT ${kept} FROM '${path("again.parquet")}' EXCEPT ALL SELECT ${kept} FROM '${path("in.parquet")}'`,
      ),
    ).toEqual([]);
  });
});

describe.skipIf(lacks("cs2cs"))("our PROJJSON", () => {
  test.each([
    ["EPSG:25830", -3.7, 40.4],
    ["EPSG:2232", -105, 39.5],
    ["EPSG:27572", 2.3, 47],
    ["EPSG:25830+5782", -3.7, 40.4],
    ["+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7", 9, 50],
  ])("of %s means the same to PROJ and to us", (text, lon, lat) => {
    const json = JSON.stringify(toProjJson(parseCrs(text)));
    expect(sameCrs(parseCrs(json), parseCrs(text))).toBe(true);
    expect(parseCrs(json).frame.toWgs84).toEqual(
      parseCrs(text).frame.toWgs84?.map((value) => expect.closeTo(value, 8)),
    );
    const [given, ours] = [text, json].map((to) =>
      oracle(
        "cs2cs",
        ["-f", "%.4f", "+proj=longlat", "+datum=WGS84", "+to", to].flatMap((word) =>
          word.startsWith("+proj=t") ? word.split(" ") : word,
        ),
        `${lon} ${lat} 0\n`,
      )
        .split(/\s+/)
        .slice(0, 2)
        .map(Number),
    );
    expect(ours).toEqual(given.map((value) => expect.closeTo(value, 3)));
    expect(ours[0]).toBeCloseTo(transformPoint([lon, lat], { from: "EPSG:4326", to: text }).x, -1);
  });
});
