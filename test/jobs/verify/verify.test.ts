import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert } from "../../../src/jobs/convert/convert.js";
import { verify } from "../../../src/jobs/verify/verify.js";
import { groundgrid, scratch } from "../../support/run.js";

const square = (x, y, side) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
  [x, y],
];
const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: type && { type, coordinates },
});
const parcels = (count = 6) =>
  Array.from({ length: count }, (_, i) =>
    feature("Polygon", [square(-4.7123456 + 0.001 * i, 40.6512345, 0.0007)], { ref: `P${i}`, height: 1100.5 + i }),
  );
const collection = (features, crs?) =>
  JSON.stringify({ type: "FeatureCollection", crs: crs && { type: "name", properties: { name: crs } }, features });
const GRID = { to: "EPSG:32630", areas: true, lengths: true, height: { field: "height" } };
const GRID_AT_ZERO = { ...GRID, height: 0 };

/** Converts a layer, given as features or as text, and returns the two paths. */
async function converted(layer, name, options = {}, inputName = "in.geojson") {
  const folder = scratch();
  const [input, output] = [join(folder, inputName), join(folder, name)];
  writeFileSync(input, Array.isArray(layer) ? collection(layer) : layer);
  await convert(input, output, { threads: 1, ...options });
  return [input, output];
}

function edit(path, change) {
  const layer = JSON.parse(readFileSync(path, "utf8"));
  change(layer.features, layer);
  writeFileSync(path, JSON.stringify(layer));
}

function patch(path, change) {
  const bytes = readFileSync(path);
  change(bytes);
  writeFileSync(path, bytes);
}

const failuresOf = async (...given) =>
  (await verify(...given)).failures.map(({ check, feature, field }) =>
    [check, feature, field].filter(Boolean).join(" "),
  );

