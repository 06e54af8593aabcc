import { readFileSync } from "node:fs";
import { read as readWithPackage } from "shapefile";
import { describe, expect, test } from "vitest";
import {
  collection,
  feature,
  named,
  point,
  polygon,
  shape,
  shapefile,
  square,
  table,
  workspace,
} from "../support/layers.js";

const UTM = named("EPSG:32631");
const reversed = (ring) => ring.toReversed();
const onGrid = (ring) => ring.map(([x, y]) => [500_000 + x, 10_000 + y]);
const [shell, hole, island] = [square(0, 0, 100), square(10, 10, 50), square(20, 20, 10)].map(onGrid);
const threePoints = [1, 2, 3].map((x) => shape(1, [[[x, 0]]]));

test("null shapes keep their rows aligned, both ways", () => {
  const { convert, read } = workspace(shapefile([threePoints[0], shape(0), threePoints[2]]));
  convert("in.shp", "a.geojson");
  convert("a.geojson", "b.shp");
  expect(read("b.shp").features).toEqual([
    feature(point(1, 0), { n: 1 }),
    feature(null, { n: 2 }),
    feature(point(3, 0), { n: 3 }),
  ]);
});

test.each(["out.shp", "out.geojson", "out.ndjson", "out.zip", "out.geojson.gz"])(
  "an empty layer gives a valid %s",
  (name) => {
    const { convert, read } = workspace({ "in.geojson": collection([]) });
    convert("in.geojson", name, "--to", "EPSG:32631", "--areas");
    expect(read(name).features).toEqual([]);
  },
);

describe("a shapefile's parts", () => {
  const xs = ({ geometries }) => geometries.map(({ coordinates }) => coordinates[0]);

  test("the .shx is followed over gaps, and is not needed without them", () => {
    expect(xs(workspace(shapefile(threePoints, undefined, { gap: 12 })).read("in.shp"))).toEqual([1, 2, 3]);
    expect(xs(workspace({ ...shapefile(threePoints), "in.shx": undefined }).read("in.shp"))).toEqual([1, 2, 3]);
  });

  test("without a .dbf the shapes are read, with a warning", () => {
    const layer = workspace({ ...shapefile(threePoints), "in.dbf": undefined }).read("in.shp");
    expect([xs(layer), layer.stderr]).toEqual([[1, 2, 3], expect.stringContaining("no .dbf")]);
  });

  test.each([{}, { "in.shx": undefined }])("counts that differ are both given", (changes) => {
    const { run } = workspace({ ...shapefile(threePoints, table([["n", "N", 1]], [["1"], ["2"]])), ...changes });
    expect(run("convert", "in.shp", "-")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/3 shapes.* 2 rows/),
    });
  });

  test("they are found in any case", () => {
    const files = Object.values(shapefile(threePoints));
    const { read } = workspace(
      Object.fromEntries(["X.SHP", "x.Shx", "x.dbf", "X.prj"].map((name, i) => [name, files[i]])),
    );
    expect(read("X.SHP").properties).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  });
});

