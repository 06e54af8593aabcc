import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { GRS80, gaussianRadius, WGS84 } from "../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../src/projections/create.js";
import { obliqueConicThrough } from "../../src/projections/oblique-conic.js";
import { tissot } from "../../src/projections/tissot.js";
import { utmSpec } from "../../src/projections/zones.js";
import { apart, failure, project } from "./support.js";

describe("Baselga 2021", () => {
  const UTM = "lon_0=3 k_0=0.9996 x_0=500000";

  test.each([
    ["chs_merc lon_0=3", 20, 333958.472, 2258428.227, 1.06342769],
    [`chs_tm ${UTM}`, 40, 756180.159, 4433466.111, 1.0004075],
  ])("the worked example of %s", (definition, lat, x, y, scale) => {
    const projection = project(`${definition} h_0=2000`);
    const printed = { x: expect.closeTo(x, 3), y: expect.closeTo(y, 3), scale: expect.closeTo(scale, 8) };
    expect(projection.forward(6, lat)).toMatchObject(printed);
    expect(apart(projection.inverse(x, y), 6, lat)).toBeLessThan(0.001);
  });

  test.each([
    [0, [1, 0.99984324, 0.99968653, 0.99952986]],
    [20, [1.06376102, 1.06359432, 1.06342769, 1.0632611]],
    [40, [1.30360069, 1.30339662, 1.30319261, 1.30298867]],
    [60, [1.9949729, 1.99466095, 1.9943491, 1.99403735]],
    [80, [5.74004558, 5.73914869, 5.73825208, 5.73735575]],
  ])("Table 1 at %d°", (lat, scales) => {
    for (const [km, scale] of scales.entries()) {
      const projection = project(`chs_merc h_0=${1000 * km}`);
      expect(projection.forward(0, lat).scale).toBeCloseTo(scale, 8);
      expect(tissot(projection, 0, lat).meridianScale).toBeCloseTo(scale, 8);
    }
  });

  test("both transverse Mercators match a table computed at 30 digits, forward and back", () => {
    const rows = readFileSync(new URL("chs-tm.csv", import.meta.url), "utf8")
      .trim()
      .split("\n")
      .slice(1);
    expect(rows).toHaveLength(120);
    for (const row of rows) {
      const [height, lat, lon, exactX, exactY, scale, convergence, x, y] = row.split(",").map(Number);
      const exact = project(`chs_tm_exact ${UTM} h_0=${height}`);
      const published = project(`chs_tm ${UTM} h_0=${height}`);
      for (const [projection, east, north] of [
        [exact, exactX, exactY],
        [published, x, y],
      ]) {
        const found = projection.forward(lon, lat);
        expect(Math.hypot(found.x - east, found.y - north)).toBeLessThan(1e-6);
        expect(apart(projection.inverse(east, north), lon, lat)).toBeLessThan(1e-6);
      }
      expect(exact.forward(lon, lat).scale).toBeCloseTo(scale, 12);
      expect(exact.forward(lon, lat).convergence).toBeCloseTo(convergence, 10);
      expect(published.forward(lon, lat).scale).toBe(project(`tmerc ${UTM}`).forward(lon, lat).scale);
    }
  });

  test.each([
    [2000, 40, 1.2e-6],
    [3000, 0, 3.2e-6],
  ])("the published one is not quite conformal: at %d m and %d°, by %d", (height, lat, departure) => {
    const { parallelScale, meridianScale } = tissot(project(`chs_tm ${UTM} h_0=${height}`), 6, lat);
    expect(parallelScale - meridianScale).toBeCloseTo(departure, 7);
  });

  test.each(["chs_tm", "chs_tm_exact", "chs_lcc"])("%s counts northings from lat_0 on its own surface", (method) => {
    const { x, y, scale } = project(`${method} lon_0=127 lat_0=37.5 h_0=3000 x_0=7 y_0=9`).forward(127, 37.5);
    expect([x, y, scale]).toEqual([7, expect.closeTo(9, 8), expect.closeTo(1, 14)]);
  });
});