describe("a sound conversion passes", () => {
  const names = ["a.geojson", "a.shp", "a.zip", "a.ndjson", "a.geojsons", "a.geojson.gz", "a.ndjson.gz", "a.csv"];
  it.each(names)("to %s, and on from there", async (name) => {
    const [input, output] = await converted(parcels(), name, GRID);
    const result = await verify(input, output);
    expect(result).toMatchObject({ failures: [], ok: true, features: { input: 6, output: 6, compared: 6 } });
    expect(result.position).toMatchObject({ compared: 30, tolerance: 0.001 });
    expect(result.position.largest).toBeLessThan(0.0001);
    expect([result.area.compared, result.length.compared, result.attributes.compared]).toEqual([18, 12, 12]);
    expect(result.unchecked.join()).toMatch(/len_gnd, .*h_mean/);

    const next = join(scratch(), "b.shp");
    await convert(output, next, { to: "+proj=chs_tm +lon_0=-4.5 +h_0=1100", areas: true, height: 900 });
    expect(await verify(output, next)).toMatchObject({
      failures: [],
      features: { compared: 6 },
      length: { compared: 0 },
    });
  });

  it.each(["a.geojson", "a.shp"])("with rings turned, closed and sorted, to %s", async (name) => {
    const [shell, hole, island] = [square(1, 1, 0.09), square(1.02, 1.02, 0.05), square(1.03, 1.03, 0.01)];
    const layer = [
      feature("Polygon", [shell.toReversed()]),
      feature("Polygon", [shell.slice(0, -1), hole.slice(0, -1)]),
      feature("Polygon", [hole, shell]),
      feature("Polygon", [island, shell, hole, square(2, 2, 0.01)]),
      feature("MultiPolygon", [[shell]]),
      feature("Polygon", []),
      feature(null, null),
    ];
    const paths = await converted(layer, name, { to: "EPSG:32631", areas: true });
    expect(await verify(...paths)).toMatchObject({ failures: [], features: { compared: 7 } });
  });

  it.each(["a.geojson", "a.shp"])("across the antimeridian and round a pole, to %s", async (name) => {
    const cap = (lat) => [0, 90, 180, -90, 0].map((lon) => [lon, lat]);
    const across = square(179.5, 70, 1).map(([x, y]) => [x > 180 ? x - 360 : x, y]);
    const layer = [feature("Polygon", [cap(80), cap(85)]), feature("Polygon", [across, square(179.7, 70.2, 0.1)])];
    for (const to of [undefined, "EPSG:3995"]) {
      expect(await failuresOf(...(await converted(layer, name, { to, areas: true, height: 3000 })))).toEqual([]);
    }
  });

  it.each(["a.shp", "a.geojson", "a.csv"])("with every spelling of an attribute, to %s", async (name) => {
    const rows = [
      '"population_2020":9007199254740993,"population_2021":1.50,"population":1e-7,"Name":" a ","name":"","id":"x"',
      '"día":"2024-02-29","mixed":1,"nested":{"a":[1.0,null]},"flag":true,"AREA_ELL":5,"area_grid":"old","__proto__":2',
      '"mixed":"one","flag":null,"population":-2E+30,"서울특별시":"종로구","h_mean":3',
    ];
    const geometry = JSON.stringify(parcels()[0].geometry);
    const text = rows.map((row, i) => `{"type":"Feature","id":${i},"properties":{${row}},"geometry":${geometry}}`);
    const paths = await converted(text.join("\r\n"), name, GRID_AT_ZERO, "in.ndjson");
    expect(await verify(...paths)).toMatchObject({ failures: [], features: { compared: 3 } });
  });

  it("with text in a code page, and deleted rows", async () => {
    const layer = parcels(3).map((parcel) => ({ ...parcel, properties: { name: "xxxx" } }));
    const [, input] = await converted(layer, "a.shp");
    patch(input.replace(".shp", ".dbf"), (bytes) => {
      const row = bytes.readUInt16LE(8);
      bytes.set([0xbc, 0xad, 0xbf, 0xef, 0x2a], row + 1);
    });
    const output = join(scratch(), "b.geojson");
    await convert(input, output, { encoding: "euc-kr" });
    expect(readFileSync(output, "utf8")).toContain("서울");
    expect(await verify(input, output, { encoding: "euc-kr" })).toMatchObject({ ok: true, features: { input: 2 } });
    expect(await failuresOf(input, output, { encoding: "1252" })).toEqual(["attributes 1 name"]);
  });

  it.each(["ha", "us-acre", "ft2"])("with areas in %s", async (areaUnit) => {
    const paths = await converted(parcels(), "a.shp", { ...GRID, areaUnit });
    expect(await verify(...paths)).toMatchObject({ ok: true, notes: [`The areas are in ${areaUnit}.`] });
    expect((await verify(...paths, { areaUnit: "m2" })).failed).toBe(18);
  });

  it("with few decimals, which it names, unless a tolerance is given", async () => {
    const paths = await converted(parcels(), "a.geojson", { ...GRID, precision: 2 });
    const result = await verify(...paths);
    expect(result).toMatchObject({ ok: true, position: { tolerance: 0.0075 } });
    expect(result.notes[0]).toContain("only 2 decimals");
    expect((await verify(...paths, { tolerance: 0.001 })).ok).toBe(false);
  });

  it("with densified edges, but not with an added vertex off its edge", async () => {
    const layer = [feature("Polygon", [square(-4, 40, 0.5).toReversed()]), feature("LineString", square(-3, 41, 0.3))];
    const paths = await converted(layer, "a.geojson", { ...GRID_AT_ZERO, densify: 5000 });
    expect(await failuresOf(...paths)).toEqual([]);
    edit(paths[1], (features) => {
      features[1].geometry.coordinates[2][1] += 0.01;
    });
    expect(await failuresOf(...paths)).toEqual(["position 2"]);
  });

  it.each(["a.shp", "a.zip"])("in the parts of %s", async (name) => {
    const paths = await converted(parcels(20), name, { partBytes: 1000 });
    expect(await verify(...paths)).toMatchObject({ ok: true, features: { output: 20 } });
  });

  it("from a zip by another name", async () => {
    const [, input] = await converted(parcels(), "a.shz", { format: "zip" });
    await convert(input, `${input}.geojson`);
    expect(await verify(input, `${input}.geojson`)).toMatchObject({ ok: true, features: { compared: 6 } });
  });

  it("with cut text only if that was asked for", async () => {
    const paths = await converted([feature("Point", [1.5, 2], { text: "€".repeat(99) })], "a.shp", { cutText: true });
    expect(await failuresOf(...paths)).toEqual(["attributes 1 text"]);
    expect(await failuresOf(...paths, { cutText: true })).toEqual([]);
  });

  it("from Windows-1252, UTF-16, a bare array and a lone geometry", async () => {
    const layer = [feature("Point", [1.5, 2], { name: "Ávila" })];
    const texts = [
      Buffer.from(collection(layer), "latin1"),
      Buffer.from(`\ufeff${collection(layer)}`, "utf16le"),
      Buffer.from(JSON.stringify(layer, null, 2)),
      Buffer.from(JSON.stringify(layer[0].geometry, null, 2)),
    ];
    for (const text of texts) {
      expect(await verify(...(await converted(text, "a.shp")))).toMatchObject({ ok: true, features: { input: 1 } });
    }
  });
});

