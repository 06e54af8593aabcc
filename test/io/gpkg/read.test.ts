import { copyFileSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import yazl from "yazl";
import { convert, layerInfo, readLayer, verify } from "../../../src/index.js";
import { openLayer } from "../../../src/io/open-layer.js";
import { cachedCount, counting, listed, makeGpkg, pointBlob, query, withDatabase } from "../../support/gpkg.js";
import { point, workspace } from "../../support/layers.js";

const P = pointBlob(1, 2);
const table = (name, columns = "") =>
  `CREATE TABLE "${name}" (fid INTEGER PRIMARY KEY, geom POINT${columns}); ${listed(name)}`;
const oneRow = (name) => `${table(name, ", name TEXT")} INSERT INTO "${name}" VALUES (1, ${P}, '${name}');`;
const made = (sql, pragmas) => makeGpkg(workspace().path("in.gpkg"), sql, pragmas);

async function read(input, options) {
  const { path, text } = workspace();
  const { warnings, source } = await convert(input, path("out.geojson"), options);
  const { features } = JSON.parse(text("out.geojson"));
  const properties = features.map((each) => each.properties);
  return { features, properties, source, text: text("out.geojson"), codes: warnings.map(({ code }) => code) };
}

describe("rows", () => {
  it("gives each type of column its values", async () => {
    const input = made(`${table("t", ", b BOOLEAN, i INTEGER, r REAL, t TEXT(9), d DATE, at DATETIME, x BLOB")}
      INSERT INTO t VALUES (1, ${P}, 1, -9223372036854775808, 3, 'Ñ "€"', '2024-02-29', '2024-02-29T10:00:00.000Z', x'00ff'),
        (2, NULL, 0, 9007199254740993, 1e300, '', NULL, NULL, x'');`);
    const { text, features, codes } = await read(input);
    expect(text).toContain(
      '{"b":true,"i":-9223372036854775808,"r":3.0,"t":"Ñ \\"€\\"","d":"2024-02-29","at":"2024-02-29T10:00:00.000Z","x":"00FF"}',
    );
    expect(text).toContain('{"b":false,"i":9007199254740993,"r":1e+300,"t":"","d":null,"at":null,"x":""}');
    expect([features.map(({ geometry }) => geometry), codes]).toEqual([[point(1, 2), null], []]);
    expect((await readLayer(input).toArray()).map(({ properties }) => properties)).toEqual(
      features.map(({ properties }) => properties),
    );
  });

  it("warns of values that are not what their column says", async () => {
    const input = made(
      `${table("t", ", i INTEGER, r REAL, t TEXT")} INSERT INTO t VALUES (1, ${pointBlob(1, 2, 4258)}, 'n/a', 1e999, CAST(x'41f1' AS TEXT));`,
    );
    const { properties, codes } = await read(input);
    expect(properties).toEqual([{ i: "n/a", r: null, t: "Añ" }]);
    expect(codes.sort()).toEqual(["ENCODING_MISMATCH", "INFINITY_AS_NULL", "SRS_MISMATCH", "VALUE_KEPT_AS_TEXT"]);
    expect((await read(input, { encoding: "1251" })).properties[0].t).toBe("Aс");
  });

  it.each(["page_size = 512", "page_size = 65536", "auto_vacuum = FULL", "encoding = 'UTF-16be'"])(
    "reads an edited table of long and short rows, with %s",
    async (pragma) => {
      const input = made(
        `${table("t", ", t TEXT")}
        ${counting(3000)} INSERT INTO t SELECT i * 7 % 3001 - 5, ${P}, printf('%d é%.*c', i, iif(i % 100, i % 700, 90000), 'x') FROM n;
        DELETE FROM t WHERE fid % 3 = 0; UPDATE t SET t = 'short' WHERE fid % 5 = 0;`,
        `PRAGMA ${pragma}`,
      );
      const { features } = await read(input);
      expect(features.map(({ id, properties }) => ({ id, ...properties }))).toEqual(
        query(input, "SELECT fid AS id, t FROM t"),
      );
    },
  );

  it("gives a key as an id only where it is more than a count", async () => {
    const ids = async (keys) =>
      (await read(made(`${table("t")} INSERT INTO t (fid) VALUES ${keys};`))).text.match(/(?<="id":)\d+/g);
    expect(await ids("(1), (2), (3)")).toBeNull();
    expect(await ids("(1), (3), (9223372036854775806), (9223372036854775807)")).toEqual([
      "1",
      "3",
      "9223372036854775806",
      "9223372036854775807",
    ]);
  });

  it("finds the columns however the table is declared, and the defaults of those added later", async () => {
    const input = made(`CREATE TABLE 'a.b c' ( -- a comment, with (
        [x, y] VARCHAR (9) DEFAULT 'PRIMARY' CHECK ("x, y" NOT IN (')', CAST(1 AS TEXT))), /* , */ "Geom" POINT, "q""" NUMERIC(5, 2),
        \`key\` integer NOT NULL, CONSTRAINT pk PRIMARY KEY ("KEY" ASC));
      ${listed("A.b c")} INSERT INTO "a.b c" VALUES ('v', ${P}, 1.5, 1);
      ALTER TABLE "a.b c" ADD n INTEGER DEFAULT -4; ALTER TABLE "a.b c" ADD t TEXT DEFAULT 'it''s';
      ALTER TABLE "a.b c" ADD b BOOLEAN DEFAULT TRUE; ALTER TABLE "a.b c" ADD none REAL;`);
    expect((await read(input)).properties).toEqual([{ "x, y": "v", 'q"': 1.5, n: -4, t: "it's", b: true, none: null }]);
  });

  it("reads the rows that are there, whatever the cached count", async () => {
    expect(await read(made(oneRow("t") + cachedCount("t", 0)))).toMatchObject({
      properties: [{ name: "t" }],
      codes: [],
    });
    expect(await read(made(oneRow("t") + cachedCount("t", 9)))).toMatchObject({
      properties: [{ name: "t" }],
      codes: ["COUNT_MISMATCH"],
    });
  });

  it("keeps the fields of a table with no rows", async () => {
    const { path } = workspace();
    await convert(made(table("t", ", name TEXT(7)")), path("out.shp"));
    expect((await layerInfo(path("out.shp"))).fields).toEqual([{ name: "name", type: "text", width: 7, decimals: 0 }]);
  });
});

describe("what only SQLite can work out", () => {
  const base = `${table("t", ", n INTEGER, ok BOOLEAN")} ${counting(4)} INSERT INTO t SELECT i, ${P}, 10 * i, i % 2 FROM n;`;

  it.each([
    [
      "CREATE VIEW v AS SELECT fid, geom, ok, n / 4.0 AS q FROM t WHERE fid > 2",
      [
        { id: 3, ok: true, q: 7.5 },
        { id: 4, ok: false, q: 10 },
      ],
    ],
    ["CREATE VIEW v AS SELECT fid, geom FROM t ORDER BY n DESC LIMIT 2", [{ fid: 4 }, { fid: 3 }]],
    [
      `CREATE TABLE v (fid INTEGER PRIMARY KEY, geom POINT, n INT, twice INT AS (2 * n)); INSERT INTO v VALUES (1, ${P}, 4)`,
      [{ n: 4, twice: 8 }],
    ],
    [
      `CREATE TABLE v (geom POINT, ref TEXT PRIMARY KEY) WITHOUT ROWID; INSERT INTO v VALUES (${P}, 'b'), (${P}, 'a')`,
      [{ ref: "a" }, { ref: "b" }],
    ],
  ])("%s", async (sql, expected) => {
    const { path, folder } = workspace();
    const input = makeGpkg(path("in.gpkg"), `${base} ${sql}; ${listed("v")}`);
    const before = readFileSync(input);
    const { features } = await read(input, { layer: "v" });
    expect(features.map(({ id, properties }) => ({ id, ...properties }))).toEqual(expected);
    expect(features[0].geometry).toEqual(point(1, 2));
    expect([readdirSync(folder), readFileSync(input).equals(before)]).toEqual([["in.gpkg"], true]);
    await convert(input, path("out.gpkg"), { layer: "v" });
    expect((await verify(input, path("out.gpkg"), { layer: "v" })).failures).toEqual([]);
  });

  it("names a function that it lacks", async () => {
    const input = made(`${base} CREATE VIEW v AS SELECT fid, ST_Buffer(geom, 1) AS geom FROM t; ${listed("v")}`);
    await expect(read(input, { layer: "v" })).rejects.toThrow(/rows of v \(no such function: ST_Buffer/);
  });

  it("can be stopped in a view that never ends", async () => {
    const input = made(
      `CREATE VIEW v AS ${counting("1e18")} SELECT i, NULL AS geom FROM n WHERE i < 0; ${listed("v")}`,
    );
    await expect(read(input, { signal: AbortSignal.timeout(500) })).rejects.toMatchObject({ code: "ABORTED" });
  });
});

describe("a file that is open in another program", () => {
  /** A copy, taken with two commits in the log and a third under way. */
  function withLog() {
    const { path, folder } = workspace();
    withDatabase(made(`${oneRow("t")} CREATE VIEW v AS SELECT * FROM t; ${listed("v")}`), (database) => {
      database.exec(`PRAGMA journal_mode = WAL; PRAGMA cache_size = 1; UPDATE t SET name = 'edited';
        ${counting(500)} INSERT INTO t (name) SELECT 'added' FROM n;
        BEGIN; ${counting(5000)} INSERT INTO t (name) SELECT 'not committed' FROM n;`);
      const { file } = database.get("PRAGMA database_list");
      for (const ending of ["", "-wal"]) copyFileSync(file + ending, path(`in.gpkg${ending}`));
    });
    return { input: path("in.gpkg"), folder };
  }

  it.each(["t", "v"])("reads what its -wal has committed to %s, and touches neither file", async (layer) => {
    const { input, folder } = withLog();
    const state = () => readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, "hex")]);
    const before = state();
    expect((await read(input, { layer })).properties.map(({ name }) => name)).toEqual([
      "edited",
      ...Array(500).fill("added"),
    ]);
    expect(state()).toEqual(before);
  });

  it("stops at a torn frame, as SQLite does, and refuses a log with a damaged header", async () => {
    const { input } = withLog();
    truncateSync(`${input}-wal`, 32 + 2.5 * (24 + query(made(""), "PRAGMA page_size")[0].page_size));
    expect((await read(input, { layer: "t" })).properties).toEqual([{ name: "edited" }]);
    writeFileSync(`${input}-wal`, readFileSync(`${input}-wal`).fill(7, 16, 20));
    await expect(read(input, { layer: "t" })).rejects.toThrow(/-wal beside it that is damaged/);
  });

  it("refuses one that is half-written", async () => {
    const input = made(oneRow("t"));
    writeFileSync(`${input}-journal`, Buffer.alloc(512));
    expect((await read(input)).features).toHaveLength(1);
    writeFileSync(`${input}-journal`, Buffer.from("d9d505f920a163d700000001", "hex"));
    await expect(read(input)).rejects.toThrow(/half-written/);
  });

  it("refuses one that changes under it", async () => {
    const input = made(oneRow("t"));
    const reader = await openLayer(input);
    utimesSync(input, 1, 1);
    await expect(reader.footprint().finally(() => reader.close())).rejects.toThrow(/changed while it was being read/);
  });
});

