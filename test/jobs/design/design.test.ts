import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { GRS80 } from "../../../src/geodesy/ellipsoid.js";
import { designGrid, designWithCrs } from "../../../src/jobs/design/design.js";
import { refitGrid } from "../../../src/jobs/design/refit.js";
import { Spool } from "../../../src/jobs/design/spool.js";
import { ROOT, scratch } from "../../support/run.js";
import { arc, box, land, layerFile, spotFile, strip, tilted } from "../../support/terrain.js";

const COUNTY = join(ROOT, "samples/county");
const quick = { height: "z", method: "tmerc" };
const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** The rows `[lon, lat, h, weight, ppm]` that a design was made from. */
async function pointsOf(input, options) {
  const points = join(scratch(), "points.csv");
  await designGrid(input, { ...quick, ...options, points });
  const [, ...rows] = readFileSync(points, "utf8").trim().split("\n");
  return rows.map((row) => row.split(",").map(Number));
}
const weightOf = (rows) => rows.reduce((sum, row) => sum + row[3], 0);

describe("a design's recommendation", () => {
  it("is a plain method where that is nearly as good, with the reason", async () => {
    const { best, reason, candidates, baseline } = await designGrid(
      spotFile(land(300, (u, v) => [4 * u, 4 * v, 800 + 30 * Math.cos(9 * u)])),
      { height: "z" },
    );
    expect(candidates).toHaveLength(8);
    expect(["tmerc", "lcc"]).toContain(best.method);
    expect(reason).toMatch(/software knows it/);
    expect(baseline.crs).toBe("EPSG:32632");
  });

  it("is the leader where that is far ahead", async () => {
    const method = ["tmerc", "omerc", "oblique_conic"];
    expect((await designGrid(spotFile(land(300, strip)), { height: "z", method })).best.method).toBe("omerc");
    const { best, reason } = await designGrid(spotFile(land(300, arc)), { height: "z", method });
    expect(best).toMatchObject({ method: "oblique_conic", standard: false });
    expect(reason).toMatch(/Only groundgrid knows it.*omerc/);
  });

  it("says when relief puts a tolerance out of reach, and not when a tilted grid absorbs it", async () => {
    const verdicts = async (place) =>
      (await designGrid(spotFile(land(300, place)), quick)).tolerances.map(({ verdict }) => verdict);
    expect(await verdicts((u, v) => [5 * u, 5 * v, 900 + 200 * Math.cos(12 * v)])).toEqual(["relief", "met"]);
    expect(await verdicts((u, v) => [5 * u, 5 * v, 900 + 200 * u])).toEqual(["met", "met"]);
    expect(await verdicts((u, v) => [75 * u, 5 * v, 900])).toEqual(["size", "met"]);
  });

  it("scores an existing grid as the height factor and its scale say", async () => {
    // On UTM's central meridian at 45°: 0.9996 × 6378101 / (6378101 + 1000).
    const evaluate = ["EPSG:32632", "+proj=chs_tm_exact +lon_0=9 +h_0=1000", "EPSG:3857"];
    const design = await designGrid(spotFile([[9, 45, 1000]]), { ...quick, evaluate });
    expect(design.evaluated[0].mean_ppm).toBeCloseTo(-556.699, 2);
    expect(design.evaluated[1].mean_ppm).toBeCloseTo(0, 2);
    expect(codes(design)).toContain("NOT_CONFORMAL");
  });

  it("lays the oblique conic along a route", async () => {
    const line = Array.from({ length: 21 }, (_, step) => land(1, () => arc(step / 10 - 1, 0))[0].slice(0, 2));
    const route = layerFile([["LineString", line]]);
    const { best } = await designGrid(route, { height: 500, method: "oblique_conic", route, spacing: 1000 });
    expect(best.parameters.z_k * 111.2).toBeCloseTo(150, -1);
    expect(best.mean_ppm).toBeCloseTo(0, 2);
  });
});

