import { describe, expect, test } from "vitest";
import { coordinateSystem, geodeticExtent } from "../../src/crs/coordinate-system.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { expectPoint } from "./support.js";

const systemOf = (text) => coordinateSystem(parseCrs(text));

// echo LON LAT | gdaltransform -s_srs BASE -t_srs CODE -output_xy, with GDAL 3.6 and BASE the grid's own frame.
const POINTS = [
  ["metres", "EPSG:25830", -4.5, 41, 373845.667672216, 4539840.58237576],
  ["US survey feet", "EPSG:2263", -73.9, 40.7, 1011978.07676434, 194321.165971139],
  ["international feet", "EPSG:2222", -110, 33, 751095.75867492, 727571.78207759],
  ["west and south", "EPSG:2053", 28.5, -26, 50059.2513200753, 2876930.32529362],
  ["south and west", "EPSG:5513", 15, 50, 1058219.60082601, 703105.689936727],
  ["Krovak east and north", "EPSG:5514", 15, 50, -703105.689936727, -1058219.60082601],
  ["northing registered first", "EPSG:31467", 9.5, 50, 3535843.42882811, 5540399.34999149],
  ["Michigan's scaled Lambert", "EPSG:6201", -84, 44.5, 2086975.02454007, 431596.682960863],
  ["a raised ellipsoid", "ESRI:103841", -88.2, 43, 210827.012205547, 47831.7519969595],
  ["Web Mercator", "EPSG:3857", 20, 45, 2226389.81586547, 5621521.48619207],
  ["a pole", "EPSG:3031", 20, -80, 372521.313520641, 1023493.89716354],
  ["the Swiss cylinder", "EPSG:2056", 8, 47, 2642617.52807472, 1205442.81389989],
  ["Hotine A", "EPSG:26931", -134, 58, 798964.274364175, 686504.375702539],
  // PROJ puts Paris 3.3e-9° west of EPSG's 2.5969213 grads, and was given 3° east of Greenwich.
  ["the Paris meridian", "EPSG:27572", 3 + 1e-8 / 3, 47, 650403.590257377, 2222443.50560891],
];

describe.each(POINTS)("a grid with %s (%s)", (_, code, lon, lat, x, y) => {
  test("puts a point where GDAL does, and brings it back", () => {
    expectPoint(code, [lon, lat], [x, y]);
    expect(systemOf(code).pointToGeodetic(x, y)).toEqual([expect.closeTo(lon, 9), expect.closeTo(lat, 9)]);
  });

  test("does the same to many points in place, and counts those that fail", () => {
    const pairs = Float64Array.of(lon, lat, Number.NaN, 0);
    expect(systemOf(code).fromGeodetic(pairs, pairs, 2)).toBe(1);
    expect([...pairs]).toEqual([expect.closeTo(x, 4), expect.closeTo(y, 4), Number.NaN, Number.NaN]);
    expect(systemOf(code).toGeodetic(pairs, pairs, 2)).toBe(1);
    expect([...pairs.subarray(0, 2)]).toEqual([expect.closeTo(lon, 9), expect.closeTo(lat, 9)]);
  });
});

describe("longitude and latitude", () => {
  test("in grads from Paris become degrees from Greenwich", () => {
    const [lon, lat] = systemOf("EPSG:4807").pointToGeodetic(-2.5969213, 50);
    expect([lon, lat]).toEqual([expect.closeTo(0, 12), 45]);
    expectPoint("EPSG:4807", [0, 90], [-2.5969213, 100]);
  });

  test.each([
    [500000, 4500000, /look like metres/],
    [37.5, 127, /swapped/],
    [Number.NaN, 0, /finite/],
  ])("refuses %d, %d with the likely cause", (x, y, cause) => {
    expect(() => systemOf("EPSG:4326").pointToGeodetic(x, y)).toThrow(cause);
  });
});

test("a county's raised ellipsoid is the projection's alone", () => {
  const { crs, ellipsoid, projection } = systemOf("ESRI:103841");
  expect([crs.frame.id, ellipsoid.a, crs.projection.ellipsoid.a]).toEqual(["EPSG:6152", 6378137, 6378376.871]);
  expect(projection.method).toBe("tmerc");
});

test("factors count longitude from Greenwich", () => {
  expect(systemOf("EPSG:27572").factors(2.33722917, 46.8)).toEqual({
    scale: expect.closeTo(0.99987742, 12),
    convergence: expect.closeTo(0, 12),
  });
  expect(systemOf("EPSG:4326").factors(0, 0)).toBeNull();
});

describe("geodeticExtent", () => {
  test("follows the bulge of a grid line between the corners", () => {
    const crs = parseCrs("EPSG:25830");
    const [, , , north] = geodeticExtent(crs, [200_000, 4_000_000, 800_000, 4_800_000]);
    expect(north).toBe(coordinateSystem(crs).pointToGeodetic(500_000, 4_800_000)[1]);
  });

  test("has west greater than east across the antimeridian", () => {
    const [west, , east] = geodeticExtent(parseCrs("EPSG:32660"), [700_000, 0, 950_000, 100_000]);
    expect([Math.floor(west), Math.ceil(east)]).toEqual([178, -178]);
  });

  test("reaches a pole that lies inside", () => {
    expect(geodeticExtent(parseCrs("EPSG:3031"), [-1e5, -2e5, 3e5, 1e5]).slice(0, 3)).toEqual([-180, -90, 180]);
  });

  test("says why when no part has a position", () => {
    expect(() => geodeticExtent(parseCrs("EPSG:25830"), [4e7, 0, 5e7, 1])).toThrow(/outside/);
  });
});
