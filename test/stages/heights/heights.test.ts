import { describe, expect, it } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { describeHeights } from "../../../src/stages/heights/heights.js";
import { areaStage } from "../../../src/stages/measure/areas.js";
import { lengthStage } from "../../../src/stages/measure/lengths.js";
import { box, line, multiPolygon, polygon, ring, runStage } from "../../support/measure.js";
import { gtx, saved } from "../../support/rasters.js";

const areas = (options, geometries, crs, more) => runStage(areaStage, options, geometries, crs, more);
const PARCEL = polygon(box(-4.5001, 40.6999, -4.4999, 40.7001));
const withHeights = (values) => values.map((h) => ({ ...PARCEL, properties: { h } }));
const placed = (positions, z) => positions.map(([x, y]) => [5e5 + x, 45e5 + y, z(x, y)]);

describe("from a field", () => {
  it("reads numbers, and text that is plain", async () => {
    const { rows } = await areas(
      { height: { field: "h" } },
      withHeights([812.5, "812,5", " 812.50 ", "8.125e2", 0, "-3"]),
    );
    expect(rows.map((row) => row.h_mean)).toEqual([812.5, 812.5, 812.5, 812.5, 0, -3]);
  });

  it.each([
    ["HEIGHT_MISSING", [null, undefined, "", -9999, 32_767]],
    ["BAD_FIELD", ["812 m", "1,250", "1.250,5", "0x10", true, [812], {}]],
  ])("rejects the rest by name, with %s", async (code, values) => {
    const { rows } = await areas({ height: { field: "h" } }, withHeights(values));
    for (const [at, row] of rows.entries()) expect(row.error).toMatchObject({ code, field: "h", feature: at + 1 });
  });
});

describe("from Z", () => {
  const slope = (x, y) => 1000 + 0.2 * x - 0.1 * y;
  const meanOf = async (geometry) => (await areas({ height: "z" }, [geometry], "EPSG:25830")).row.h_mean;

  it("is the mean over the area, however the boundary is drawn", async () => {
    const crowded = ring(0, 0, 100, 0, 100, 1, 100, 2, 100, 3, 100, 4, 100, 60, 0, 60);
    expect(await meanOf(polygon(placed(crowded, slope)))).toBeCloseTo(slope(50, 30), 3);
    expect(await meanOf(polygon(placed(ring(0, 0, 0, 90, 300, 0), slope)))).toBeCloseTo(slope(100, 30), 3);
  });

  it("leaves holes out, and weighs parts by their area", async () => {
    const holed = [box(0, 0, 100, 100), box(50, 10, 90, 90)].map((positions) => placed(positions, slope));
    expect(await meanOf(polygon(...holed))).toBeCloseTo(slope((50 * 10_000 - 70 * 3200) / 6800, 50), 3);
    const parts = [[placed(box(0, 0, 30, 10), () => 100)], [placed(box(50, 0, 60, 10), () => 500)]];
    expect(await meanOf(multiPolygon(...parts))).toBeCloseTo(200, 4);
  });

  it("warns where it is zero throughout", async () => {
    const flat = polygon(placed(box(0, 0, 9, 9), () => 0));
    expect((await areas({ height: "z" }, [flat], "EPSG:25830")).warnings).toEqual(["Z_IS_ZERO"]);
  });

  it("stays sound on a sliver", async () => {
    expect(await meanOf(polygon(placed(ring(0, 0, 600, 600, 300, 300.001), slope)))).toBeCloseTo(slope(300, 300), 1);
  });

  it("weighs a line's heights by length", async () => {
    const path = line(
      ...placed(
        [
          [0, 0],
          [1, 0],
          [2, 0],
          [100, 0],
        ],
        slope,
      ),
    );
    expect((await runStage(lengthStage, { height: "z" }, [path], "EPSG:25830")).row.h_mean).toBeCloseTo(1010, 5);
  });

  it("rejects a feature with a vertex that has none", async () => {
    const partly = polygon(PARCEL.coordinates[0].map((position, at) => (at === 2 ? position : [...position, 900])));
    for (const geometry of [PARCEL, partly]) {
      expect((await areas({ height: "z" }, [geometry])).row.error.code).toBe("HEIGHT_MISSING");
    }
  });

  it("takes its unit from the vertical CRS or the option, never from x and y", async () => {
    const lot = [polygon(box(1e6, 2e5, 1_000_100, 200_100).map((position) => [...position, 3937]))];
    const unsaid = await areas({ height: "z" }, lot, "EPSG:2263");
    expect([unsaid.row.h_mean, unsaid.warnings]).toEqual([3937, ["HEIGHT_UNIT_ASSUMED"]]);
    expect((await areas({ height: "z", heightUnit: "ft" }, lot, "EPSG:2263")).row.h_mean).toBeCloseTo(1199.9976, 6);
    // EGM96 is about 32.7 m under the ellipsoid in New York.
    expect(Math.abs((await areas({ height: "z" }, lot, "EPSG:2263+6360")).row.h_mean - 1167.3)).toBeLessThan(0.2);
  });
});

