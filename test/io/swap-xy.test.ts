import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { convert, readLayer } from "../../dist/index.js";
import { collection, feature, named, point, polygon, shape, shapefile, square, workspace } from "../support/layers.js";

describe("--swap-xy", () => {
  const files = {
    "in.csv": 'ref,WKT\nA,"POINT(40.41 -3.70)"\n',
    "in.geojson": collection([feature(point(40.41, -3.7))]),
    ...shapefile([shape(1, [[[40.41, -3.7]]])]),
  };

  it.each(["in.csv", "in.geojson", "in.shp"])("reads %s with latitude first, and verify agrees", async (name) => {
    const { path, run } = workspace(files);
    const options = { from: "EPSG:4258", swapXy: true };
    await convert(path(name), path("out.geojson"), { ...options, summary: path("run.json") });
    expect(JSON.parse(readFileSync(path("out.geojson"), "utf8")).features[0].geometry).toEqual(point(-3.7, 40.41));
    expect((await readLayer(path(name), options).toArray())[0].geometry).toEqual(point(-3.7, 40.41));
    expect(run("verify", name, "out.geojson", "--summary", "run.json").status).toBe(0);
  });

  it("works in a batch", () => {
    const { run, read } = workspace(files);
    expect(run("batch", "in.shp", "--out-dir", "out", "--swap-xy").status).toBe(0);
    expect(read("out/in.shp").geometries).toEqual([point(-3.7, 40.41)]);
  });

  it("keeps a hole across the antimeridian inside its shell", () => {
    const ring = (reach) => [
      [-reach, 180 - reach],
      [reach, 180 - reach],
      [reach, reach - 180],
      [-reach, reach - 180],
      [-reach, 180 - reach],
    ];
    const { read } = workspace({ "in.geojson": collection([feature(polygon(ring(2), ring(1)))]) });
    const { geometries, stderr } = read("in.geojson", "--swap-xy");
    expect(geometries).toMatchObject([{ type: "Polygon", coordinates: { length: 2 } }]);
    expect(stderr).not.toContain("warning");
  });

  it("is named where it is the likely slip", () => {
    const { convert } = workspace({ "in.geojson": collection([feature(point(40.41, -3.7))], named("EPSG:4258")) });
    expect(convert("in.geojson", "--to", "EPSG:3035").stderr).toMatch(/outside the area.*--swap-xy/);
  });
});

describe("--from none", () => {
  const rings = [square(1000, 2000, 30).reverse(), square(1010, 2010, 10)];
  const files = { ...shapefile([shape(5, rings)]), "in.prj": undefined };

  it("copies a shapefile without giving it a .prj", async () => {
    const { path, run } = workspace(files);
    const { outputs } = await convert(path("in.shp"), path("out.shp"), { from: "none", lengths: true, areas: true });
    expect(outputs.map((name) => name.slice(-3)).sort()).toEqual(["cpg", "dbf", "shp", "shx"]);
    expect(run("verify", "in.shp", "out.shp", "--from", "none").status).toBe(0);
  });

  it.each(["geojson", "ndjson", "csv"])(
    "measures in the plane, and a .%s says that it has no CRS",
    async (extension) => {
      const { path } = workspace(files);
      const out = path(`out.${extension}`);
      await convert(path("in.shp"), out, { from: "none", areas: true, lengths: true });
      const [{ properties }] = await readLayer(out).toArray();
      expect(properties).toEqual({ n: 1, area_grid: 800, len_grid: 160 });
      await expect(convert(out, undefined, { to: "EPSG:4326" })).rejects.toMatchObject({ code: "CRS_MISSING" });
    },
  );

  it.each([{ to: "utm" }, { areas: true, height: 5 }, { densify: 10 }])("refuses %o", async (options) => {
    const run = convert(workspace(files).path("in.shp"), undefined, { from: "none", ...options });
    await expect(run).rejects.toMatchObject({ code: "CRS_MISSING" });
  });
});
