import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { layerOf, readLayer } from "../../src/index.js";
import { feature, point } from "../support/layers.js";
import { workspace } from "../support/verbs.js";

/** On the equator at its central meridian, a UTM zone has its false origin. */
async function files() {
  const space = workspace([feature(point(500_000, 0), { a: 1, both: 1 })], "EPSG:32630");
  mkdirSync(space.at("m"));
  await space.run("in.geojson", "m/1.shp");
  space.write("m/2.geojson", [feature(point(-3, 0), { b: "x", both: "one" })], "EPSG:4326");
  await space.run("in.geojson", "m/3.gpkg", { to: "EPSG:3857" });
  return space;
}

test.each(["geojson", "shp", "gpkg"])("a glob of several formats and CRSs becomes one .%s", async (format) => {
  const { run, read } = await files();
  const summary = await run("m/*", `out.${format}`, { sourceField: "file", to: "EPSG:4326" });
  const features = await read(`out.${format}`);
  expect(features.map(({ properties: { file, a, b, both } }) => [file, a ?? b, String(both)])).toEqual([
    ["1.shp", 1, "1"],
    ["2.geojson", "x", "one"],
    ["3.gpkg", 1, "1"],
  ]);
  for (const { geometry } of features)
    expect(geometry.coordinates).toEqual([expect.closeTo(-3, 8), expect.closeTo(0, 8)]);
  expect(summary.inputs).toHaveLength(3);
});

test("readLayer gives them in the CRS of the first, and says so", async () => {
  const { at } = await files();
  const heard = [];
  const features = await readLayer(at("m/*"), { onWarning: ({ code }) => heard.push(code) }).toArray();
  expect(features.map((each) => [layerOf(each).crs.id, Math.round(each.geometry.coordinates[0])])).toEqual(
    Array(3).fill(["EPSG:32630", 500_000]),
  );
  expect(heard).toContain("CRS_OF_FIRST_FILE");
});

test("a fault is told by its own file and number", async () => {
  const { at, run, write, rows } = await files();
  write("m/4.geojson", [feature(point(-3, 0)), feature(point(-3, 95))], "EPSG:4326");
  const fault = { file: at("m/4.geojson"), feature: 2 };
  await expect(run("m/*", "out.shp")).rejects.toMatchObject(fault);
  await expect(readLayer(at("m/*"), { onWarning() {} }).toArray()).rejects.toMatchObject(fault);
  await run("m/*", "out.shp", { rejects: at("bad.geojson") });
  expect(await rows("bad.geojson")).toMatchObject([{ reject_file: fault.file, reject_feature: 2 }]);
});

test("what cannot be merged is refused", async () => {
  const { run } = await files();
  await expect(run("m/*", "m/2.geojson")).rejects.toMatchObject({ code: "OUTPUT_IS_INPUT" });
  await expect(run("m/*.csv")).rejects.toMatchObject({ code: "FILE_NOT_FOUND" });
  await expect(run("m/*", undefined, { bbox: [0, 0, 1, 1] })).rejects.toThrow("have several");
});
