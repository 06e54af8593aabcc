import { describe, expect, test } from "vitest";
import { GRS80, WGS84 } from "../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../src/projections/create.js";
import { mtmSpec, threeDegreeSpec, threeDegreeZone, upsSpec, utmSpec, utmZone } from "../../src/projections/zones.js";
import { apart, BESSEL, failure, lattice, project } from "./support.js";

test.each([
  ["robin", '"robin" is not supported'],
  ["constructor", '"constructor" is not supported'],
  ["tmerc h_0=100", "no parameter +h_0"],
  ["tmerc k_0=0", "above 0"],
  ["tmerc lat_0=91", "between -90 and 90"],
  ["tmerc x_0=east", "a number"],
  ["merc lat_ts=30 k_0=0.9", "only one"],
  ["merc lat_0=30", "from the equator"],
  ["merc lat_ts=90", "pole"],
  ["lcc lat_1=30 lat_2=-30", "cylinder"],
  ["lcc lat_1=90", "+proj=stere"],
  ["lcc lat_1=40 lat_0=-90", "cannot show"],
  ["stere lat_0=40 lat_ts=60", "polar"],
  ["stere lat_0=90 lat_ts=70 k_0=0.9", "only one"],
  ["omerc lat_0=40", "+alpha"],
  ["omerc lat_0=40 lon_0=5 alpha=30", "+lonc"],
  ["omerc lat_0=60 gamma=80", "No line"],
  ["omerc lat_1=40 lon_1=0 lat_2=50 lon_2=9", "no parameter +lat_1"],
  ["oblique_conic lat_p=40 lon_p=20", "+z_k"],
  ["oblique_conic lat_p=90 lon_p=20 z_k=3 lat_0=90", "cannot be its pole"],
  ["gen_conformal c=0", "+c cannot be 0"],
  ["aea", "no cone"],
  ["laea k_0=0.9", "no parameter +k_0"],
  ["bonne lat_1=-40", "northern"],
  ["labrd azi=10", "lat_0"],
  ["krovak", "Bessel"],
  ["krovak alpha=45", "+alpha"],
  ["nzmg lat_0=-30", "+lat_0=-41"],
])("%s is refused by name", (definition, words) => {
  expect(() => project(definition)).toThrow(failure("CRS_UNSUPPORTED", words));
});

test("a parameter at its neutral value is taken by any method", () => {
  expect(project("webmerc lat_0=0 k_0=1").forward(180, 0).x).toBeCloseTo(Math.PI * GRS80.a, 7);
});

test("a negative scale turns the transverse Mercator half round", () => {
  const { x, y, scale, convergence } = project("tmerc lon_0=19").forward(20, -33);
  const turned = project("tmerc lon_0=19 k_0=-1");
  expect(turned.forward(20, -33)).toEqual({ x: -x, y: -y, scale, convergence: expect.closeTo(convergence + 180, 12) });
  expect(apart(turned.inverse(-x, -y), 20, -33)).toBeLessThan(1e-8);
});

test("the spec's own ellipsoid wins", () => {
  const projection = createProjection({ method: "merc", parameters: {}, ellipsoid: { a: 180, f: 0 } }, GRS80);
  expect(projection.forward(1, 0).x).toBeCloseTo(Math.PI, 14);
});

test.each([
  ["merc", 0, 90],
  ["lcc lat_0=40", 0, -90],
  ["stere lat_0=90", 0, -85],
  ["omerc lat_0=40 alpha=30", 170, 0],
  ["chs_tm h_0=1000", 31, 0],
  ["gen_conformal c=3", 0, 45],
  ["col_urban lat_0=5", 6, 5],
  ["cass lat_0=40", 11, 40],
  ["ortho lat_0=40", 170, 0],
])("%s does not map %d°, %d°", (definition, lon, lat) => {
  expect(() => project(definition).forward(lon, lat)).toThrow(failure("OUT_OF_DOMAIN", `Longitude ${lon}`));
});

test("a cone's apex is the pole, and the wedge behind it is empty", () => {
  const cone = project("lcc lat_0=90 lat_1=49 lat_2=51");
  expect(cone.forward(30, 90)).toMatchObject({ x: expect.closeTo(0, 8), y: expect.closeTo(0, 8), scale: Infinity });
  expect(cone.inverse(0, 0).lat).toBeCloseTo(90, 10);
  expect(() => cone.inverse(0, 1000)).toThrow(failure("OUT_OF_DOMAIN"));
});

