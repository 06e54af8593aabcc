import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readLayer } from "../../../dist/index.js";
import { gunzip } from "../../../src/io/files/gunzip.js";
import { collection, feature, point, pointsWith, workspace } from "../../support/layers.js";
import { zipOf } from "../../support/zip.js";

const layer = (n) => collection([feature(point(1, 2), { n })]);
const shapes = (n) => Object.entries(pointsWith([["n", "N", 4]], [[String(n)]]));

async function numbers(bytes, options) {
  const features = await readLayer(workspace({ "in.zip": bytes }).path("in.zip"), options).toArray();
  return features.map(({ properties }) => properties.n);
}

describe("a zip", () => {
  const plain = zipOf(shapes(1));
  it.each([
    ["bytes after it", Buffer.concat([plain, Buffer.from("<html>served in 2 ms</html>"), Buffer.alloc(70_000)])],
    ["bytes before it", Buffer.concat([Buffer.from("\r\n\r\n"), plain])],
    [
      "an entry for its root",
      zipOf([
        ["/", ""],
        ["/data/a.geojson", layer(1)],
      ]),
    ],
    ["backslashes", zipOf(shapes(1).map(([name, bytes]) => [`..\\data\\${name}`, bytes]))],
    [
      "a zip in a zip in it",
      zipOf([
        ["readme.txt", "x"],
        ["metadata.json", "{}"],
        ["a/b.zip", zipOf([["c.ZIP", plain]])],
      ]),
    ],
    [
      "a layer beside an older zip",
      zipOf([
        ["a.geojson", layer(1)],
        ["old.zip", zipOf(shapes(2))],
      ]),
    ],
    [
      "a note beside its layer",
      zipOf([
        ["a.geojson", layer(1)],
        ["notes.txt", "x"],
      ]),
    ],
    [
      "points as text",
      zipOf([
        ["README.txt", "x"],
        ["p.txt", "n geom\n1 SRID=4326;POINT(1 2)".replace(/(?<=^.) /gm, "\t")],
      ]),
    ],
  ])("is read with %s", async (_, bytes) => {
    expect(await numbers(bytes)).toEqual([1]);
  });

  const gml = `<c xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><p><n>2</n><g><gml:Point srsName="EPSG:4326"><gml:pos>1 2</gml:pos></gml:Point></g></p></gml:featureMember></c>`;
  it.each([
    ["a shapefile", shapes(1), 1],
    ["GeoJSON", [["a.json", layer(1)]], 1],
    ["a table of places", [["a.csv", "n,wkt\n1,SRID=4326;POINT(1 2)\n"]], 1],
    ["a table of codes", [["a.csv", "code,meaning\n1,vineyard\n"]], 2],
    ["metadata", [["a.json", '{"title":"Parcels"}']], 2],
  ])("with a GML beside %s gives the one that is surely meant", async (_, files, n) => {
    const heard = [];
    expect(await numbers(zipOf([["b.gml", gml], ...files]), { onWarning: ({ code }) => heard.push(code) })).toEqual([
      n,
    ]);
    expect(heard.includes("LAYER_CHOSEN")).toBe(n === 1);
  });

  it("lets --layer name an inner zip, or a file in one", async () => {
    const bytes = zipOf([
      ["north.zip", plain],
      ["south.zip", zipOf(shapes(2))],
    ]);
    await expect(numbers(bytes)).rejects.toThrow("north.zip/in.shp, south.zip/in.shp");
    for (const name of ["south", "south.zip/in.shp"]) expect(await numbers(bytes, { layer: name })).toEqual([2]);
  });

  it("counts the expansion of zips within it, and their depth", async () => {
    const large = zipOf([["a.zip", zipOf([["a.geojson", Buffer.alloc(65 * 2 ** 20, " ")]])]]);
    await expect(numbers(large, { limits: { expansion: 2000 } })).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
    const deep = [1, 2, 3, 4].reduce((inner) => zipOf([["a.zip", inner]]), plain);
    await expect(numbers(deep)).rejects.toMatchObject({ code: "BAD_ARCHIVE" });
  });

  it("is not taken for a zip that it stores, when it has been cut short", async () => {
    const whole = zipOf([
      ["a.zip", plain, { method: 0, packed: plain }],
      ["b.geojson", layer(2)],
    ]);
    await expect(numbers(whole.subarray(0, plain.length + 50))).rejects.toMatchObject({ code: "BAD_ARCHIVE" });
  });

  it("has names in UTF-8, or in the code page of --encoding", async () => {
    const other = ["b.geojson", layer(2)];
    expect(await numbers(zipOf([["Cádiz.geojson".normalize("NFD"), layer(1)], other]), { layer: "cádiz" })).toEqual([
      1,
    ]);
    const russian = zipOf([[Buffer.from("\xe2\xae\xe7\xaa\xa8.geojson", "latin1"), layer(1)], other]);
    await expect(numbers(russian)).rejects.toThrow(/encoding/);
    expect(await numbers(russian, { layer: "точки", encoding: "866" })).toEqual([1]);
  });

  it("is read in Deflate64, whose last length code has 16 more bits", async () => {
    const text = `${layer(1)} `;
    const bits = [1, 1, 0];
    const code = (value, size) => bits.push(...[...value.toString(2).padStart(size, "0")].map(Number));
    for (const byte of Buffer.from(text)) code(0x30 + byte, 8);
    // Code 285 with the length 3 + 32768, the distance 1, and the end of the block.
    code(0xc5, 8);
    code(1, 16);
    code(0, 5 + 7);
    const packed = Buffer.alloc(Math.ceil(bits.length / 8));
    for (const [i, bit] of bits.entries()) packed[i >> 3] |= bit << (i & 7);
    const entry = (bytes) =>
      zipOf([
        ["/", ""],
        ["a.geojson", text + " ".repeat(32_771), { method: 9, packed: bytes }],
      ]);
    expect(await numbers(entry(packed))).toEqual([1]);
    await expect(numbers(entry(packed.subarray(0, 40)))).rejects.toMatchObject({ code: "BAD_ARCHIVE" });
  });
});

describe("a gzip", () => {
  const padded = Buffer.concat([
    gzipSync("a"),
    gzipSync("b"),
    Buffer.alloc(30),
    gzipSync("c".repeat(300_000)),
    Buffer.alloc(3),
  ]);
  const unpack = async (bytes, size) => {
    const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size),
    );
    return Buffer.concat(await Readable.from(gunzip(Readable.from(pieces))).toArray()).toString();
  };

  it.each([1, 2, 7, 21, 42, 72, 10_000])("gives every member, with zeros between, in pieces of %i", async (size) => {
    expect(await unpack(padded, size)).toBe(`ab${"c".repeat(300_000)}`);
  });

  it.each(["junk", "\0\0junk", "\0\x1f"])("is refused with %j after it", async (after) => {
    const bytes = Buffer.concat([gzipSync(layer(1)), Buffer.from(after)]);
    await expect(readLayer(workspace({ "a.json.gz": bytes }).path("a.json.gz")).toArray()).rejects.toThrow(/gzip/);
  });
});
