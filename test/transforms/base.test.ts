import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Spool } from "../../src/engine/packed/spool.js";
import { convert, readLayer, recomputeAreas, reproject, writeLayer } from "../../src/index.js";
import { GeometryBuilder } from "../../src/transforms/features/to-feature.js";
import { collection, feature, point, polygon, square, workspace } from "../support/layers.js";
import { makeParcels, SAMPLE } from "../support/parcels.js";
import { ROOT } from "../support/run.js";

const to = "EPSG:25830";
const height = { field: "height" };
const SHAPEFILE = SAMPLE.replace(/geojson$/, "shp");
async function* spread(features) {
  for await (const each of features) yield { ...each };
}
afterEach(() => vi.restoreAllMocks());

describe("adjacent streams", () => {
  test.each([
    ["a reader", 0, []],
    ["a user's stage", 100, [spread]],
  ])("after %s make no Feature that nobody sees", async (_, made, mine) => {
    const built = vi.spyOn(GeometryBuilder.prototype, "geometry");
    const output = workspace().path("out.geojson");
    await pipeline(readLayer(SAMPLE), ...mine, reproject({ to }), recomputeAreas({ height }), writeLayer(output));
    expect([built.mock.calls.length, JSON.parse(readFileSync(output, "utf8")).features.length]).toEqual([made, 100]);
  });

  test("write the bytes of convert(), on threads too", async () => {
    const { path } = workspace();
    const input = makeParcels(25_000, path("in.geojson"));
    await convert(input, path("whole.geojson"), { to, areas: true, height, threads: 1 });
    const stages = [readLayer(input, { threads: 2 }), reproject({ to }), recomputeAreas({ height })];
    await pipeline(...stages, spread, writeLayer(path("out.geojson")));
    expect(readFileSync(path("out.geojson")).equals(readFileSync(path("whole.geojson")))).toBe(true);
  });

  test("show a listener Features, from the start or from when it comes", async () => {
    const { path } = workspace();
    const input = makeParcels(12_000, path("in.geojson"));
    const [reader, mover, measurer] = [readLayer(input), reproject({ to }), recomputeAreas()];
    const [read, moved, refs] = [[], [], []];
    measurer.once("data", () => reader.on("data", (each) => read.push(each)));
    measurer.on("data", ({ properties }) => refs.push(properties.ref));
    await pipeline(reader, mover, measurer);
    expect(refs).toEqual(JSON.parse(readFileSync(input, "utf8")).features.map(({ properties }) => properties.ref));
    expect(read.length).toBeGreaterThan(1000);
    expect(read.every(({ geometry }) => geometry.type.endsWith("Polygon") && geometry.coordinates.flat(3)[0] < 0)).toBe(
      true,
    );

    const watched = reproject({ to }).on("data", (each) => moved.push(each));
    await pipeline(readLayer(SAMPLE), watched, recomputeAreas(), writeLayer(path("out.geojson")));
    expect([moved.length, moved[0].properties.area_ell]).toEqual([100, undefined]);
  });

  test("each raise their own errors, and hand onReject the Feature as it came to them", async () => {
    const parcels = [{ height: 1 }, {}, { height: 3 }].map((each) => feature(polygon(square(-3, 0, 0.01)), each));
    const { path } = workspace({ "in.geojson": collection(parcels) });
    const rejected = [];
    const onReject = ({ feature: number }, { geometry }) => rejected.push([number, geometry.coordinates[0][0][0]]);
    const stages = () => [readLayer(path("in.geojson")), reproject({ to: "EPSG:32630" })];
    await pipeline(...stages(), recomputeAreas({ height, onReject }), writeLayer(path("out.geojson")));
    expect(rejected).toEqual([[2, 500_000]]);

    const [reader, mover] = stages();
    const [error] = await once(reader.pipe(mover).pipe(recomputeAreas({ height })).resume(), "error");
    expect([error.code, mover.errored]).toEqual(["HEIGHT_MISSING", null]);
    reader.destroy();
  });
});

