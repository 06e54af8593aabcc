import { readdirSync, readFileSync, statSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import yazl from "yazl";
import { collection, feature, named, point, shape, shapefile, workspace } from "../support/layers.js";
import { groundgrid } from "../support/run.js";

const features = [feature(point(-4.5, 40.25), { name: "Ávila" }), feature(point(1e-7, 41), { name: "Peñafiel" })];
const clean = collection(features);
const lines = features.map((each) => JSON.stringify(each));

function zipOf(files, options = {}) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end(options);
  return buffer(zip.outputStream);
}

describe("the same result as from the clean file", () => {
  const reordered = features.map(({ geometry, properties }) => ({
    geometry: { coordinates: geometry.coordinates, type: "Point" },
    bbox: [0, 0, 0, 0],
    properties,
    type: "Feature",
  }));
  test.each([
    ["a byte-order mark", "in.geojson", `\ufeff${clean}`],
    ["UTF-16", "in.geojson", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["big-endian UTF-16 with no mark", "in.json", Buffer.from(clean, "utf16le").swap16()],
    ["Latin-1", "in.geojson", Buffer.from(clean, "latin1")],
    [
      "UTF-8 with one letter of Latin-1",
      "in.geojson",
      Buffer.from(Buffer.from(clean).toString("latin1").replace("Ã±", "ñ"), "latin1"),
    ],
    ["an array in a .jsonl", "in.jsonl", JSON.stringify(features, null, 1)],
    ["pretty-printing with CRLF", "in.geojson", JSON.stringify(JSON.parse(clean), null, 2).replaceAll("\n", "\r\n")],
    [
      "members in any order, and stale boxes",
      "in.geojson",
      JSON.stringify({ bbox: [0, 0, 0, 0], features: reordered, type: "FeatureCollection" }),
    ],
    ["a bare array", "in.json", JSON.stringify(features)],
    ["lines with CRLF and blank ones", "in.ndjson", `${lines.join("\r\n\r\n")}\r\n`],
    ["lines with CR alone", "in.geojsonl", lines.join("\r")],
    ["lines in a .geojson", "in.geojson", lines.join("\n")],
    ["RS separators", "in.geojsons", lines.map((line) => `\x1e${line}\n`).join("")],
    ["pretty objects one after another", "in.ndjson", features.map((each) => JSON.stringify(each, null, 2)).join("\n")],
    ["gzip", "in.geojson.gz", gzipSync(clean)],
    ["no telling extension", "in.txt", clean],
  ])("%s", (_, name, content) => {
    const { read } = workspace({ "clean.geojson": clean, [name]: content });
    const layer = read(name);
    expect(layer.features).toEqual(features);
    expect(layer.stdout).toBe(read("clean.geojson").stdout);
  });
});

test("a stray byte does not garble the UTF-8 beside it", () => {
  const bytes = Buffer.from(collection([feature(null, { a: "Ávila", b: "?" })]));
  bytes[bytes.indexOf("?")] = 0xf1;
  expect(workspace({ "in.geojson": bytes }).read("in.geojson")).toMatchObject({
    properties: [{ a: "Ávila", b: "ñ" }],
    stderr: expect.stringContaining("--encoding"),
  });
});

test("a bare Feature or geometry is a layer of one", () => {
  const { read } = workspace({ "a.json": lines[0], "b.json": JSON.stringify(point(1, 2), null, 2) });
  expect([read("a.json").features, read("b.json").features]).toEqual([[features[0]], [feature(point(1, 2))]]);
});

test("a crs after the features counts, in a file, a gzip and a pipe larger than what is kept in memory", () => {
  const many = Array.from({ length: 70_000 }, () => feature(point(500_000, 0)));
  const text = JSON.stringify({ features: many, ...named("EPSG:32631"), type: "FeatureCollection" });
  const { read, folder } = workspace({ "in.geojson": text, "in.geojson.gz": gzipSync(text) });
  const fromFile = read("in.geojson", "--to", "EPSG:4326");
  expect([fromFile.features.length, fromFile.geometries[0]]).toEqual([70_000, point(3, 0)]);
  expect(read("in.geojson.gz", "--to", "EPSG:4326").stdout === fromFile.stdout).toBe(true);
  const piped = groundgrid(["convert", "-", "-", "--to", "EPSG:4326"], {
    input: text,
    env: { ...process.env, TMPDIR: folder },
  });
  expect(piped.stdout === fromFile.stdout).toBe(true);
  expect(readdirSync(folder).sort()).toEqual(["in.geojson", "in.geojson.gz"]);
});

test("standard output carries data alone, and a .gz is compressed", () => {
  const { stdout, stderr } = groundgrid(["convert", "-", "-", "--format", "ndjson"], { input: gzipSync(clean) });
  expect(stdout.trimEnd().split("\n").map(JSON.parse)).toEqual(features);
  expect(stderr).toContain("2 read, 2 written");
  const { convert, path } = workspace({ "in.geojson": clean });
  convert("in.geojson", "out.geojsons.gz");
  expect(gunzipSync(readFileSync(path("out.geojsons.gz"))).toString()).toBe(
    stdout.replaceAll('{"type":"Feature"', '\x1e{"type":"Feature"'),
  );
});

describe("zips", () => {
  const layer = (stem, x) => shapefile([shape(1, [[[x, 0]]])], undefined, { stem });

  test("a layer is found in a subfolder, past __MACOSX, in Zip64", async () => {
    const files = { ...layer("data/2024/a", 1), "__MACOSX/data/2024/._a.shp": "resource fork", "meta.json": "{}" };
    expect(workspace({ "in.zip": await zipOf(files, { forceZip64Format: true }) }).read("in.zip").features).toEqual([
      feature(point(1, 0), { n: 1 }),
    ]);
  });

  test("several layers are listed, and --layer picks one", async () => {
    const { run, read } = workspace({ "in.zip": await zipOf({ ...layer("roads", 1), ...layer("sub/Lots", 2) }) });
    expect(run("convert", "in.zip", "-")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/--layer.*roads\.shp, sub\/Lots\.shp/),
    });
    expect(read("in.zip", "--layer", "lots").geometries).toEqual([point(2, 0)]);
  });

  test("a changed byte is noticed", async () => {
    const zip = await zipOf(layer("a", 1), { compress: false });
    zip[zip.indexOf("GCS_WGS") + 1] ^= 1;
    expect(workspace({ "in.zip": zip }).run("convert", "in.zip", "-")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("checksum"),
    });
  });

  test("a grid of our own keeps its exact definition in a zip", () => {
    const { convert, read } = workspace({ "in.geojson": collection([features[0]]) });
    convert("in.geojson", "out.zip", "--to", "+proj=chs_tm +lon_0=-4 +h_0=3000", "--precision", "full");
    expect(read("out.zip", "--to", "EPSG:4326").features).toEqual([features[0]]);
  });
});