describe("rejected features", () => {
  it("are excused by the rejects file, or counted against the summary", async () => {
    const folder = scratch();
    const [rejects, summary] = [join(folder, "bad.geojson"), join(folder, "run.json")];
    const lines = parcels().map((parcel) => JSON.stringify(parcel));
    lines[1] = lines[1].slice(0, 60);
    lines[4] = JSON.stringify(feature("Point", [1, 2]));
    const paths = await converted(lines.join("\n"), "a.shp", { rejects, summary }, "in.ndjson");
    expect(await failuresOf(...paths)).toEqual(["features 2", "features 5"]);
    expect(await verify(...paths, { rejects })).toMatchObject({ ok: true, features: { rejected: 2 }, unchecked: [] });
    expect(await verify(...paths, { summary })).toMatchObject({ ok: true, unchecked: [expect.any(String)] });
    await expect(verify(...paths, { rejects: paths[0] })).rejects.toMatchObject({ code: "BAD_OPTION" });
    await expect(verify(...paths, { summary: rejects })).rejects.toMatchObject({ code: "BAD_OPTION" });
  });
});

describe("a change of frame", () => {
  const raised = parcels().map(({ geometry }) => feature("Point", [...geometry.coordinates[0][0], 2500]));
  it.each([
    ["EPSG:4230", { to: "EPSG:32630", operation: "EPSG:1133" }],
    ["EPSG:4230", { to: "EPSG:25830", assumeSameFrame: true }],
    ["EPSG:4230", { to: "EPSG:25830", height: "z", lengths: true, operation: "EPSG:1632" }],
    ["EPSG:9000", { to: "EPSG:9000", epoch: 2010, toEpoch: 2024, plate: "EURA" }],
    ["EPSG:9000", { to: "EPSG:9067", epoch: 2020 }],
  ])("from %s with %o is undone by its flags or its summary", async (from, options) => {
    const summary = join(scratch(), "run.json");
    const paths = await converted(collection(raised, from), "a.shp", { ...options, summary });
    expect(await failuresOf(...paths, { ...options, to: undefined })).toEqual([]);
    expect(await failuresOf(...paths, { summary })).toEqual([]);
  });

  it("fails under another operation, which a summary forbids", async () => {
    const summary = join(scratch(), "run.json");
    const options = { to: "EPSG:32630", operation: "EPSG:1133", summary };
    const paths = await converted(collection(raised, "EPSG:4230"), "a.shp", options);
    expect((await verify(...paths, { operation: "EPSG:1145" })).failed).toBe(6);
    await expect(verify(...paths, { operation: "EPSG:1145", summary })).rejects.toMatchObject({ code: "BAD_OPTION" });
  });
});