describe("layers", () => {
  const tiles = "CREATE TABLE photo (id); INSERT INTO gpkg_contents VALUES ('photo', 'tiles', 0);";
  const owners =
    "CREATE TABLE owners (name TEXT); INSERT INTO owners VALUES ('Ana'); INSERT INTO gpkg_contents VALUES ('owners', 'attributes', 0);";

  it("takes the only one with geometry, and asks where there are several", async () => {
    const input = made(oneRow("a") + tiles + owners);
    expect(await read(input)).toMatchObject({ properties: [{ name: "a" }], codes: ["OTHER_LAYERS"] });
    expect((await read(input, { layer: "owners", from: "none" })).properties).toEqual([{ name: "Ana" }]);
    await expect(read(made(oneRow("a") + table("b") + tiles))).rejects.toThrow(/with one of: a, b\./);
    await expect(read(made(tiles))).rejects.toThrow(/no vector layer, only photo \(tiles\)/);
  });

  it("is picked inside a zip, a gzip and bytes", async () => {
    const bytes = readFileSync(made(oneRow("a") + oneRow("b")));
    const zipped = (...names) => {
      const zip = new yazl.ZipFile();
      for (const name of names) zip.addBuffer(bytes, name);
      zip.end();
      return buffer(zip.outputStream);
    };
    const { path } = workspace({
      "one.zip": await zipped("x/in.gpkg"),
      "two.zip": await zipped("b.gpkg", "c.gpkg"),
      "in.gpkg.gz": gzipSync(bytes),
      unnamed: bytes,
    });
    for (const [input, layer] of [
      ["one.zip", "B"],
      ["two.zip", "c.gpkg/b"],
      ["two.zip", "b"],
      ["in.gpkg.gz", "b"],
      ["unnamed", "b"],
    ]) {
      await convert(path(input), path("out.geojson"), { layer, overwrite: true });
      expect((await read(path("out.geojson"))).properties).toEqual([{ name: "b" }]);
      expect((await verify(path(input), path("out.geojson"), { layer })).ok).toBe(true);
    }
    expect((await read(bytes, { layer: "b" })).properties).toEqual([{ name: "b" }]);
  });
});