test("a single feature from a source that then goes quiet comes out at once", async () => {
  const source = new Readable({ objectMode: true, read() {} });
  const results = source.pipe(reproject({ to: "EPSG:32631" })).pipe(recomputeAreas());
  for (let count = 0; count < 3; count++) {
    source.push(feature(point(3, 0)));
    expect((await once(results, "data"))[0].geometry).toEqual(point(500_000, 0));
  }
  results.destroy();
});

test("a Feature is a plain object", async () => {
  const [first] = await readLayer(SAMPLE).take(1).toArray();
  const { properties } = JSON.parse(readFileSync(SAMPLE, "utf8")).features[0];
  expect(first.properties).toStrictEqual(properties);
  expect([Object.getPrototypeOf(first.properties), Reflect.ownKeys(first.properties)]).toEqual([
    Object.prototype,
    Object.keys(properties),
  ]);
});

describe("a table's writer", () => {
  test("needs no spool for the columns of a table, and writes what it would with one", async () => {
    const { path } = workspace();
    const spooled = vi.spyOn(Spool.prototype, "add");
    const stages = () => [readLayer(SHAPEFILE), reproject({ to }), recomputeAreas({ height })];
    await pipeline(...stages(), writeLayer(path("direct.shp")));
    expect(spooled).not.toHaveBeenCalled();
    await pipeline(...stages(), spread, writeLayer(path("spooled.shp")));
    expect(spooled).toHaveBeenCalled();
    for (const ending of ["shp", "dbf"])
      expect(readFileSync(path(`direct.${ending}`))).toEqual(readFileSync(path(`spooled.${ending}`)));
  });

  test("gives each value its column, whatever the order of the keys", async () => {
    const { path, text } = workspace();
    const rows = [
      { a: "x", n: 1.5, ok: true },
      { a: 'y"z', n: -12, ok: false },
      { ok: null, a: null, n: 0.25 },
      { ok: true, a: "w", n: null },
      { n: 3 },
      {},
    ];
    await pipeline(Readable.from(rows.map((row) => feature(point(1, 2), row))), writeLayer(path("out.shp")));
    const body = [" x    1.50T", ' y"z-12.00F', "      0.25 ", " w        T", "      3.00 ", " ".repeat(11)];
    expect(text("out.dbf").slice(32 * 4 + 1, -1)).toBe(body.join(""));
  });

  test("begins again where a second source brings other columns", async () => {
    const { path } = workspace();
    const writer = writeLayer(path("out.shp"));
    await pipeline(readLayer(SHAPEFILE), writer, { end: false });
    await pipeline(
      readLayer(SHAPEFILE)
        .take(2)
        .map((each) => ({ ...each, properties: { late: "yes" } })),
      writer,
    );
    const written = await readLayer(path("out.shp")).toArray();
    expect(written.map(({ properties }) => properties.late)).toEqual([...Array(100).fill(null), "yes", "yes"]);
    expect(written[99].properties).toMatchObject((await readLayer(SHAPEFILE).toArray())[99].properties);
  });
});

test("the library loads no job's packages until the job is called", () => {
  const program = `import { createRequire } from "node:module";
    import { verify } from ${JSON.stringify(join(ROOT, "dist/index.js"))};
    const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => /node_modules.shapefile/.test(file));
    const before = isLoaded();
    await verify(${JSON.stringify(SHAPEFILE)}, ${JSON.stringify(SHAPEFILE)});
    console.log([before, isLoaded()].join());`;
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { timeout: 60_000 });
  expect(String(stdout)).toBe("false,true\n");
});

test("a reader that is left unread does not keep the process alive", () => {
  const input = makeParcels(25_000, workspace().path("in.geojson"));
  const program = `import { readLayer } from ${JSON.stringify(join(ROOT, "dist/index.js"))};
    readLayer(${JSON.stringify(input)}, { threads: 2 }).once("readable", () => console.log("left"));`;
  const { status, stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { timeout: 60_000 });
  expect([status, String(stdout)]).toEqual([0, "left\n"]);
});
