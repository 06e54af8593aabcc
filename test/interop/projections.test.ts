import { describe, expect, test } from "vitest";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { tissot } from "../../src/projections/tissot.js";
import { apart, BESSEL, INTERNATIONAL, lattice, project } from "../projections/support.js";
import { lacks, oracle } from "../support/oracles.js";

const SPHERE = { a: 6370997, f: 0 };
const WORLD = [-179, -89, 179, 89];

function proj(definition, { a, f }, flags, points) {
  const terms = `proj=${definition} a=${a} f=${f}`.split(" ").map((term) => `+${term}`);
  return oracle("proj", [...flags, ...terms], `${points.map((point) => point.join(" ")).join("\n")}\n`);
}

const rowsOf = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));

/** The largest differences from PROJ, in metres: of `forward`, and of `inverse` given PROJ's coordinates. */
function misfit(definition, extent, ellipsoid) {
  const projection = project(definition, ellipsoid);
  const points = lattice(extent, 16);
  const expected = rowsOf(proj(definition, ellipsoid, ["-f", "%.9f"], points));
  const misses = points.flatMap(([lon, lat], i) => {
    const { x, y } = projection.forward(lon, lat);
    return [Math.hypot(x - expected[i][0], y - expected[i][1]), apart(projection.inverse(...expected[i]), lon, lat)];
  });
  return Math.max(...misses);
}

