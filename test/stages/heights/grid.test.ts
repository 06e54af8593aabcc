import { describe, expect, it } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { describeHeights } from "../../../src/stages/heights/heights.js";
import { areaStage } from "../../../src/stages/measure/areas.js";
import { lengthStage } from "../../../src/stages/measure/lengths.js";
import { box, closed, line, multiPolygon, polygon, ring, runStage } from "../../support/measure.js";
import { geoTiff, saved } from "../../support/rasters.js";

const [X, Y] = [500_000, 4_500_000];
const UTM = { west: X, north: Y + 400, step: 10, width: 40, height: 40, keys: { 1024: 1, 3072: 25830 } };
const placed = (positions) => positions.map(([x, y]) => [X + x, Y + y]);
const demOf = (value, more = {}) => saved(geoTiff({ ...UTM, ...more }, (x, y) => value(x - X, y - Y)));
const slope = (x, y) => 1000 + x / 4 - y / 8;
const LOT = polygon(placed(box(103, 52, 217, 168)));

const over = (dem, geometries, crs = "EPSG:25830", more = {}) =>
  runStage(areaStage, { height: { dem }, heightType: "ellipsoidal", ...more }, geometries, crs);
const meanOver = async (...given) => (await over(...given)).row.h_mean;

describe("the mean over a parcel", () => {
  it("counts a hill that no vertex is near", async () => {
    // One raised node is a tent whose volume is its height times a pixel.
    const dem = demOf((x, y) => (x === 155 && y === 105 ? 900 : 0));
    expect(await meanOver(dem, [LOT])).toBeCloseTo((900 * 100) / (114 * 116), 8);
  });

  it("is exact on a saddle, for a triangle in either winding", async () => {
    // The mean of xy over the triangle (0, 0), (a, 0), (0, b) is ab/12.
    const dem = demOf((x, y) => ((x - 23) * (y - 41)) / 64);
    const triangle = placed(ring(23, 41, 323, 41, 23, 281));
    const { rows } = await over(dem, [polygon(triangle), polygon(triangle.toReversed())]);
    for (const row of rows) expect(row.h_mean).toBeCloseTo((300 * 240) / 12 / 64, 8);
  });

  it("leaves holes out, with any gaps in them, and weighs parts by area", async () => {
    const dem = demOf((x, y) => (Math.hypot(x - 250, y - 200) < 30 ? -32_768 : slope(x, y)), { noData: -32_768 });
    const holed = polygon(placed(box(10, 10, 390, 390)), placed(box(200, 150, 300, 250)));
    const parts = multiPolygon([placed(box(10, 10, 13, 11))], [placed(box(380, 10, 381, 11))]);
    const { rows } = await over(dem, [holed, parts, polygon(holed.coordinates[0])]);
    expect(rows[0].h_mean).toBeCloseTo(slope((200 * 380 ** 2 - 250e4) / (380 ** 2 - 1e4), 200), 7);
    expect(rows[1].h_mean).toBeCloseTo(slope((3 * 11.5 + 380.5) / 4, 10.5), 6);
    expect(rows[2].error).toMatchObject({ code: "HEIGHT_MISSING", message: expect.stringContaining("no data inside") });
  });

  it("works through a polygon of more pixels than one window holds", async () => {
    const dem = demOf(slope, { step: 0.5, width: 800, height: 800 });
    const holed = polygon(placed(ring(3, 3, 393, 33, 63, 393)), placed(box(100, 100, 160, 160)));
    const expected = (75_150 * slope(153, 143) - 3600 * slope(130, 130)) / (75_150 - 3600);
    expect(await meanOver(dem, [holed])).toBeCloseTo(expected, 6);
  });

  it("rejects a parcel that is partly off the DEM, or on an undeclared gap, and goes on", async () => {
    const dem = demOf((x, y) => (x > 300 && y > 300 ? -9999 : slope(x, y)));
    const parcels = [box(-1, 10, 50, 50), box(320, 320, 350, 350), box(0, 0, 4, 4)];
    const { rows } = await over(
      dem,
      parcels.map((positions) => polygon(placed(positions))),
    );
    expect(rows.map((row) => row.error?.code)).toEqual(["OUTSIDE_GRID", "HEIGHT_MISSING", undefined]);
    expect(rows[2].h_mean).toBeCloseTo(slope(5, 5), 8);
  });
});