test("a shapefile past its size continues in numbered parts, and a later run clears them", () => {
  const many = Array.from({ length: 100 }, (_, i) => feature(point(i, 0), { i }));
  const { convert, read, path, folder } = workspace({ "in.geojson": collection(many) });
  expect(convert("in.geojson", "out.shp", "--part-bytes", "1220").stderr).toContain("3 parts");
  const parts = ["out.shp", "out_part2.shp", "out_part3.shp"];
  expect(parts.map((name) => statSync(path(name)).size)).toEqual([1220, 1220, 100 + 20 * 28]);
  expect(parts.flatMap((name) => read(name).features)).toEqual(many);
  convert("in.geojson", "out.shp", "--overwrite");
  expect(readdirSync(folder).sort()).toEqual(["in.geojson", "out.cpg", "out.dbf", "out.prj", "out.shp", "out.shx"]);
});

describe("bad input gets one message, exit code 1 and no output", () => {
  const sound = shapefile([1, 2, 3].map((x) => shape(1, [[[x, 0]]])));
  const cut = (name, bytes) => ({ ...sound, [name]: sound[name].subarray(0, -bytes) });
  const json = (text) => ({ "in.geojson": text });
  test.each([
    ["truncated GeoJSON", json(clean.slice(0, -30)), /in\.geojson, feature 2: .*cut short.*TRUNCATED/],
    ["GeoJSON without its last brace", json(clean.slice(0, -1)), /in\.geojson: .*TRUNCATED/],
    ["an empty file", json(""), /empty/],
    ["a truncated gzip", { "in.geojson.gz": gzipSync(clean).subarray(0, -20) }, /gzip.*TRUNCATED/],
    ["a truncated .shp", cut("in.shp", 10), /in\.shp.*cut short/],
    ["a truncated .dbf", cut("in.dbf", 4), /in\.dbf.*cut short/],
    ["a truncated .shx", cut("in.shx", 8), /2 shapes.*3 rows/],
    ["a missing comma", json(clean.replace("40.25", "40 25")), /feature 1: .*«25\].*BAD_JSON/],
    ["a missing brace", json(clean.replace('"Ávila"}', '"Ávila"')), /feature 1: .*BAD_JSON/],
    ["a trailing comma", json(clean.replace(/]}$/, ",]}")), /BAD_JSON/],
    ["text after the end", json(`${clean} oops`), /«oops»/],
    ["NaN", json(clean.replace("40.25", "NaN")), /feature 1: .*NaN/],
    ["JSON that is not GeoJSON", json('{"rows":[]}'), /no "type".*BAD_GEOJSON/],
    ["no .prj", { ...sound, "in.prj": undefined }, /^error: in\.shp has no \.prj.*--from EPSG/],
    [
      "metres labelled as degrees",
      json(collection([feature(point(440_000, 4_470_000))])),
      /feature 1: .*metres.*--from/,
    ],
    ["latitude and longitude swapped", json(collection([feature(point(37.5, 127))])), /swapped/],
    ["NaN in a shapefile", shapefile([shape(1, [[[Number.NaN, 0]]])]), /feature 1: .*NaN/],
    [
      "features in two CRSs",
      json(collection([feature(point(1, 2), {}, named("EPSG:4258")), feature(point(1, 2), {}, named("EPSG:4230"))])),
      /feature 2: .*ED50.*ETRS89/,
    ],
  ])("%s", (_, files, message) => {
    const { run, folder } = workspace(files);
    const before = readdirSync(folder);
    for (const output of ["out.geojson", "out.shp"]) {
      const { status, stderr } = run("convert", Object.keys(files)[0], output, "--to", "EPSG:32630", "--areas");
      expect([status, stderr.trimEnd().split("\n")]).toEqual([1, [expect.stringMatching(message)]]);
      expect(readdirSync(folder)).toEqual(before);
    }
  });
});
