import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { plainGeometry } from "../support/gdal.js";
import { nest, read, shapes, UTM } from "../support/gml.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { ROOT, scratch } from "../support/run.js";

/** As GDAL reads a copy of it, with no schema beside it. */
function gdal(content, name = "in.gml") {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  if (!/^1: /m.test(oracle("ogrinfo", ["-ro", "-q", path]))) return [];
  const flags = ["-lco", "SIGNIFICANT_FIGURES=17", "--config", "OGR_ARC_STEPSIZE", "0.05"];
  return JSON.parse(oracle("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", path, ...flags])).features;
}

/** We keep more than GDAL does, such as links. */
async function expectSame(content, name) {
  const theirs = gdal(content, name);
  const { features } = await read(content, {}, name);
  expect(features.map(({ geometry }) => plainGeometry(geometry))).toEqual(
    theirs.map(({ geometry }) => plainGeometry(geometry)),
  );
  expect(features.map(({ properties }) => properties)).toMatchObject(theirs.map(({ properties }) => properties));
  return features.length;
}

describe.skipIf(lacks("shared", "ogr2ogr", "ogrinfo"))("reads as GDAL does", () => {
  test("every real file", async () => {
    const folder = join(REAL_DATA, "gml");
    let features = 0;
    for (const name of readdirSync(folder)) features += await expectSame(readFileSync(join(folder, name)));
    expect(features).toBeGreaterThan(0);
  });

  test.each([
    ["GML2", "EPSG:4258"],
    ["GML3", "EPSG:4258"],
    ["GML3.2", "EPSG:3035"],
    ["GML3Deegree", "EPSG:25830"],
  ])("what GDAL writes as %s in %s", async (version, crs) => {
    const path = join(scratch(), "parcels.gml");
    oracle("ogr2ogr", [path, join(ROOT, "samples/parcels.shp"), "-t_srs", crs, "-dsco", `FORMAT=${version}`]);
    expect(await expectSame(readFileSync(path))).toBeGreaterThan(0);
  });

  test("the ends and the sense of an arc around a centre", async () => {
    const angles = nest('startAngle uom="deg"', "100") + nest('endAngle uom="deg"', "10");
    const text = shapes(
      nest(`Curve ${UTM}, segments, ArcByCenterPoint`, nest("pos", "7 9") + nest('radius uom="m"', "5") + angles),
    );
    const [theirs, ours] = [gdal(text), (await read(text)).features].map(([{ geometry }]) => geometry.coordinates);
    const marks = (line) => [0, (line.length - 1) >> 1, line.length - 1].flatMap((i) => line[i]);
    expect(marks(ours)).toEqual(marks(theirs).map((value) => expect.closeTo(value, 1)));
  });

  test("Esri JSON", async () => {
    const rings = [
      [
        [0, 0],
        [0, 9],
        [9, 9],
        [0, 0],
      ],
      [
        [20, 0],
        [20, 9],
        [29, 9],
        [20, 0],
      ],
      [
        [1, 3],
        [2, 5],
        [1, 5],
        [1, 3],
      ],
    ];
    const fields = [
      { name: "n", type: "esriFieldTypeDouble" },
      { name: "t", type: "esriFieldTypeString" },
    ];
    const features = [rings, rings.slice(0, 1)].map((each) => ({
      attributes: { n: 1.5, t: "007" },
      geometry: { rings: each },
    }));
    const set = { geometryType: "esriGeometryPolygon", spatialReference: { wkid: 25830 }, fields, features };
    expect(await expectSame(JSON.stringify(set), "in.json")).toBe(2);
  });
});