it("gives a line its slope length", async () => {
  const options = { height: { dem: demOf(slope) }, heightType: "ellipsoidal" };
  const { row } = await runStage(
    lengthStage,
    options,
    [
      line(
        ...placed([
          [20, 80],
          [320, 80],
        ]),
      ),
    ],
    "EPSG:25830",
  );
  expect(row.len_slope).toBeCloseTo(Math.hypot(row.len_gnd, 75), 6);
});

describe("what the file says", () => {
  const centre = slope(160, 110);

  it("is orthometric by default, and then EGM96 is added", async () => {
    const dem = demOf(slope);
    // echo 500160 4500110 0 | cct -t0 +proj=pipeline +step +inv +proj=utm +zone=30 +step +proj=vgridshift +grids=egm96_15.gtx +multiplier=1
    expect(
      Math.abs((await meanOver(dem, [LOT], undefined, { heightType: undefined })) - centre - 52.4919),
    ).toBeLessThan(0.01);
    expect(await describeHeights({ height: { dem } }, { crs: parseCrs("EPSG:4258") })).toBe(
      "the DEM dem.tif, orthometric over EGM96, in metres",
    );
  });

  it.each([
    ["a tie point at a pixel's centre", { keys: { ...UTM.keys, 1025: 2 } }, slope(165, 105)],
    ["a scale and an offset", { metadata: { SCALE: 0.5, OFFSET: 100 } }, centre / 2 + 100],
    ["a band in feet", { metadata: { UNITTYPE: "ft" } }, centre * 0.3048],
    ["a vertical CRS in survey feet", { keys: { ...UTM.keys, 4096: 6360 } }, (centre * 1200) / 3937],
    ["LZW", { compression: 5 }, centre],
    ["Deflate", { compression: 8 }, centre],
    ["a zone on a registered frame", { keys: { 1024: 1, 2048: 4258, 3072: 32767, 3074: 16030 } }, centre],
    [
      "a grid of its own",
      {
        keys: { 1024: 1, 2057: [6378137], 2059: [298.257222101], 3075: 1, 3080: [-3], 3082: [500_010], 3092: [0.9996] },
      },
      slope(170, 110),
    ],
  ])("%s", async (_name, more, expected) => {
    expect(await meanOver(demOf(slope, more), [LOT])).toBeCloseTo(expected, 6);
  });

  it("takes ellipsoidal heights where the file declares them", async () => {
    const dem = demOf(slope, { keys: { ...UTM.keys, 4096: 4937 } });
    expect(await meanOver(dem, [LOT], undefined, { heightType: undefined })).toBeCloseTo(centre, 6);
  });

  it.each([
    ["CRS_MISSING", { keys: {} }],
    ["CRS_UNSUPPORTED", { keys: { 1024: 1, 3075: 23 } }],
    ["BAD_OPTION", { metadata: { UNITTYPE: "fathom" } }],
    ["NO_OPERATION", { keys: { 1024: 2, 2057: [6_370_000], 2059: [250] } }],
  ])("is refused with %s", async (code, more) => {
    await expect(over(demOf(slope, more), [LOT])).rejects.toMatchObject({ code });
  });
});

describe("in another CRS", () => {
  it("reaches a DEM on another frame", async () => {
    // cs2cs EPSG:25830 EPSG:23030 puts (500160, 4500110) at (500269.0, 4500317.9).
    const mean = await meanOver(demOf(slope, { keys: { 1024: 1, 3072: 23030 } }), [LOT]);
    expect(Math.abs(mean - slope(500269.0 - X, 4500317.9 - Y))).toBeLessThan(1);
  });

  it("runs across the seam of a global DEM, and round its pole", async () => {
    const globe = { west: -180, north: 90, step: 2, width: 180, height: 90, keys: { 1024: 2, 2048: 4326 } };
    const dem = saved(geoTiff(globe, (lon, lat) => (lat > 60 ? 10 * lat : (lon + 360) % 360)));
    const cap = closed(Array.from({ length: 360 }, (_, k) => [k - 180, 70]));
    const { rows } = await over(dem, [polygon(box(177, 0, -173, 5)), polygon(cap)], "EPSG:4326");
    expect(rows[0].h_mean).toBeCloseTo(182, 6);
    // A cap's mean distance from its pole is two thirds of its radius.
    expect(Math.abs(rows[1].h_mean - 10 * (90 - (20 * 2) / 3))).toBeLessThan(1);
  });
});