describe.skipIf(lacks("proj"))("against PROJ, forward and back", () => {
  const hotine = ["alpha=53 gamma=50", "alpha=323 gamma=320 no_uoff", "alpha=120", "alpha=0", "gamma=20"];

  test.each([
    ["tmerc lat_0=10 k_0=0.9996 x_0=500000 y_0=1000", [-30, -90, 30, 90]],
    ["tmerc lon_0=177", [147, -90, 207, 90]],
    ["merc lon_0=110 k_0=0.997", [-69, -85, 179, 85]],
    ["merc lat_ts=-41", WORLD],
    ["webmerc", WORLD],
    ["lcc lat_1=40 k_0=0.9988", [-179, -60, 179, 89]],
    ["lcc lat_1=-30 lat_2=-50 lat_0=-20", [-179, -89, 179, 60]],
    ["lcc lat_1=44.18 lat_2=45.7 lat_0=43.3 lon_0=-84.3 k_0=1.0000382", [-95, 35, -75, 55]],
    ["lcc lat_1=49.8 lat_2=51.2 lat_0=90", [-10, 40, 10, 60]],
    ["stere lat_0=90 k_0=0.994", [-180, 0, 180, 90]],
    ["stere lat_0=-90 lat_ts=-71 lon_0=70", [-180, -90, 180, 0]],
    ["stere lat_0=40", [-40, 0, 40, 80]],
    ["stere lat_0=0", [-40, -40, 40, 40]],
    ["sterea lat_0=52 k_0=0.9999", [-40, 0, 40, 80]],
    ["sterea lat_0=-90", [-180, -90, 180, -30]],
    ...hotine.map((terms) => [`omerc lat_0=40 lonc=10 ${terms}`, [-20, 10, 40, 70]]),
    ...hotine.map((terms) => [`omerc lat_0=-40 lonc=10 ${terms}`, [-20, -70, 40, -10]]),
    ["somerc lat_0=47 lon_0=19 k_0=0.99993", [-10, 20, 50, 70]],
    ["col_urban lat_0=4.68 lon_0=-74.15 h_0=2550", [-76, 3, -72, 7]],
  ])("%s is within 0.001 mm", (definition, extent) => {
    expect(misfit(definition, extent, GRS80)).toBeLessThan(1e-6);
  });

  const anyFigure = [
    ["aea lat_1=29 lat_2=45 lat_0=23", [-179, -80, 179, 80]],
    ["aea lat_1=0 lat_2=-36", [-179, -80, 179, 80]],
    ["aea lat_1=30 lat_2=30", [-179, -80, 179, 80]],
    ["eqdc lat_1=29 lat_2=45 lat_0=23", WORLD],
    ["eqdc lat_1=-29 lat_2=-29", WORLD],
    ["laea lat_0=52 lon_0=10", [-110, -30, 130, 89]],
    ["laea lat_0=90", [-180, -30, 180, 89]],
    ["laea lat_0=-90", [-180, -89, 180, 30]],
    ["laea", [-120, -80, 120, 80]],
    ["aeqd lat_0=40", [-150, -80, 150, 89]],
    ["aeqd lat_0=-90", [-180, -90, 180, 60]],
    ["cea lat_ts=30", WORLD],
    ["cea", WORLD],
    ["eqearth lon_0=150", [-29, -80, 179, 80]],
    ["sinu", WORLD],
    ["bonne lat_1=60", WORLD],
    ["eqc lat_ts=30 lat_0=10 spherical=1", WORLD],
    ["mill", WORLD],
    ["eck6", WORLD],
    ["ortho lat_0=-90", [-180, -89, 180, -10]],
    ["ortho lat_0=40", [-30, 10, 30, 70]],
    ["cass lat_0=40 x_0=40000 y_0=10000", [-3, 30, 3, 50]],
    ["poly lon_0=-54", [-80, -36, -28, 12]],
    ["poly lat_0=30", [-50, -60, 50, 80]],
  ];

  test.each([
    ...anyFigure.flatMap((row) => [
      [...row, GRS80],
      [...row, SPHERE],
    ]),
    ["cass lat_0=-16 hyperbolic", [-1, -18, 1, -15], GRS80],
    ["aeqd lat_0=13 guam", [-1, 12, 1, 14], GRS80],
    ["labrd lat_0=-18.9 lon_0=46.4 azi=18.9 k_0=0.9995", [42, -26, 51, -11], INTERNATIONAL],
    ["krovak lat_0=49.5 lon_0=24.8333333333 alpha=30.2881397527778 k_0=0.9999", [12, 47, 23, 52], BESSEL],
    ["nzmg lat_0=-41 lon_0=173 x_0=2510000 y_0=6023150", [166, -47.7, 179, -34], INTERNATIONAL],
  ])("%s is within 0.1 mm (%#)", (definition, extent, ellipsoid) => {
    expect(misfit(definition, extent, ellipsoid)).toBeLessThan(1e-4);
  });

  test.each(["aea lat_1=29 lat_2=45", "laea lat_0=52", "poly", "tmerc"])(
    "%s has PROJ's Tissot factors",
    (definition) => {
      const report = proj(definition, GRS80, ["-V"], [[20, 35]]);
      const read = (label) =>
        expect.closeTo(Number(new RegExp(`${label}[^\\n]*?(-?\\d+\\.\\d{5,})`).exec(report)[1]), 4);
      expect(tissot(project(definition), 20, 35)).toMatchObject({
        meridianScale: read("Meridian scale"),
        parallelScale: read("Parallel scale"),
        maxScale: read("Max-min"),
        convergence: read("Convergence[^\\n]*\\["),
      });
    },
  );
});

describe.skipIf(lacks("TransverseMercatorProj"))("against GeographicLib's exact transverse Mercator", () => {
  test.each([
    ["to 30°", [0, 0, 30, 89], 2e-8],
    ["at the edge of the domain", [45, 0, 49.99, 89], 1e-6],
    ["past the pole", [90, 41, 180, 89], 1e-6],
  ])("coordinates, scale and convergence agree %s", (_, extent, tolerance) => {
    const points = lattice(extent, 30);
    const input = points.map(([lon, lat]) => `${lat.toFixed(15)} ${lon.toFixed(15)}\n`).join("");
    const flags = ["-k", "1", "-p", "10", "-e", "6378137", "1/298.257222101"];
    const tm = project("tmerc");
    for (const [i, [x, y, convergence, scale]] of rowsOf(oracle("TransverseMercatorProj", flags, input)).entries()) {
      const found = tm.forward(...points[i]);
      expect(Math.hypot(found.x - x, found.y - y)).toBeLessThan(tolerance);
      expect(apart(tm.inverse(x, y), ...points[i])).toBeLessThan(tolerance);
      expect(found.scale).toBeCloseTo(scale, 11);
      expect(found.convergence).toBeCloseTo(convergence, 9);
    }
  });
});