describe("awkward terrain", () => {
  const finite = (design) => expect(JSON.stringify(design.candidates)).not.toMatch(/null|NaN/);

  it.each(["rms", "minimax"])("of one point gives grids that are true there, by %s", async (objective) => {
    const design = await designGrid(spotFile([[10, 45, 800]]), { height: "z", objective });
    finite(design);
    expect(Math.max(...design.candidates.map(({ rms_ppm }) => rms_ppm))).toBeLessThan(0.001);
    expect(design.best.parameters.lon_0).toBeCloseTo(10, 3);
    expect(codes(design)).toEqual(["ONE_PLACE"]);
  });

  it("along one meridian keeps the transverse Mercator on it", async () => {
    const design = await designGrid(spotFile(land(30, (_, v) => [0, 30 * v, 500 + 200 * v])), { height: "z" });
    finite(design);
    expect(design.candidates.find(({ method }) => method === "tmerc").parameters.lon_0).toBeCloseTo(10, 2);
    expect(codes(design)).toContain("ONE_LINE");
  });

  it("across the antimeridian is fitted as it would be anywhere else", async () => {
    const wrapped = land(300, tilted, [180, 45]).map(([lon, ...rest]) => [lon > 180 ? lon - 360 : lon, ...rest]);
    const [there, here] = await Promise.all(
      [wrapped, land(300, tilted)].map((each) => designGrid(spotFile(each), quick)),
    );
    expect(there.best.rms_ppm).toBeCloseTo(here.best.rms_ppm, 3);
    expect(there.terrain.extent[0]).toBeGreaterThan(there.terrain.extent[2]);
  });

  it("with a missing height stops at that feature, or leaves it out when asked to", async () => {
    const file = layerFile([800, null, -9999, 810].map((h, at) => ["Point", [10 + at / 100, 45], { h }]));
    const options = { ...quick, height: { field: "h" } };
    await expect(designGrid(file, options)).rejects.toMatchObject({
      code: "HEIGHT_MISSING",
      feature: 2,
      field: "h",
      file,
    });
    const { terrain, warnings } = await designGrid(file, { ...options, onError: "skip" });
    expect(terrain).toMatchObject({ points: 2, skipped: 2, lowest: 800, highest: 810 });
    expect(warnings[0]).toMatchObject({ code: "HEIGHT_MISSING", count: 2, features: [2, 3] });
    await expect(designGrid(file, { ...quick, onError: "skip" })).rejects.toThrow(/No feature could be used.*no Z/);
  });

  it.each([
    ["no features", [], {}, "NO_SOLUTION"],
    ["metres taken for degrees", [["Point", [500_000, 4_500_000, 10]]], {}, "BAD_COORDINATE"],
    ["a negative weight", [["Point", [1, 2, 3], { w: -1 }]], { weight: { field: "w" } }, "BAD_FIELD"],
    [
      "land off the DEM",
      [["Polygon", [box(-106, 39, -105.9, 39.2)]]],
      { height: { dem: join(COUNTY, "dem.tif") }, spacing: 2000 },
      "HEIGHT_MISSING",
    ],
    ["a spacing in degrees", [["Polygon", [box(0, 0, 1, 1)]]], { height: 0, spacing: 0.001 }, "BAD_OPTION"],
    ["no --height", [], { height: undefined }, "BAD_OPTION"],
    ["an unknown method", [], { method: "aea" }, "BAD_OPTION"],
    ["a method that a .prj cannot hold", [], { method: "chs_lcc", out: "x.prj" }, "BAD_OPTION"],
    ["degrees to evaluate", [], { evaluate: "EPSG:4326" }, "BAD_OPTION"],
  ])("with %s is refused", async (_, features, options, code) => {
    await expect(designGrid(layerFile(features), { ...quick, ...options })).rejects.toMatchObject({ code });
  });
});

