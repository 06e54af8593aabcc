import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { coordinateSystem } from "../../src/crs/coordinate-system.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { toEsriWkt } from "../../src/crs/write/esri.js";
import { geoJsonCrsName } from "../../src/crs/write/text.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { ROOT, scratch } from "../support/run.js";

const sweep = (...args) =>
  JSON.parse(
    spawnSync(process.execPath, [join(ROOT, "scripts/catalogue/sweep-codes.mjs"), "--json", ...args], {
      encoding: "utf8",
    }).stdout,
  );

/** One for each method, axis order and prime meridian that few CRSs have. */
const RARE = [
  ...[2046, 2056, 2062, 2065, 2066, 2163, 3000, 3031, 3035, 3078, 3139, 3295, 3388, 3410, 3857, 3993, 5041, 5221, 5472],
  ...[5482, 6201, 6244, 6933, 8044, 8441, 8857, 23700, 27200, 27572, 28992, 29371, 29873, 31467, 32661],
].map((code) => `EPSG:${code}`);

describe.skipIf(lacks("projinfo", "gdalinfo", "python3"))("the catalogue against PROJ", () => {
  test("99% of all current EPSG grids agree, by code and as .prj text, and the rest are refused by name", () => {
    for (const { total, agreed, refused, wrong } of sweep()) {
      expect(wrong).toEqual([]);
      expect(total).toBeGreaterThan(5000);
      expect(agreed / total).toBeGreaterThan(0.99);
      for (const reason of refused) expect(reason).toMatch(/The projection method ".+"/);
    }
  }, 900_000);

  test.each([
    ["the rare kinds", ["--only", [...RARE, "ESRI:103841", "ESRI:102067", "ESRI:54017", "ESRI:54024"].join()]],
    ["a spread of EPSG's grids", ["--every", "97"]],
  ])("%s are read from every notation, and GDAL reads what is written", (_, choice) => {
    for (const { form, total, agreed, wrong } of sweep("--forms", "wkt1,wkt2,projjson,proj", "--written", ...choice)) {
      expect(wrong, form).toEqual([]);
      expect(agreed / total, form).toBeGreaterThan(0.8);
    }
  });
});

describe.skipIf(lacks("ogr2ogr"))("GDAL puts a layer in the right place", () => {
  test.each([
    ["EPSG:25830+5782", "EPSG:4258", -4, 40],
    ["EPSG:5482", "EPSG:4764", 170, -80],
    ["EPSG:3410", "EPSG:4053", 20, 45],
    ["ESRI:103841", "EPSG:4152", -88.2, 43],
    // UTM zones on datums with other prime meridians: Paris, Ferro, Jakarta, Oslo and Rome.
    ["+proj=utm +zone=31 +frame=EPSG:6807", "EPSG:4275", 2.35, 48.85],
    ["+proj=utm +zone=33 +frame=EPSG:6805", "EPSG:4312", 15, 47],
    ["+proj=utm +zone=48 +south +frame=EPSG:6813", "EPSG:4211", 106.8, -6.2],
    ["+proj=utm +zone=32 +frame=EPSG:6817", "EPSG:4273", 10, 60],
    ["+proj=utm +zone=33 +frame=EPSG:6806", "EPSG:4265", 14, 42],
    ["+proj=tmerc +lon_0=-4 +a=6379137 +b=6357752.314 +frame=EPSG:6258", "EPSG:4258", -4.2, 40],
    ["+proj=lcc +lat_1=40 +lat_0=39 +k=1.0001 +units=us-ft +frame=EPSG:6230", "EPSG:4230", -4.2, 40],
  ])("%s, from a crs member and from a .prj", (text, base, lon, lat) => {
    const crs = parseCrs(text);
    const folder = scratch();
    const [json, shp, prj] = ["a.json", "a.shp", "a.prj"].map((name) => join(folder, name));
    const geometry = { type: "Point", coordinates: coordinateSystem(crs).pointFromGeodetic(lon, lat) };
    const member = { type: "name", properties: { name: geoJsonCrsName(crs) } };
    writeFileSync(
      json,
      JSON.stringify({ type: "FeatureCollection", crs: member, features: [{ type: "Feature", geometry }] }),
    );
    oracle("ogr2ogr", [shp, json]);
    writeFileSync(prj, toEsriWkt(crs));
    for (const path of [json, shp]) {
      // PROJ puts Paris 0.25 mm from where EPSG does.
      const table = oracle("ogr2ogr", ["-f", "CSV", "/vsistdout/", path, "-t_srs", base, "-lco", "GEOMETRY=AS_XY"]);
      expect(table.split("\n")[1].split(",", 2).map(Number)).toEqual([
        expect.closeTo(lon, text.includes("6807") ? 8 : 9),
        expect.closeTo(lat, 9),
      ]);
    }
  });
});