describe("Vasilca", () => {
  const ROUTE = [
    [26, 44.9],
    [27.1683, 45.7008],
    [27.1694, 46.9333],
  ];
  // Latitude and distortion in cm/km at P, F and R, by the minutes from the tangent circle. Tables 1 to 4 print the same.
  const TABLE = new Map([
    [
      -5,
      [
        [44.9771, -4.95],
        [45.7347, -0.53],
        [46.8995, 6.25],
      ],
    ],
    [
      0,
      [
        [44.9, -5.51],
        [45.7008, -0.84],
        [46.9333, 6.34],
      ],
    ],
    [
      5,
      [
        [44.8229, -5.85],
        [45.6669, -0.93],
        [46.9671, 6.64],
      ],
    ],
  ]);

  test.each([0, 500, 1000, 1500])("Tables 1 to 4, at %d m", (height) => {
    const spec = obliqueConicThrough(ROUTE, GRS80, height);
    const projection = createProjection(spec, GRS80);
    const { lat_p, lon_p, z_k } = spec.parameters;
    const radians = Math.PI / 180;
    for (const [minutes, row] of TABLE) {
      for (const [lat, distortion] of row) {
        // The tables give no longitudes: each follows from the latitude and the arc from the pole, by the cosine rule.
        const chi = Math.atan(Math.sinh(projection.surface.isometricLatitude(lat)));
        const across = Math.cos((z_k + minutes / 60) * radians) - Math.sin(chi) * Math.sin(lat_p * radians);
        const lon = lon_p + Math.acos(across / (Math.cos(chi) * Math.cos(lat_p * radians))) / radians;
        expect(Math.abs((projection.forward(lon, lat).scale - 1) * 1e5 - distortion)).toBeLessThan(0.05);
      }
    }
  });

  test("the exact sphere gives the independently computed circle and distortions", () => {
    const spec = obliqueConicThrough(ROUTE, GRS80);
    expect(spec.parameters.z_k).toBeCloseTo(1.517386, 6);
    const points = ROUTE.map(([lon, lat]) => createProjection(spec, GRS80).forward(lon, lat));
    expect(points.map(({ scale }) => (scale - 1) * 1e5)).toEqual(
      [-5.525, -0.841, 6.361].map((d) => expect.closeTo(d, 3)),
    );
    expect([points[1].x, points[1].y, points[1].convergence]).toEqual(Array(3).fill(expect.closeTo(0, 8)));
  });

  test("a straight route gives a cylinder, true to scale along it", () => {
    const spec = obliqueConicThrough(
      [
        [10, 0],
        [11, 0],
        [13, 0],
      ],
      GRS80,
    );
    expect(spec.parameters.z_k).toBe(90);
    const { x, y } = createProjection(spec, GRS80).forward(12, 3);
    const mercator = project("merc lon_0=11").forward(12, 3);
    expect([x, y]).toEqual([expect.closeTo(mercator.x, 7), expect.closeTo(mercator.y, 7)]);
  });

  test("a cone about the Earth's axis of a sphere is Lambert's", () => {
    const sphere = { a: 6371000, f: 0 };
    const { x, y } = project("oblique_conic lat_p=90 lon_p=10 z_k=50", sphere).forward(25, 33);
    const lambert = project("lcc lat_0=40 lon_0=10", sphere).forward(25, 33);
    expect([x, y]).toEqual([expect.closeTo(lambert.x, 7), expect.closeTo(lambert.y, 7)]);
  });

  test("a route that fixes no circle is refused", () => {
    expect(() => obliqueConicThrough([ROUTE[0], ROUTE[1], ROUTE[0]], GRS80)).toThrow(failure("NO_SOLUTION"));
    expect(() => obliqueConicThrough(ROUTE.slice(1), GRS80)).toThrow(failure("BAD_COORDINATE"));
  });
});

describe("Baselga and Olsen 2021", () => {
  test.each([
    [40, -2.5, "0.3"],
    [40, -0.5, "1.6"],
    [7, -2.5, "0.06"],
    [7, -0.5, "0.3"],
    [80, -2.5, "0.5"],
    [80, -0.5, "2.5"],
  ])("Table 5: the convergence in UTM 30 at %d°, %d°", (lat, lon, printed) => {
    const { convergence } = createProjection(utmSpec(30), GRS80).forward(lon, lat);
    expect(convergence.toFixed(printed.length - 2)).toBe(printed);
  });

  test("Web Mercator is not conformal, and is tens of kilometres from Mercator", () => {
    const web = project("webmerc", WGS84);
    const { meridianScale, parallelScale } = tissot(web, 0, 0);
    expect(web.conformal).toBe(false);
    expect(meridianScale / parallelScale).toBeCloseTo(1 / (1 - WGS84.f) ** 2, 10);
    expect(web.forward(0, 45).y - project("merc", WGS84).forward(0, 45).y).toBeCloseTo(30225.6, 0);
  });
});

describe("Krakiwsky 1973", () => {
  test.each([18, 12, 9, 6, 3, -3, Infinity])("the family keeps the scale law of eq. 9-4 for C = %d", (c) => {
    const projection = project(`gen_conformal lat_0=46 lon_0=-66 c=${c}`);
    for (const [east, north] of [
      [6e4, 0],
      [0, 6e4],
      [-4e4, 5e4],
    ]) {
      const law = 1 + ((6 * (north ** 2 - east ** 2)) / c + east ** 2) / (2 * gaussianRadius(GRS80, 46) ** 2);
      expect(projection.inverse(east, north).scale).toBeCloseTo(law, 7);
    }
  });

  test("the 3° zones have a scale of 1.000085 at their edge in southern Ontario", () => {
    expect(project("tmerc k_0=0.9999").forward(1.5, 42.12).scale).toBeCloseTo(1.000085, 5);
  });
});