describe("the points of a design", () => {
  it("cover a polygon by area, and keep out of its holes", async () => {
    const file = layerFile([
      ["Polygon", [box(0, 0, 0.1, 0.1), box(0.02, 0.02, 0.07, 0.07)], { h: 100 }],
      ["Polygon", [box(0.2, 0, 0.201, 0.001)], { h: 200 }],
    ]);
    const rows = await pointsOf(file, { height: { field: "h" }, spacing: 500 });
    const [large, small] = [100, 200].map((height) => rows.filter((row) => row[2] === height));
    expect(large.some(([lon, lat]) => [lon, lat].every((each) => each > 0.02 && each < 0.07))).toBe(false);
    expect(small.map((row) => row.slice(0, 2))).toEqual([[0.2005, 0.0005]]);
    expect(weightOf(large) / weightOf(small)).toBeCloseTo(7500, 1);
  });

  it("follow a line by length, however its vertices are spread", async () => {
    const line = [0, 0.001, 0.002, 0.003, 0.1].map((lon) => [lon, 0, 1000 * lon]);
    const rows = await pointsOf(layerFile([["LineString", line]]), { spacing: 500 });
    expect(rows.reduce((sum, row) => sum + row[2] * row[3], 0) / weightOf(rows)).toBeCloseTo(50, 3);
  });

  it("take the weight of the smallest zone that holds them", async () => {
    const zones = layerFile([
      ["Polygon", [box(1.5, 0, 4.5, 2)]],
      ["Polygon", [box(2.5, 0, 3.5, 2)], { weight: 7 }],
      ["Polygon", [box(3.9, 0, 4.1, 2)], { weight: 0 }],
    ]);
    const spots = spotFile([1, 2, 3, 4].map((lon) => [lon, 1, 0]));
    expect((await pointsOf(spots, { weight: { zones } })).map((row) => row[3])).toEqual([1, 2, 7]);
    expect((await pointsOf(spots, { weight: { zones, weight: 5 } })).map((row) => row[3])).toEqual([1, 5, 5, 5]);
  });

  it("do without a sliver of land past the DEM's edge, with a warning", async () => {
    const file = layerFile([["Polygon", [box(-106, 38.8, -105.9, 39.056)]]]);
    const { warnings } = await designGrid(file, { ...quick, height: { dem: join(COUNTY, "dem.tif") }, spacing: 500 });
    expect(warnings).toMatchObject([{ code: "DEM_GAPS", message: expect.stringMatching(/at 1\.8% of the points/) }]);
  });

  it("have orthometric heights raised by the geoid", async () => {
    // EGM96 is 17.16 m above the ellipsoid at 0°, 0°.
    const [[, , height]] = await pointsOf(spotFile([[0, 0, 100]]), { heightType: "orthometric" });
    expect(height).toBeCloseTo(117.16, 1);
  });

  it("spill to a temporary file that gives them back in order, and goes even on an abort", async () => {
    const folder = join(scratch(), "tmp");
    mkdirSync(folder);
    vi.stubEnv("TMPDIR", folder);
    onTestFinished(() => vi.unstubAllEnvs());
    const controller = new AbortController();
    const spool = new Spool(GRS80, controller.signal);
    for (let point = 0; point < 300_000; point++) if (spool.add(1, 2, point, 1)) await spool.flush();
    let next = 0;
    for await (const chunk of spool.chunks())
      for (let at = 2; at < chunk.length; at += 4) next += Number(chunk[at] === next);
    expect([next, readdirSync(folder).length]).toEqual([300_000, 1]);
    controller.abort();
    await expect(spool.chunks().next()).rejects.toMatchObject({ code: "ABORTED" });
    await spool.close();
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe("a design's files", () => {
  it.each(["grid.prj", "grid.wkt", "grid.txt"])("read back from %s as the same grid", async (name) => {
    const out = join(scratch(), name);
    const options = { height: "z", method: "omerc", from: "EPSG:4269", unit: "us-ft", round: true, out };
    const { crs } = await designWithCrs(spotFile(land(100, tilted, [-106, 39])), options);
    expect(sameCrs(parseCrs(readFileSync(out, "utf8")), crs)).toBe(true);
  });

  it("never replace an input, or an earlier file unasked", async () => {
    const input = spotFile([[10, 45, 800]]);
    const report = join(scratch(), "old.html");
    writeFileSync(report, "old");
    await expect(designGrid(input, { ...quick, report })).rejects.toMatchObject({ code: "OUTPUT_EXISTS" });
    await expect(designGrid(input, { ...quick, out: input, overwrite: true })).rejects.toMatchObject({
      code: "OUTPUT_IS_INPUT",
    });
  });
});

describe("a refit", () => {
  it.each([
    ["ESRI:103841", [-88.55, 42.84, -88.06, 43.2]],
    ["ESRI:103847", [-89.79, 43.28, -89, 43.65]],
  ])("of %s covers its county, though it is registered for the whole state", async (code, county) => {
    const { extent, misfit } = await refitGrid(code);
    expect(extent).toEqual(county);
    expect(misfit).toBeLessThan(0.005);
  });

  it("takes its extent from a layer, and asks for one where there is none", async () => {
    const raised = "+proj=tmerc +lon_0=10 +a=6379137 +b=6357752.314140347";
    const { best } = await refitGrid(raised, { input: spotFile(land(20, tilted)) });
    expect(best.parameters.k_0).toBeCloseTo(1 + 1000 / 6_378_000, 6);
    await expect(refitGrid(raised)).rejects.toThrow(/--extent/);
  });
});
