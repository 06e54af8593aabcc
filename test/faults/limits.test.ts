import { spawnSync } from "node:child_process";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import yazl from "yazl";
import { convert } from "../../src/index.js";
import { collection, feature, named, point, polygon, shape, shapefile, square, workspace } from "../support/layers.js";
import { COMMAND } from "../support/run.js";

/** Converts under a small heap. */
function capped(files, ...flags) {
  const args = ["--max-old-space-size=64", COMMAND, "convert", Object.keys(files)[0], "out.geojson", ...flags];
  return spawnSync(process.execPath, args, { cwd: workspace(files).folder, encoding: "utf8" });
}
const refusal = (pattern) => ({ status: 1, stderr: expect.stringMatching(pattern) });
const nested = (depth) =>
  collection([feature(null, { a: 0 })]).replace('"a":0', `"a":${"[".repeat(depth)}${"]".repeat(depth)}`);

describe("past a limit, the refusal names its flag", () => {
  const line = Array.from({ length: 100 }, (_, i) => [i, 0]);
  const long = feature({ type: "LineString", coordinates: line });

  test.each([
    ["GeoJSON", { "in.geojson": collection([feature(null), long]) }],
    ["a line of text", { "in.ndjson": `${JSON.stringify(feature(null))}\n${JSON.stringify(long)}` }],
    ["a shapefile", shapefile([shape(0), shape(3, [line])])],
  ])("a large feature in %s", (_, files) => {
    expect(capped(files, "--max-feature-bytes", "500")).toMatchObject(refusal(/feature 2: .*--max-feature-bytes/));
    expect(capped(files, "--max-feature-bytes", "2k").status).toBe(0);
  });

  test("deep JSON", () => {
    for (const depth of [300, 3_000_000])
      expect(capped({ "in.geojson": nested(depth) })).toMatchObject(refusal(/feature 1: .*--max-json-depth/));
    expect(capped({ "in.geojson": nested(990) }, "--max-json-depth", "1000").status).toBe(0);
    expect(capped({ "in.geojson": nested(9) }, "--max-json-depth", "1000000").status).toBe(2);
  });

  test("a zip or a gzip that expands without reason", async () => {
    const blanks = Buffer.alloc(70 * 2 ** 20, " ");
    blanks.write(collection([]).slice(0, -2));
    const zip = new yazl.ZipFile();
    zip.addBuffer(blanks, "a.geojson");
    zip.end();
    expect(capped({ "in.zip": await buffer(zip.outputStream) })).toMatchObject(refusal(/--max-expansion/));
    expect(capped({ "in.geojson.gz": gzipSync(blanks) })).toMatchObject(refusal(/--max-expansion/));
  });
});

test.each([
  ["points", "in.shp", (bytes) => bytes.writeInt32LE(2 ** 31 - 1, 148), /claims 1 parts and 2147483647 points/],
  ["parts", "in.shp", (bytes) => bytes.writeInt32LE(2 ** 31 - 1, 144), /claims 2147483647 parts/],
  ["a record's length", "in.shx", (bytes) => bytes.writeInt32BE(2 ** 31 - 1, 104), /TRUNCATED/],
  ["rows", "in.dbf", (bytes) => bytes.writeUInt32LE(2 ** 32 - 1, 4), /TRUNCATED/],
  ["a field's width", "in.dbf", (bytes) => bytes.writeUInt8(255, 48), /BAD_DBF/],
])("a false count of %s is not believed", (_, name, change, message) => {
  const files = shapefile([
    shape(3, [
      [
        [0, 0],
        [1, 1],
      ],
    ]),
  ]);
  change(files[name]);
  expect(capped(files)).toMatchObject(refusal(message));
});

describe("below the limits, large things convert", () => {
  function throughShapefile(each, ...flags) {
    const { convert, text } = workspace({ "in.geojson": collection([each], named("EPSG:32631")) });
    convert("in.geojson", "out.shp");
    convert("out.shp", "out.geojson", ...flags);
    return JSON.parse(text("out.geojson")).features[0];
  }

  test("a ring of 200,000 vertices round 10,000 holes", () => {
    const side = Array.from({ length: 50_000 }, (_, i) => i / 50);
    const shell = [
      ...side.map((d) => [d, 0]),
      ...side.map((d) => [1000, d]),
      ...side.map((d) => [1000 - d, 1000]),
      ...side.map((d) => [0, 1000 - d]),
      [0, 0],
    ];
    const holes = Array.from({ length: 10_000 }, (_, i) => square(2 + 10 * (i % 100), 2 + 10 * Math.floor(i / 100), 3));
    const rings = [shell, ...holes].map((ring) => ring.map(([x, y]) => [500_000 + x, y]));
    const { geometry, properties } = throughShapefile(feature({ ...polygon(), coordinates: rings }), "--areas");
    expect([geometry.type, geometry.coordinates.length, properties.area_grid]).toEqual([
      "Polygon",
      10_001,
      1e6 - 9 * 10_000,
    ]);
  });

  test("one wide row among many short ones, in pieces that keep their order", async () => {
    const wide = Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`f${i}`, "x".repeat(254)]));
    const features = Array.from({ length: 500 }, (_, i) =>
      feature(point(i / 10, 0), i === 0 ? wide : { f0: `row ${i}` }),
    );
    const { path, read } = workspace({ "in.geojson": collection(features) });
    const counts = [0];
    await convert(path("in.geojson"), path("out.shp"), {
      onProgress: ({ pass, features }) => pass === "convert" && counts.push(features),
    });
    expect(Math.max(...counts.slice(1).map((count, i) => count - counts[i])) * 25_401).toBeLessThan(2.2e6);
    expect(read("out.shp").features).toMatchObject(features);
  });

  test("a table of 250 fields", () => {
    const properties = Object.fromEntries(
      Array.from({ length: 250 }, (_, i) => [`f${i}`, i % 2 ? i : "x".repeat(i + 1)]),
    );
    expect(throughShapefile(feature(point(500_000, 0), properties)).properties).toEqual(properties);
  });
});
