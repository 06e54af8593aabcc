import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { describe, expect, it } from "vitest";
import { convert, readLayer, recomputeAreas, reproject, transformPoint, writeLayer } from "../../../src/index.js";
import { writeTree } from "../../support/batch.js";
import { collection, feature, point, polygon, square } from "../../support/layers.js";
import { geoTiff, gridPage, gtx, rasterCase, saved } from "../../support/rasters.js";
import { groundgrid, scratch } from "../../support/run.js";

const FT_US = 1200 / 3937;
// echo -105 40 0 | cct -t0 +proj=vgridshift +grids=egm96_15.gtx +multiplier=1
const N = -17.21;
const GEOID_51 = rasterCase("geoid-subgrid.tif");

function run(from, to, position, more = {}) {
  const warnings = [];
  const { z } = transformPoint(position, { from, to, onWarning: (warning) => warnings.push(warning), ...more });
  return { z, warnings, codes: warnings.map(({ code }) => code) };
}

describe("a point", () => {
  it.each([
    ["EPSG:4979", "EPSG:4326+5773", 1600, 1600 - N],
    ["EPSG:4326+5773", "EPSG:4979", 1600 - N, 1600],
    ["EPSG:4979", "EPSG:32613+5773", 1600, 1600 - N],
    ["EPSG:4979", "+proj=longlat +datum=WGS84 +geoidgrids=egm96_15.gtx +vunits=us-ft", 1600, (1600 - N) / FT_US],
  ])("goes from %s to %s by EGM96, with no warning", (from, to, z, expected) => {
    expect(run(from, to, [-105, 40, z])).toMatchObject({ z: expect.closeTo(expected, 1), codes: [] });
  });

  it.each([
    ["EPSG:6319", "EPSG:6318+6360", 1600, (1600 - N) / FT_US],
    ["EPSG:6318+6360", "EPSG:6319", 5000, 5000 * FT_US + N],
    ["EPSG:6319", "EPSG:6318+6357", 1600, N - 1600],
  ])("goes from %s to %s with a warning that EGM96 stands in, and how well", (from, to, z, expected) => {
    const warnings = [{ code: "GEOID_ASSUMED", message: expect.stringMatching(/EGM96 stands in .* NAVD88 .* 2 m/) }];
    expect(run(from, to, [-105, 40, z])).toMatchObject({ z: expect.closeTo(expected, 1), warnings });
    expect(() => run(from, to, [-105, 40, z], { maxError: 0.5 })).toThrow(/good to about 2 m/);
  });

  it.each(["EPSG:4326", "EPSG:4979"])("has its h in metres, from %s to a grid with heights in feet", (from) => {
    const to = "+proj=utm +zone=13 +datum=WGS84 +vunits=us-ft";
    expect(run(from, to, [-105, 40, 1600])).toMatchObject({ z: expect.closeTo(5249.3333, 4), codes: [] });
    expect(run(from, to, [-105, 40, 1600], { heightUnit: "ft" }).z).toBeCloseTo((1600 * 0.3048) / FT_US, 6);
  });

  it("is kept, with a warning, where nothing says what its height is", () => {
    expect(run("EPSG:4326", "EPSG:4326+5773", [-105, 40, 1600])).toMatchObject({ z: 1600, codes: ["Z_IN_DOUBT"] });
    expect(run("EPSG:4326", "EPSG:4326+5773", [-105, 40, 1600], { heightType: "ellipsoidal" }).z).toBeCloseTo(
      1600 - N,
      1,
    );
  });

  it("goes by a model of the user's, which must cover it and be of use", () => {
    const more = { geoid: GEOID_51 };
    expect(run("EPSG:4937", "EPSG:25830+5782", [-4, 40, 700], more)).toMatchObject({
      z: expect.closeTo(649, 9),
      codes: [],
    });
    expect(() => run("EPSG:4937", "EPSG:25830+5782", [-2, 40, 700], more)).toThrow(/lies off the geoid model/);
    expect(() => run("EPSG:4937", "EPSG:25830", [-4, 40, 700], more)).toThrow(/would go unused/);
  });

  it("is warned of a model that is made for another datum", () => {
    const geoid = saved(geoTiff(gridPage(-4.4, 40.4, 0.1, 9, { about: { target_crs_epsg_code: 5780 } }), () => 50));
    expect(run("EPSG:4937", "EPSG:25830+5782", [-4, 40, 700], { geoid }).warnings[0].message).toMatch(
      /Cascais.*Alicante/,
    );
  });

  it("meets a model on the model's own frame, in both directions", () => {
    const on = (code) => saved(geoTiff(gridPage(-105.4, 40.4, 0.1, 9, { keys: { 1024: 2, 2048: code } }), () => -16));
    const [position, epoch] = [[-105, 40, 1600], 2010];
    const { z: onNad83 } = run("EPSG:7912", "EPSG:6319", position, { epoch });
    expect(Math.abs(onNad83 - 1600)).toBeGreaterThan(0.8);
    const unnamed = saved(gtx({ west: -106, south: 39, step: 1, width: 3, height: 3 }, () => -16));
    for (const [geoid, expected, codes] of [
      [on(6318), onNad83 + 16, []],
      [on(9000), 1616, []],
      [unnamed, onNad83 + 16, ["GEOID_FRAME_ASSUMED"]],
    ]) {
      expect(run("EPSG:7912", "EPSG:6318+5703", position, { epoch, geoid })).toMatchObject({
        z: expect.closeTo(expected, 6),
        codes,
      });
      expect(run("EPSG:6318+5703", "EPSG:7912", [-105, 40, expected], { epoch, geoid }).z).toBeCloseTo(1600, 4);
    }
  });

  it("has the same height above sea level on an old frame as on WGS 84", () => {
    const { z } = run("EPSG:4979", "EPSG:4326+5773", [-4, 40, 700]);
    expect(run("EPSG:4979", "EPSG:23030+5773", [-4, 40, 700]).z).toBeCloseTo(z, 6);
  });
});

