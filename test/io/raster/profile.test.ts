import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { convert } from "../../../src/jobs/convert/convert.js";
import { areaStage } from "../../../src/stages/measure/areas.js";
import { heightsAt } from "../../../src/stages/measure/geometry.js";
import { transformPoint } from "../../../src/stages/reproject/point.js";
import { box, polygon, runStage } from "../../support/measure.js";
import { atNodes, geoTiff, gridPage, rasterCase, saved } from "../../support/rasters.js";

const PARCEL = polygon(box(-4.002, 39.998, -3.998, 40.002));
const measure = async (options) => (await runStage(areaStage, options, [PARCEL], "EPSG:4258")).row;
const overDem = (dem) => measure({ height: { dem }, heightType: "ellipsoidal" });
const overGeoid = (geoid) => measure({ height: 0, heightType: "orthometric", geoid });
const GEOID = { TYPE: "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL" };
const SHIFT = { TYPE: "HORIZONTAL_OFFSET" };
const page = (more) => gridPage(-4.4, 40.4, 0.1, 9, more);

describe("a DEM", () => {
  it.each(["lerc-nan.tif", "alpha.tif", "mask-after-overview.tif"])("has a void where %s marks one", async (name) => {
    expect((await overDem(rasterCase(name))).error).toMatchObject({ code: "HEIGHT_MISSING" });
  });

  it("may be 64-bit floats under the integer predictor", async () => {
    expect((await overDem(rasterCase("float64-predictor2.tif"))).h_mean).toBeCloseTo(800.25, 9);
  });

  it.each([
    ["rgb.tif", /is a picture/],
    ["geoid-subgrid.tif", /a geoid model, for --geoid/],
    ["horizontal-shift.tif", /HORIZONTAL_OFFSET/],
  ])("is not %s", async (name, message) => {
    await expect(overDem(rasterCase(name))).rejects.toThrow(message);
  });

  it("takes its position, CRS, scale and voids from the files beside it", async () => {
    const bare = { ...page({ keys: {} }), tags: { 33550: [12, [0, 0, 0]] } };
    const dem = saved(geoTiff(bare, (x) => (x > -3.8 ? 7 : 100)));
    writeFileSync(dem.replace(/tif$/, "tfw"), "0.1\n0\n0\n-0.1\n-4.35\n40.35\n");
    writeFileSync(dem.replace(/tif$/, "prj"), "EPSG:4258");
    const band = "<NoDataValue>7.0E+00</NoDataValue><Scale>2</Scale><UnitType>ft</UnitType>";
    writeFileSync(`${dem}.aux.xml`, `<PAMDataset><PAMRasterBand band="1">${band}</PAMRasterBand></PAMDataset>`);
    const found = await heightsAt(
      [
        [-4, 40],
        [-3.7, 40],
      ],
      { height: { dem }, heightType: "ellipsoidal" },
    );
    expect(found).toEqual([expect.closeTo(60.96, 9), null]);
  });

  it("on a frame that the catalogue lacks is taken as on WGS 84, with a warning", async () => {
    const dem = saved(geoTiff(page({ keys: { 1024: 2, 2048: 19999 } }), () => 100));
    const options = { height: { dem }, heightType: "ellipsoidal" };
    expect(await runStage(areaStage, options, [PARCEL])).toMatchObject({
      row: { h_mean: expect.closeTo(100, 9) },
      warnings: ["DEM_FRAME_ASSUMED"],
    });
  });

  it("lets the event loop turn during a long mean, and stops when told to", async () => {
    // Left alone, this mean is of 400 million pixels.
    const options = { areas: true, height: { dem: rasterCase("wide-dem.tif") }, signal: AbortSignal.timeout(500) };
    await expect(convert(rasterCase("province.geojson"), undefined, options)).rejects.toMatchObject({
      code: "ABORTED",
    });
  });
});

