import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { convert, GroundgridError, layerOf, parseCrs, readLayer, sameCrs, verify } from "../../../src/index.js";
import { collection, feature, point, polygon, square, workspace } from "../../support/layers.js";
import { makeParcels, SAMPLE } from "../../support/parcels.js";
import { seeded } from "../../support/run.js";

const onWarning = () => {};
const read = (path, options) => readLayer(path, { onWarning, ...options }).toArray();
const bufferOf = (path) => new Uint8Array(readFileSync(path)).buffer;
const geoOf = (path) => JSON.parse(parquetMetadata(bufferOf(path)).key_value_metadata[0].value);
const POINT = Buffer.from("0101000000000000000000f03f0000000000000040", "hex");

function written(column, columnData = [{ name: "geometry", data: [POINT], type: "BYTE_ARRAY" }], schema = undefined) {
  const geo = { version: "1.0.0", primary_column: "geometry", columns: { geometry: { encoding: "WKB", ...column } } };
  const bytes = parquetWriteBuffer({
    columnData,
    schema,
    kvMetadata: column ? [{ key: "geo", value: JSON.stringify(geo) }] : [],
  });
  return workspace({ "in.parquet": Buffer.from(bytes) }).path("in.parquet");
}

describe("writing", () => {
  test("gives typed columns, WKB and boxes, as hyparquet reads them", async () => {
    const rows = [
      feature(polygon(square(1, 2, 3)), {
        n: -7,
        big: 2 ** 40,
        x: 1.5,
        ok: true,
        name: 'Á"🌍',
        day: "2020-02-29",
        bbox: "mine",
      }),
      feature(null, { n: null, ok: false }),
      feature({ type: "Point", coordinates: [5, 6, 7] }, null),
    ];
    const { path } = workspace({ "in.geojson": collection(rows) });
    await convert(path("in.geojson"), path("out.parquet"));
    const [first, second, third] = await parquetReadObjects({ file: bufferOf(path("out.parquet")) });
    expect(first).toEqual({
      ...rows[0].properties,
      big: 2n ** 40n,
      day: new Date("2020-02-29"),
      geometry: rows[0].geometry,
      bbox_1: { xmin: 1, ymin: 2, xmax: 4, ymax: 5 },
    });
    expect([second.ok, second.n, second.geometry ?? null, third.geometry]).toEqual([
      false,
      null,
      null,
      rows[2].geometry,
    ]);
    expect(geoOf(path("out.parquet"))).toMatchObject({
      version: "1.1.0",
      columns: {
        geometry: {
          geometry_types: ["Polygon", "Point Z"],
          bbox: [1, 2, 5, 6],
          covering: { bbox: { xmin: ["bbox_1", "xmin"] } },
        },
      },
    });
    expect((await read(path("out.parquet")))[0].properties).toEqual(rows[0].properties);
  });

  test("keeps whole numbers that no integer holds as text", async () => {
    const text = collection([feature(null, { id: 1 })]).replace('"id":1', '"id":98765432109876543210');
    const { path } = workspace({ "in.geojson": text });
    const { warnings } = await convert(path("in.geojson"), path("out.parquet"));
    expect([(await read(path("out.parquet")))[0].properties.id, warnings[0].code]).toEqual([
      "98765432109876543210",
      "FIELDS_AS_TEXT",
    ]);
  });

  test("gives the same bytes on any number of threads, and passes verify", async () => {
    const { path } = workspace();
    const input = makeParcels(22_000, path("in.geojson"));
    for (const threads of [1, 2])
      await convert(input, path(`${threads}.parquet`), { to: "EPSG:25830", areas: true, threads });
    expect(readFileSync(path("1.parquet")).equals(readFileSync(path("2.parquet")))).toBe(true);
    await convert(SAMPLE, path("small.parquet"), { to: "EPSG:25830", areas: true });
    expect((await verify(SAMPLE, path("small.parquet"))).ok).toBe(true);
  });

  test("keeps a constant-height grid, and tells other software of a standard one", async () => {
    const { path } = workspace();
    const to = "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000 +frame=EPSG:6258";
    const { approximation } = await convert(SAMPLE, path("out.parquet"), { to });
    expect(sameCrs(layerOf((await read(path("out.parquet")))[0]).crs, parseCrs(to))).toBe(true);
    expect([
      geoOf(path("out.parquet")).columns.geometry.crs.conversion.method.name,
      approximation.misfit < 0.01,
    ]).toEqual(["Transverse Mercator", true]);
  });

  test("an empty layer", async () => {
    const { path } = workspace({ "in.geojson": collection([]) });
    await convert(path("in.geojson"), path("out.parquet"));
    expect(await read(path("out.parquet"))).toEqual([]);
  });
});

describe("reading", () => {
  test("a CRS that is left out is WGS 84, and one that is null is unknown", async () => {
    const [first] = await read(written({}));
    expect([first.geometry, layerOf(first).crs.id]).toEqual([point(1, 2), "EPSG:4326"]);
    await expect(read(written({ crs: null }))).rejects.toMatchObject({ code: "CRS_MISSING" });
    await expect(read(written(undefined))).rejects.toThrow(/no geometry column/);
  });

  test("GeoArrow's own encoding", async () => {
    const schema = [
      { name: "root", num_children: 1 },
      { name: "geometry", repetition_type: "OPTIONAL", num_children: 2 },
      ...["x", "y"].map((name) => ({ name, type: "DOUBLE", repetition_type: "REQUIRED" })),
    ];
    const rows = await read(
      written({ encoding: "point" }, [{ name: "geometry", data: [{ x: 3, y: 4 }, null] }], schema),
    );
    expect(rows.map(({ geometry }) => geometry)).toEqual([point(3, 4), null]);
  });

  test("a damaged or cut file gives its features or a located error, and no output", async () => {
    const { path, folder } = workspace();
    await convert(SAMPLE, path("ours.parquet"));
    const names = Array.from({ length: 300 }, (_, i) => (i % 7 ? `n${i % 5}` : null));
    const theirs = written({}, [
      { name: "geometry", data: names.map(() => POINT), type: "BYTE_ARRAY" },
      { name: "name", data: names, type: "STRING" },
    ]);
    const random = seeded(3);
    for (const [source, count] of [
      [path("ours.parquet"), 100],
      [theirs, 300],
    ]) {
      const whole = readFileSync(source);
      for (let trial = 0; trial < 200; trial++) {
        const bytes = Buffer.from(trial % 10 ? whole : whole.subarray(0, Math.floor(random() * whole.length)));
        const at = Math.floor(
          trial % 2 ? random() * bytes.length : bytes.length - 1 - random() * Math.min(bytes.length, 3000),
        );
        if (trial % 10)
          bytes.fill(trial % 3 ? Math.floor(256 * random()) : 0xff, at, Math.min(bytes.length, at + 1 + (trial % 4)));
        writeFileSync(path("bad.parquet"), bytes);
        const result = await convert(path("bad.parquet"), path(`${count}-${trial}.ndjson`)).catch((error) => error);
        if (result instanceof Error) {
          expect(
            [
              result instanceof GroundgridError && result.file,
              readdirSync(folder).includes(`${count}-${trial}.ndjson`),
            ],
            result.stack,
          ).toEqual([path("bad.parquet"), false]);
        } else expect([result.features.written, trial % 10 > 0]).toEqual([count, true]);
      }
    }
  });
});