test("a nearly flat cone loses no precision on its way to the Mercator", () => {
  const { x, y } = project("lcc lat_0=0.00000001").forward(0.1, 0.1);
  const mercator = project("merc").forward(0.1, 0.1);
  expect([x, y + 0.0011057]).toEqual([expect.closeTo(mercator.x, 6), expect.closeTo(mercator.y, 6)]);
});

test.each(["aea lat_1=29 lat_2=45", "eqdc lat_1=-29 lat_2=-45", "cea", "eqearth", "sinu", "eqc", "mill", "eck6"])(
  "%s maps the whole world and back, edges and poles included",
  (definition) => {
    const projection = project(definition);
    for (const [lon, lat] of lattice([-180, -90, 180, 90], 6)) {
      const { x, y, scale } = projection.forward(lon, lat);
      expect(apart(projection.inverse(x, y), lon, lat)).toBeLessThan(1e-6);
      expect(scale).toBeGreaterThan(0);
    }
  },
);

test.each(["aea lat_1=29 lat_2=45", "laea lat_0=52", "cea lat_ts=30", "eqearth", "sinu", "bonne lat_1=45"])(
  "%s has an areal scale of 1, up to its cut",
  (definition) => {
    for (const [lon, lat] of lattice([-180, 0, 180, 80], 4)) {
      expect(project(definition).forward(lon, lat).scale).toBeCloseTo(1, 8);
    }
  },
);

test.each([0, 0.3, 1, 10, 1000])("the polar equal-area is true to scale %d m from the pole", (metres) => {
  const projection = project("laea lat_0=-90");
  const { lon, lat } = projection.inverse(0.6 * metres, 0.8 * metres);
  expect((((90 + lat) * Math.PI) / 180) * (GRS80.a / (1 - GRS80.f))).toBeCloseTo(metres, 5);
  expect(projection.forward(lon, lat).x).toBeCloseTo(0.6 * metres, 6);
});

test("the modified Krovak gives the example of EPSG Guidance Note 7-2", () => {
  const projection = project("mod_krovak x_0=5000000 y_0=5000000", BESSEL);
  const { x, y } = projection.forward(16 + 50 / 60 + 59.179 / 3600, 50 + 12 / 60 + 32.442 / 3600);
  expect(Math.hypot(x + 5568990.91, y + 6050538.71)).toBeLessThan(0.02);
});

describe("zones", () => {
  // GeoConvert -u -p 4, given latitude and longitude.
  test.each([
    [-3.7, 40.4, 30, 440598.0789, 4472390.0311],
    [5, 60, 32, 276979.9264, 6658157.2024],
    [20, 78, 33, 615914.5249, 8663320.2014],
    [151.2, -33.9, 56, 333568.941, 6247473.3368],
  ])("%d°, %d° is in UTM zone %d", (lon, lat, zone, x, y) => {
    expect(utmZone(lon, lat)).toBe(zone);
    const found = createProjection(utmSpec(zone, lat < 0), WGS84).forward(lon, lat);
    expect([found.x, found.y]).toEqual([expect.closeTo(x, 4), expect.closeTo(y, 4)]);
  });

  test("UPS has the scale 0.994 at each pole", () => {
    const pole = { x: 2e6, y: 2e6, scale: expect.closeTo(0.994, 13) };
    expect(createProjection(upsSpec(), WGS84).forward(0, 90)).toMatchObject(pole);
    expect(createProjection(upsSpec(true), WGS84).forward(0, -90)).toMatchObject(pole);
  });

  test("zone numbers cover the globe", () => {
    expect([-180, -174, 0, 179.9, 180].map((lon) => utmZone(lon, 0))).toEqual([1, 2, 31, 60, 60]);
    expect([0, 1.6, 9.9, 117, -180, -3].map(threeDegreeZone)).toEqual([120, 1, 3, 39, 60, 119]);
    expect(() => utmSpec(61)).toThrow(failure("CRS_UNKNOWN", "1 to 60"));
  });

  test("3° zones have the parameters of EPSG:4527 and EPSG:32190", () => {
    expect(threeDegreeSpec(39).parameters).toEqual({ lat_0: 0, lon_0: 117, k_0: 1, x_0: 39_500_000, y_0: 0 });
    expect(mtmSpec(-79.5).parameters).toEqual({ lat_0: 0, lon_0: -79.5, k_0: 0.9999, x_0: 304_800, y_0: 0 });
  });
});
