import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { layerInfo } from "../../../src/jobs/info/info.js";
import { areaOf, failure, read } from "../../support/gml.js";
import { square } from "../../support/layers.js";

const spatialReference = { wkid: 25830 };
const set = (geometries, members = {}) =>
  JSON.stringify({
    spatialReference,
    ...members,
    features: geometries.map((geometry) => ({ attributes: {}, geometry })),
  });
const esri = (text, options) => read(text, options, "in.json");
const clockwise = (...args) => square(...args).reverse();

describe("geometries", () => {
  test("each type, with Z", async () => {
    const line = [
      [1, 2, 3],
      [4, 5, 6],
    ];
    const given = [
      { x: 1, y: 2, z: 3 },
      { points: line },
      { paths: [line] },
      { paths: [line, line] },
      { x: "NaN" },
      { rings: [] },
      null,
    ];
    expect((await esri(set(given, { hasZ: true }))).geometries).toEqual([
      { type: "Point", coordinates: [1, 2, 3] },
      { type: "MultiPoint", coordinates: line },
      { type: "LineString", coordinates: line },
      { type: "MultiLineString", coordinates: [line, line] },
      null,
      null,
      null,
    ]);
  });

  test("a third number is M where there is no Z", async () => {
    const { summary } = await esri(set([{ points: [[1, 2, 3]] }], { hasM: true }));
    expect(await layerInfo(summary.input)).toMatchObject({ format: "esrijson", hasZ: false, hasM: true });
  });

  test("rings are shells and holes by their winding, in any order", async () => {
    const { geometries, warnings } = await esri(
      set([{ rings: [clockwise(0, 0, 10), clockwise(20, 0, 5), square(1, 1, 2)] }]),
    );
    expect([geometries[0].coordinates.map(areaOf), warnings]).toEqual([[96, 25], {}]);
  });

  test.each([
    [
      "c",
      [
        [-50, 0],
        {
          c: [
            [50, 0],
            [30, 40],
          ],
        },
        [-50, 0],
      ],
      1250 * Math.PI,
    ],
    ["a", [[0, 0], [50, 0], { a: [[0, 50], [0, 0], 0, 1] }, [0, 0]], 1875 * Math.PI],
    ["a circle", [[50, 0], { a: [[50, 0], [0, 0], 0, 1] }], 2500 * Math.PI],
    ["an ellipse", [[0, 50], { a: [[0, 50], [0, 0], 0, 1, Math.PI / 2, 50, 0.5] }], 1250 * Math.PI],
    // The parabola with its apex at 15, 15 holds two thirds of its box.
    [
      "b",
      [
        [0, 0],
        {
          b: [
            [30, 0],
            [10, 20],
            [20, 20],
          ],
        },
        [0, 0],
      ],
      300,
    ],
  ])("the curve %s", async (_, ring, area) => {
    const { geometries, warnings } = await esri(set([{ curveRings: [ring] }]));
    const lost = area - areaOf(geometries[0].coordinates);
    expect(lost).toBeGreaterThan(0);
    expect(lost).toBeLessThan((2 / 3) * 0.001 * 100 * Math.PI);
    expect(Object.keys(warnings)).toEqual(["ARCS_DENSIFIED"]);
  });

  test("a curve has the same vertices from either end", async () => {
    const [p, q, r, s] = [
      [30, 40, 1],
      [-40, 30, 2],
      [0, 50],
      [3.3, 7.7],
    ];
    const paths = (from, to, sense, controls) => ({
      curvePaths: [{ c: [to, r] }, { a: [to, [0, 0], 1, sense] }, { b: [to, ...controls] }].map((curve) => [
        from,
        curve,
      ]),
    });
    const [there, back] = (await esri(set([paths(p, q, 0, [r, s]), paths(q, p, 1, [s, r])]))).geometries;
    expect(back.coordinates.map((path) => path.toReversed())).toEqual(there.coordinates);
    expect(there.coordinates.flat().every((vertex) => vertex[2] >= 1 && vertex[2] <= 2)).toBe(true);
  });
});

describe("feature sets", () => {
  const at = { x: 1, y: 2 };
  test.each([
    [{ wkid: 102100, latestWkid: 3857 }, "EPSG:3857"],
    [{ wkid: 102100 }, "EPSG:3857"],
    [{ wkid: 102718, latestWkid: 2263 }, "EPSG:2263"],
    [{ wkid: 102003 }, "ESRI:102003"],
    [{ wkid: 28992, vcsWkid: 5709 }, "EPSG:7415"],
    [
      {
        wkt: 'GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]',
      },
      "EPSG:4258",
    ],
  ])("%j, before the features, after them or on a geometry", async (reference, id) => {
    const features = [{ attributes: {}, geometry: at }];
    const layers = [
      { spatialReference: reference, features },
      { features, spatialReference: reference },
      [{ attributes: {} }, { geometry: { ...at, spatialReference: reference } }],
    ];
    for (const layer of layers) expect((await esri(JSON.stringify(layer))).summary.source.id).toBe(id);
  });

  test("dates become ISO 8601, numbers keep their digits, and a cut reply warns", async () => {
    const text = `{"geometryType":"esriGeometryPoint","spatialReference":{"wkid":4326},
      "fields":[{"name":"d","type":"esriFieldTypeDate"},{"name":"n","type":"esriFieldTypeDouble"}],
      "features":[{"attributes":{"d":-86400000,"n":1.50},"geometry":{"x":1,"y":2}},{"attributes":{"d":null,"n":2}}],
      "exceededTransferLimit":true}`;
    const { properties, warnings, features } = await esri(text);
    expect(properties).toEqual([
      { d: "1969-12-31T00:00:00.000Z", n: 1.5 },
      { d: null, n: 2 },
    ]);
    expect(warnings.PARTIAL_DOWNLOAD).toContain("first 2");
    expect((await read(Readable.from([Buffer.from(text)]))).features).toEqual(features);
  });

  test("GeoJSON that speaks of Esri is still GeoJSON, and the reverse", async () => {
    const feature = { properties: { attributes: {}, spatialReference: {} }, type: "Feature", geometry: null };
    const { summary } = await esri(JSON.stringify({ features: [feature], type: "FeatureCollection" }));
    expect((await layerInfo(summary.input)).format).toBe("geojson");
    const features = [{ attributes: { type: "Feature" }, geometry: at }];
    const { properties } = await esri(
      JSON.stringify({ geometryType: "esriGeometryPoint", spatialReference, features }),
    );
    expect(properties).toEqual([{ type: "Feature" }]);
  });

  test.each([
    ['{"error":{"code":400,"message":"Invalid query"}}', "BAD_ESRI_JSON", /server sent .*Invalid query/],
    [set([at], { spatialReference: undefined }), "CRS_MISSING", /\bfrom\b/],
    [set([at], { spatialReference: { wkid: 999999 } }), "CRS_UNKNOWN", /\bfrom\b/],
    [set([at], { transform: { scale: [1, 1] } }), "BAD_ESRI_JSON", /quantized/],
    [set([at, { ...at, spatialReference: { wkid: 4326 } }]), "CRS_CONFLICT", /feature 2/],
    [set([at, { x: 1, y: "a" }]), "BAD_COORDINATE", /feature 2/],
    [set([at, at]).slice(0, -9), "TRUNCATED", /feature 2/],
  ])("is refused: %#", async (text, code, message) => {
    expect(await failure(text, {}, "in.json")).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});