describe("the SRS", () => {
  const utm = (meridian) =>
    `PROJCS["x",GEOGCS["ETRS89",DATUM["European_Terrestrial_Reference_System_1989",SPHEROID["GRS 1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["central_meridian",${meridian}],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],UNIT["metre",1]]`;
  const withSrs = (organization, code, definition) =>
    made(
      `INSERT INTO gpkg_spatial_ref_sys VALUES ('x', 7, '${organization}', ${code}, '${definition}', NULL); CREATE TABLE t (geom); ${listed("t", 7)}`,
    );

  it("comes from its code, or else its definition, with a warning where they differ", async () => {
    expect(await read(withSrs("EPSG", 25830, utm(-3)))).toMatchObject({ source: { id: "EPSG:25830" }, codes: [] });
    expect(await read(withSrs("NONE", 7, utm(3)))).toMatchObject({ source: { id: "EPSG:25831" }, codes: [] });
    expect(await read(withSrs("EPSG", 999999, utm(3)))).toMatchObject({ source: { id: "EPSG:25831" }, codes: [] });
    expect(await read(withSrs("EPSG", 25830, utm(3)))).toMatchObject({
      source: { id: "EPSG:25830" },
      codes: ["SRS_MISMATCH"],
    });
  });

  it("is not guessed where it is undefined", async () => {
    for (const input of [
      made(`CREATE TABLE t (geom); ${listed("t", 0)}`),
      withSrs("GDAL", 99999, 'LOCAL_CS["Undefined SRS"]'),
    ])
      await expect(read(input)).rejects.toMatchObject({ code: "CRS_MISSING" });
  });
});