describe("rings", () => {
  const sorted = { type: "MultiPolygon", coordinates: [[shell, reversed(hole)], [island]] };

  test.each([
    ["as they should be", [reversed(shell), hole, reversed(island)]],
    ["wound the wrong way", [shell, reversed(hole), island]],
    ["all one way", [shell, hole, island]],
    ["with the hole first", [hole, reversed(shell), reversed(island)]],
    ["unclosed", [shell.slice(0, -1), hole.slice(0, -1), island]],
  ])("%s are sorted by containment", (_, rings) => {
    const { read } = workspace({
      ...shapefile([shape(5, rings)]),
      "in.geojson": collection([feature(polygon(...rings))], UTM),
    });
    for (const input of ["in.shp", "in.geojson"]) {
      const { geometries, properties } = read(input, "--from", "EPSG:32631", "--areas");
      expect(geometries).toEqual([sorted]);
      expect(properties[0].area_grid).toBe(100 * 100 - 50 * 50 + 10 * 10);
    }
  });

  test("a shapefile gets its own winding, and repeated vertices stay", async () => {
    const repeated = [shell[0], ...shell];
    const { convert, path } = workspace({ "in.geojson": collection([feature(polygon(repeated, hole))], UTM) });
    convert("in.geojson", "out.shp");
    const { features } = await readWithPackage(readFileSync(path("out.shp")));
    expect(features[0].geometry).toEqual(polygon(reversed(repeated), hole));
  });

  test("a hole that touches its shell is a hole, and a part that touches another is not", () => {
    const touching = onGrid([
      [0, 0],
      [30, 10],
      [10, 30],
      [0, 0],
    ]);
    const neighbour = onGrid(square(100, 0, 50));
    const { geometries } = workspace(shapefile([shape(5, [shell, neighbour, touching].map(reversed))])).read(
      "in.shp",
      "--from",
      "EPSG:32631",
    );
    expect(geometries[0].coordinates).toEqual([[shell, reversed(touching)], [neighbour]]);
  });

  // The areas are from GeographicLib's Planimeter.
  test.each([
    [
      "across the antimeridian",
      [
        [179, 0],
        [-179, 0],
        [-179, 2],
        [179, 2],
      ],
      [
        [-179.9, 0.5],
        [-179.9, 1],
        [-179.5, 1],
        [-179.5, 0.5],
      ],
      46769972686.1,
    ],
    [
      "round a pole",
      [
        [0, 80],
        [90, 80],
        [180, 80],
        [-90, 80],
      ],
      [
        [10, 88],
        [-110, 88],
        [130, 88],
      ],
      2442422685741.5,
    ],
  ])("%s keep their hole and their area through a shapefile", (_, outer, inner, area) => {
    const rings = [outer, inner].map((ring) => [...ring, ring[0]]);
    const { convert, read } = workspace({ "in.geojson": collection([feature(polygon(...rings))]) });
    expect(convert("in.geojson", "out.shp").stderr).not.toContain("warning");
    const { geometries, properties } = read("out.shp", "--areas");
    expect(geometries).toEqual([polygon(...rings)]);
    expect(Math.abs(properties[0].area_ell / area - 1)).toBeLessThan(1e-9);
  });
});

describe("Z and M", () => {
  const line = [
    [
      [1, 2],
      [3, 4],
    ],
  ];

  test.each([
    ["PointZ without M", shape(11, [[[1, 2]]], [3]), [1, 2, 3]],
    ["PointZ", shape(11, [[[1, 2]]], [3], [4]), [1, 2, 3]],
    ["PointM", shape(21, [[[1, 2]]], [4]), [1, 2]],
    [
      "MultiPointZ",
      shape(18, line, [5, 6], [7, 8]),
      [
        [1, 2, 5],
        [3, 4, 6],
      ],
    ],
    ["PolyLineM", shape(23, line, [7, 8]), line[0]],
    [
      "PolygonZ",
      shape(15, [reversed(square(0, 0, 1))], [1, 2, 3, 4, 1], [5, 6, 7, 8, 5]),
      [square(0, 0, 1).map((xy, i) => [...xy, [1, 4, 3, 2, 1][i]])],
    ],
  ])("%s keeps both in a shapefile, and Z in GeoJSON", (name, content, coordinates) => {
    const { convert, read, path } = workspace(shapefile([content]));
    convert("in.shp", "out.shp");
    const written = readFileSync(path("out.shp")).subarray(108);
    expect(written.length).toBe(content.length);
    expect(written.subarray(-16)).toEqual(content.subarray(-16));
    const layer = read("out.shp");
    expect(layer.geometries[0].coordinates).toEqual(coordinates);
    expect(layer.stderr.includes("M values")).toBe(name !== "PointZ without M");
  });

  test("a fourth number in GeoJSON stays there", () => {
    expect(workspace({ "in.geojson": collection([feature(point(1, 2, 3, 4))]) }).read("in.geojson").geometries).toEqual(
      [point(1, 2, 3, 4)],
    );
  });
});

describe("types of geometry in a shapefile", () => {
  const one = polygon(square(0, 0, 1));
  const two = { type: "MultiPolygon", coordinates: [[square(0, 0, 1)], [square(5, 5, 1)]] };
  const layerOf = (...geometries) => workspace({ "in.geojson": collection(geometries.map((each) => feature(each))) });

  test("Polygons and MultiPolygons take one record each", () => {
    const { convert, read } = layerOf(one, two);
    convert("in.geojson", "out.shp");
    expect(read("out.shp").geometries).toEqual([one, two]);
  });

  test.each([point(1, 2), { type: "GeometryCollection", geometries: [one] }])(
    "a $type among polygons is refused by name, or set aside",
    (odd) => {
      const { run, read } = layerOf(one, odd, two);
      expect(run("convert", "in.geojson", "out.shp")).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(`feature 2: .*${odd.type}`),
      });
      expect(run("convert", "in.geojson", "out.shp", "--on-error", "skip", "--rejects", "rest.geojson").status).toBe(3);
      expect([read("out.shp").geometries, read("rest.geojson").geometries]).toEqual([[one, two], [odd]]);
    },
  );
});