describe.skipIf(lacks("shared"))("other people's files", () => {
  const read = (...path) => readFileSync(join(REAL_DATA, ...path), "utf8");

  test.each([
    ["parcels-seoul/Parcels.prj", "EPSG:5186"],
    ["crs/nc.prj", "EPSG:4267"],
    ["stateplane/streets.prj", "ESRI:102649"],
    ["mbostock/polygons.prj", "EPSG:4326"],
    ["dem/olinda1.prj", undefined],
  ])("%s is %s", (path, id) => expect(parseCrs(read(path)).id).toBe(id));

  /** The two ends of a GIGS pipeline. Its angles are degrees, as in PROJ 4, unless a step says grads. */
  function endsOf(pipeline) {
    const steps = pipeline.split(/\+?step /).filter((step) => /init=|proj=(?!pipeline|unitconvert)/.test(step));
    return steps.map((step) => {
      const crs = parseCrs(step.replace(/\+?\binv\b/, ""));
      return coordinateSystem(
        crs.projection || pipeline.includes("grad") ? crs : { ...crs, unit: { name: "degree", size: 1 } },
      );
    });
  }

  const vectorFiles = lacks("shared")
    ? []
    : readdirSync(join(REAL_DATA, "proj-gigs")).filter((name) => name !== "5201.gie");

  test.each(vectorFiles)("GIGS %s passes through CRS text, at its own tolerances", (name) => {
    const text = read("proj-gigs", name)
      .replace(/\\.*\n/g, " ")
      .replace(/#.*/g, "");
    const vector = /^accept +(.*)\s+(?:expect +(.*)|roundtrip +(\d+))/gm;
    const pairOf = (words) => words.trim().split(/\s+/, 2).map(Number);
    const move = (from, to, point) => to.pointFromGeodetic(...from.pointToGeodetic(...point));
    let count = 0;
    for (const block of text.split(/^operation/m).slice(1)) {
      const [from, to] = endsOf(block.split("\n")[0]);
      for (const { 0: line, 1: accepted, 2: expected, 3: trips, index } of block.matchAll(vector)) {
        const [, size, unit] = block.slice(block.lastIndexOf("tolerance", index)).split(/\s+/, 3);
        let found = trips ? pairOf(accepted) : move(from, to, pairOf(accepted));
        for (let trip = 0; trip < Number(trips); trip++) found = move(to, from, move(from, to, found));
        const [[x, y], end] = trips ? [pairOf(accepted), from] : [pairOf(expected), to];
        const east = end.projection ? found[0] - x : Math.sin(((found[0] - x) * Math.PI) / 180) * (180 / Math.PI);
        const shrink = end.projection ? 1 : Math.cos((y * end.crs.unit.size * Math.PI) / 180);
        expect(Math.hypot(east * shrink, found[1] - y) * end.metresPerUnit, line).toBeLessThan(
          size / (unit === "mm" ? 1000 : 1),
        );
        count++;
      }
    }
    expect(count).toBe(text.match(/^accept/gm).length);
  });
});