describe("a fault is found once, where it is", () => {
  const set = (object, values) => Object.assign(object, values);
  const ring = (features, i) => features[i].geometry.coordinates[0];
  it.each([
    ["position 3", (all) => set(ring(all, 2)[1], [ring(all, 2)[1][0] + 0.01])],
    ["geometry 3", (all) => ring(all, 2).pop()],
    ["geometry 3", (all) => set(all[2], { geometry: null })],
    ["height 3", (all) => ring(all, 2)[1].push(5)],
    ["attributes 2 ref", (all) => set(all[1].properties, { ref: "P1 " })],
    ["attributes 2 height", (all) => set(all[1].properties, { height: "1101.5" })],
    ["attributes 2 ref", (all) => set(all[1].properties, { ref: undefined })],
    ["attributes 2 more", (all) => set(all[1].properties, { more: 1 })],
    ["attributes 2 id", (all) => set(all[1], { id: 1 })],
    ["area 1 area_ell", (all) => set(all[0].properties, { area_ell: all[0].properties.area_ell + 0.01 })],
    ["area 4 area_gnd", (all) => set(all[3].properties, { area_gnd: all[3].properties.area_gnd + 0.01 })],
    ["area 4 area_grid", (all) => set(all[3].properties, { area_grid: null })],
    ["area 4 area_ppm", (all) => set(all[3].properties, { area_ppm: all[3].properties.area_ppm + 2 })],
    ["length 4 len_ell", (all) => set(all[3].properties, { len_ell: all[3].properties.len_ell + 0.01 })],
    ["features 1", (all) => all.shift()],
    ["features 3", (all) => all.splice(2, 1)],
    ["features 6", (all) => all.pop()],
    ["features", (all) => all.splice(2, 0, all[0])],
  ])("%s", async (expected, change) => {
    const paths = await converted(parcels(), "a.geojson", GRID);
    edit(paths[1], change);
    expect(await failuresOf(...paths)).toEqual([expected]);
  });

  it("a hole made a shell, or given to another polygon", async () => {
    const layer = [feature("MultiPolygon", [[square(1, 1, 0.09), square(1.02, 1.02, 0.05)], [square(2, 2, 0.1)]])];
    for (const move of [(polygons, hole) => polygons.push([hole]), (polygons, hole) => polygons[1].push(hole)]) {
      const paths = await converted(layer, "a.geojson");
      edit(paths[1], ([{ geometry }]) => move(geometry.coordinates, geometry.coordinates[0].pop()));
      expect(await failuresOf(...paths)).toEqual(["geometry 1"]);
    }
  });

  it("a whole degree, in a layer of whole degrees", async () => {
    const paths = await converted([feature("Point", [10, 70])], "a.geojson");
    edit(paths[1], ([{ geometry }]) => set(geometry.coordinates, [11]));
    expect(await failuresOf(...paths)).toEqual(["position 1"]);
  });

  it("the last digit of a 64-bit integer, and Z and M in a shapefile", async () => {
    const text = collection([feature("Point", [1.5, 2, 30, 40], { key: 0 })]).replace(":0}", ":9007199254740993}");
    const paths = await converted(text, "a.shp");
    patch(paths[1].replace(".shp", ".dbf"), (bytes) => bytes.write("2", bytes.indexOf("993") + 2));
    expect(await failuresOf(...paths)).toEqual(["attributes 1 key"]);
    for (const [at, axis] of [
      [136, "M"],
      [128, "Z"],
    ]) {
      patch(paths[1], (bytes) => bytes.writeDoubleLE(bytes.readDoubleLE(at) + 0.01, at));
      expect((await verify(...paths)).failures[1].message[0]).toBe(axis);
    }
  });

  it("a wrong CRS, of which only ten features are listed", async () => {
    const paths = await converted(parcels(40), "a.geojson", { to: "EPSG:32630" });
    const result = await verify(...paths, { to: "EPSG:32629" });
    expect([result.failed, result.failures.length, result.features.compared]).toEqual([40, 10, 40]);
  });
});

describe("the command", () => {
  it("exits 0 or 1, with text or JSON", async () => {
    const paths = await converted(parcels(), "a.geojson", GRID);
    expect(groundgrid(["verify", ...paths])).toMatchObject({ status: 0, stdout: expect.stringMatching(/\nPASSED\n$/) });
    edit(paths[1], (features) => features.pop());
    const { status, stdout } = groundgrid(["verify", ...paths, "--json"]);
    expect([status, JSON.parse(stdout).features.missing]).toEqual([1, 1]);
    expect(groundgrid(["verify", "-", paths[1]]).status).toBe(2);
  });

  it("names a layer that is cut short, and stops on a signal", async () => {
    const paths = await converted(parcels(), "a.geojson", GRID);
    await expect(verify(...paths, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "ABORTED" });
    writeFileSync(paths[1], readFileSync(paths[1]).subarray(0, -200));
    await expect(verify(...paths)).rejects.toMatchObject({ name: "GroundgridError", file: paths[1] });
  });
});