describe("a layer", () => {
  function setUp() {
    const parcel = feature(polygon(square(-4.001, 40, 0.002).map((xy) => [...xy, 700])), { h: 700 });
    const folder = writeTree(scratch(), {
      "in.geojson": collection([parcel]),
      "flat.geojson": collection([feature(point(9, 9))]),
    });
    const at = (name) => join(folder, name);
    return { at, first: (name) => JSON.parse(readFileSync(at(name), "utf8")).features[0] };
  }
  const TO_ALICANTE = { from: "EPSG:4937", to: "EPSG:4258+5782", geoid: GEOID_51 };

  it.each([["z"], [{ field: "h" }], [700]])("has Z converted, and is measured at the same %j", async (height) => {
    const { at, first } = setUp();
    const summary = await convert(at("in.geojson"), at("a.geojson"), { ...TO_ALICANTE, areas: true, height });
    expect(summary.operation.vertical.name).toBe("From ellipsoidal height to Alicante height, by geoid-subgrid.tif");
    expect(first("a.geojson").geometry.coordinates[0].map(([, , z]) => z)).toEqual(
      Array(5).fill(expect.closeTo(649, 9)),
    );
    expect(first("a.geojson").properties.h_mean).toBe(700);

    const { from, ...change } = TO_ALICANTE;
    const measure = recomputeAreas({ height, ...(height === "z" && { geoid: GEOID_51 }) });
    await pipeline(readLayer(at("in.geojson"), { from }), reproject(change), measure, writeLayer(at("b.geojson")));
    expect(first("b.geojson")).toEqual(first("a.geojson"));
  });

  it("is measured after Z has changed its kind or its unit", async () => {
    const { at, first } = setUp();
    const options = { areas: true, height: "z", overwrite: true };
    await convert(at("in.geojson"), at("a.geojson"), {
      ...options,
      heightType: "orthometric",
      geoid: GEOID_51,
      to: "EPSG:4979",
    });
    expect(first("a.geojson").properties.h_mean).toBe(751);
    await convert(at("in.geojson"), at("a.geojson"), { ...options, to: "+proj=longlat +datum=WGS84 +vunits=ft" });
    expect(first("a.geojson").geometry.coordinates[0][0][2]).toBeCloseTo(700 / 0.3048, 9);
    expect(first("a.geojson").properties.h_mean).toBe(700);
  });

  it("is warned where its areas take EGM96 for a national geoid", async () => {
    const options = { from: "EPSG:4258+5782", areas: true, height: "z" };
    const { warnings } = await convert(setUp().at("in.geojson"), undefined, options);
    expect(warnings.map(({ code }) => code)).toContain("GEOID_ASSUMED");
  });

  it("needs no geoid where it has no Z", async () => {
    const { at, first } = setUp();
    await convert(at("flat.geojson"), at("a.geojson"), TO_ALICANTE);
    expect(first("a.geojson").geometry.coordinates).toEqual([9, 9]);
  });

  it.each([
    [
      ["--from", "EPSG:4937", "--to", "EPSG:25830+5782", "--height", "z", "--areas"],
      ["--geoid", GEOID_51],
    ],
    [["--from", "EPSG:4258+5782", "--to", "EPSG:4937"], []],
    [["--to", "EPSG:23030+5773", "--height-type", "ellipsoidal"], []],
    [
      ["--to", "EPSG:25830", "--height", "9", "--height-type", "orthometric", "--areas"],
      ["--geoid", GEOID_51],
    ],
  ])("converted with %j passes verify", (flags, geoid) => {
    const { at } = setUp();
    const common = [at("in.geojson"), at("a.shp"), "--summary", at("s.json"), ...geoid];
    for (const args of [
      ["convert", ...common, ...flags],
      ["verify", ...common],
    ]) {
      const { status, stdout, stderr } = groundgrid(args);
      expect(status, stdout + stderr).toBe(0);
    }
  });
});