describe("a geoid", () => {
  it.each(["geoid-second-band.tif", "geoid-subgrid.tif", "geoid-new-code.tif"])("is 51 m in %s", async (name) => {
    expect((await overGeoid(rasterCase(name))).h_mean).toBeCloseTo(51, 9);
  });

  it("is scaled and in its own unit, which a subgrid need not repeat", async () => {
    const metadata = { DESCRIPTION: "geoid_undulation", UNITTYPE: "US survey foot" };
    const fine = gridPage(-4.04, 40.04, 0.01, 9, { keys: { 1025: 2 }, metadata: { SCALE: 0.5, OFFSET: 100 } });
    const geoid = saved(
      geoTiff(
        page({ about: GEOID, metadata }),
        () => 1,
        fine,
        () => 120,
      ),
    );
    expect((await overGeoid(geoid)).h_mean).toBeCloseTo((160 * 1200) / 3937, 9);
  });

  it.each([
    [{ about: SHIFT }, /HORIZONTAL_OFFSET/],
    [{ about: { TYPE: "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL" } }, /two vertical datums/],
    [{ about: GEOID, metadata: { DESCRIPTION: "geoid_undulation_accuracy" } }, /first band/],
    [{ metadata: { UNITTYPE: "arc-second" } }, /arc-second/],
  ])("is not %j", async (more, message) => {
    await expect(overGeoid(saved(geoTiff(page(more), () => 5)))).rejects.toThrow(message);
  });
});

describe("a shift grid", () => {
  const shifted = (shiftGrid, position = [-4, 40], from = "EPSG:4258", to = "EPSG:4326") => {
    const { x, y } = transformPoint(position, { from, to, shiftGrid });
    return [x, y];
  };
  const near = (...values) => values.map((value) => expect.closeTo(value, 9));

  it("counts longitude eastwards", () => {
    expect(shifted(rasterCase("horizontal-shift.tif"))).toEqual(near(-4.001319444, 39.998819444));
  });

  it("follows the order, sense and unit that its bands give", () => {
    const bands = [
      { DESCRIPTION: "longitude_offset", UNITTYPE: "degree", positive_value: "west" },
      { DESCRIPTION: "latitude_offset", UNITTYPE: "degree" },
    ];
    const grid = saved(geoTiff(page({ about: SHIFT, bands }), () => [2 ** -7, 2 ** -8]));
    expect(shifted(grid)).toEqual(near(-4 - 2 ** -7, 40 + 2 ** -8));
  });

  it("runs from the frame of its keys to the one that it names, and back", () => {
    const more = { keys: { 1024: 2, 1025: 2, 2048: 4230 }, about: { ...SHIFT, target_crs_epsg_code: 4258 } };
    const grid = saved(geoTiff(page({ ...more, bands: [{}, {}] }), () => [-3.6, -7.2]));
    expect(shifted(grid, [-4, 40], "EPSG:4230", "EPSG:4258")).toEqual(near(-4.002, 39.999));
    expect(shifted(grid, [-4.002, 39.999], "EPSG:4258", "EPSG:4230")).toEqual(near(-4, 40));
    expect(() => shifted(grid, [-4, 40], "EPSG:4267", "EPSG:4269")).toThrow(/does not lead/);
  });

  it("is exact on a parabola where it asks for biquadratic interpolation", () => {
    const about = { ...SHIFT, interpolation_method: "biquadratic" };
    const seconds = (lon, lat) => [30 * (lon + 4) ** 2, 50 * (lon + 4) * (lat - 40) ** 2];
    const grid = saved(geoTiff(page({ about, bands: [{}, {}] }), atNodes(0.1, seconds)));
    const [north, east] = seconds(-3.63, 40.26);
    expect(shifted(grid, [-3.63, 40.26])).toEqual(near(-3.63 + east / 3600, 40.26 + north / 3600));
  });

  it("has no shift at a void, and is no geoid or DEM", () => {
    const grid = saved(geoTiff(page({ about: SHIFT, bands: [{}, {}], noData: -1 }), () => [-1, -1]));
    expect(() => shifted(grid)).toThrow(expect.objectContaining({ code: "OUTSIDE_GRID" }));
    expect(() => shifted(rasterCase("geoid-subgrid.tif"))).toThrow(/is not a shift grid/);
    expect(() => shifted(rasterCase("alpha.tif"))).toThrow(/no band longitude_offset/);
  });
});