describe("above sea level", () => {
  const orthometric = { height: 1000, heightType: "orthometric" };
  const model = { west: 355, south: 40, step: 0.25, width: 5, height: 5 };

  it("adds EGM96", async () => {
    // echo -4.5 40.7 1000 | cct -t0 +proj=vgridshift +grids=egm96_15.gtx +multiplier=1
    expect(Math.abs((await areas(orthometric, [PARCEL])).row.h_mean - 1053.9151)).toBeLessThan(0.01);
  });

  it("puts EGM96 on an old frame's own ellipsoid, or says that it cannot", async () => {
    // cct with +proj=helmert +x=87 +y=98 +z=121 takes that height to 980.5241. The published shifts differ by metres.
    expect(Math.abs((await areas(orthometric, [PARCEL], "EPSG:4230")).row.h_mean - 980.5241)).toBeLessThan(5);
    expect((await areas(orthometric, [PARCEL], "+proj=longlat +ellps=intl")).warnings).toEqual(["GEOID_FRAME_ASSUMED"]);
  });

  it("takes a GTX model, and rejects features off it or in its gaps", async () => {
    const geoid = saved(
      gtx(model, (lon, lat) => (lon > 355.9 ? -88.8888 : 50 + 2 * (lon - 355) + lat - 40)),
      "n.gtx",
    );
    const parcels = [PARCEL, polygon(box(-4.2, 40.5, -4.1, 40.6)), polygon(box(-3, 40.5, -2.9, 40.6))];
    const { rows, warnings } = await areas({ height: 1000, heightType: "normal", geoid }, parcels);
    expect(rows[0].h_mean).toBeCloseTo(1051.7, 4);
    expect([rows[1].error.code, rows[2].error.code, warnings]).toEqual(["HEIGHT_MISSING", "OUTSIDE_GRID", []]);
  });

  it("warns where EGM96 stands in for a quasigeoid", async () => {
    expect((await areas({ height: 1000, heightType: "normal" }, [PARCEL])).warnings).toEqual(["QUASIGEOID_ASSUMED"]);
  });
});

it("says which kind of height it took", async () => {
  const describeOn = (options, crs = "EPSG:4258") => describeHeights(options, { crs: parseCrs(crs) });
  expect(await describeOn({})).toBeNull();
  expect(await describeOn({ height: 60 })).toBe("60 m, ellipsoidal");
  expect(await describeOn({ height: { field: "h" }, heightType: "normal", geoid: "models/gcg.tif" })).toBe(
    'field "h", normal over gcg.tif, in metres',
  );
  expect(await describeOn({ height: "z" }, "EPSG:2263+6360")).toMatch(/^Z, orthometric over EGM96, in .*US survey f/);
});

it.each([
  { height: Number.NaN },
  { height: 1e6 },
  { height: "800" },
  { height: null },
  { height: { feild: "h" } },
  { height: 5, heightType: "dynamic" },
  { height: 5, heightUnit: "fathom" },
  { height: 5, geoid: "n.gtx" },
  { heightType: "normal" },
  { height: { field: "absent" } },
])("refuses %o", async (options) => {
  await expect(areas(options, [PARCEL], "EPSG:4326", { fields: [] })).rejects.toMatchObject({ code: "BAD_OPTION" });
});
