import { existsSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { collection, feature, named, point, WGS84_PRJ, workspace } from "../support/layers.js";

// Baselga (2021): 40°N 6°E is at 756180.159, 4433466.111 on this grid.
const CHS = "+proj=chs_tm +lon_0=3 +k_0=0.9996 +x_0=500000 +h_0=2000";
const input = { "in.geojson": collection([feature(point(6, 40))], named("EPSG:4258")) };

test("projected GeoJSON names its CRS as GDAL does, and WGS 84 goes unsaid", () => {
  const { read } = workspace(input);
  expect(read("in.geojson", "--to", "EPSG:25831").members.crs).toEqual(named("urn:ogc:def:crs:EPSG::25831").crs);
  expect(read("in.geojson", "--to", "EPSG:4326").members).toEqual({ type: "FeatureCollection" });
});

test.each(["out.shp", "out.geojson", "out.ndjson", "out.csv"])("%s keeps a grid of our own exactly", (name) => {
  const { convert, read } = workspace(input);
  convert("in.geojson", name, "--to", CHS);
  const [x, y] = read(name).geometries[0].coordinates;
  expect([x.toFixed(3), y.toFixed(3)]).toEqual(["756180.159", "4433466.111"]);
  const back = read(name, "--to", "EPSG:4258");
  expect(back.stderr).not.toMatch(/warning|accurate/);
  expect(back.geometries[0].coordinates.map((value) => Number(value.toFixed(8)))).toEqual([6, 40]);
});

test.each(["out.shp", "out.geojson", "out.ndjson"])("%s keeps its epoch", (name) => {
  const { convert, run } = workspace(input);
  convert("in.geojson", name, "--from", "EPSG:9000", "--epoch", "2021.5");
  expect(JSON.parse(run("info", name, "--json").stdout).crs).toMatchObject({ id: "EPSG:9000", epoch: 2021.5 });
});

test("the .prj of such a grid is a standard one, named as an approximation, and goes with the next output", () => {
  const { convert, text, path } = workspace(input);
  expect(convert("in.geojson", "out.shp", "--to", CHS).stderr).toMatch(/fits within [\d.]+ mm/);
  expect(text("out.prj")).toMatch(/^PROJCS\["Approximation.*D_ETRS_1989.*Transverse_Mercator/);
  writeFileSync(path("out.qix"), "an index of the old shapes");
  convert("in.geojson", "out.shp", "--overwrite");
  expect([existsSync(path("out.crs.json")), existsSync(path("out.qix"))]).toEqual([false, false]);
});

test("a record that another program has outdated is not believed", () => {
  const { convert, run, read, text, path } = workspace(input);
  convert("in.geojson", "out.shp", "--to", CHS);
  writeFileSync(path("out.prj"), WGS84_PRJ);
  expect(run("convert", "out.shp", "-").stderr).toContain("CRS_CONFLICT");

  convert("in.geojson", "out.geojson", "--to", CHS);
  const { groundgrid } = JSON.parse(text("out.geojson"));
  writeFileSync(path("a.geojson"), collection([feature(point(6, 40))], { groundgrid, ...named("EPSG:4258") }));
  writeFileSync(path("b.geojson"), collection([feature(point(6, 40))], { groundgrid }));
  expect(read("a.geojson", "--to", "EPSG:4258").geometries).toEqual([point(6, 40)]);
  expect(run("convert", "b.geojson", "c.geojson").stderr).toContain("CRS_CONFLICT");
});

test("a record of version 1 opens, and one from a later release asks for an upgrade", () => {
  const { convert, run, read, path } = workspace(input);
  convert("in.geojson", "out.shp", "--to", CHS);
  writeFileSync(path("out.crs.json"), JSON.stringify({ version: 1, crs: `${CHS} +ellps=GRS80` }));
  expect(read("out.shp", "--to", "EPSG:4258").geometries[0].coordinates[0]).toBeCloseTo(6, 8);
  writeFileSync(path("out.crs.json"), JSON.stringify({ version: 2 }));
  expect(run("convert", "out.shp", "-").stderr).toContain("NEWER_FORMAT");
});

test("--from overrules the file, with a warning, and may be a .prj", () => {
  const { read } = workspace({ ...input, "wgs.prj": WGS84_PRJ });
  expect(read("in.geojson", "--from", "wgs.prj")).toMatchObject({
    members: { type: "FeatureCollection" },
    stderr: expect.stringContaining("declares ETRS89"),
  });
});

test("degrees labelled as metres get a warning", () => {
  expect(workspace(input).read("in.geojson", "--from", "EPSG:25831").stderr).toContain("look like degrees");
});
