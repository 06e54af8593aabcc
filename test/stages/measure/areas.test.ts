import geographiclib from "geographiclib-geodesic";
import { describe, expect, it } from "vitest";
import { areaStage } from "../../../src/stages/measure/areas.js";
import {
  box,
  closed,
  geodesicRing,
  line,
  multiPolygon,
  polygon,
  ringRound,
  runStage,
  travel,
} from "../../support/measure.js";
import { seeded } from "../../support/run.js";

const areas = (options, geometries, crs, more) => runStage(areaStage, options, geometries, crs, more);
const { WGS84 } = geographiclib.Geodesic;
const E2 = WGS84.f * (2 - WGS84.f);
const RADIANS = Math.PI / 180;

async function expectGeodesic(rings) {
  const { rows } = await areas(
    {},
    rings.flatMap((ring) => [polygon(ring), polygon(ring.toReversed())]),
  );
  for (const [at, { area_ell }] of rows.entries()) {
    const { area } = geodesicRing(at % 2 ? rings[at >> 1].toReversed() : rings[at >> 1]);
    expect(Math.abs(area_ell - area)).toBeLessThan(0.002 + 1e-9 * area);
  }
}

describe("area_ell agrees with GeographicLib, in either winding", () => {
  const random = seeded(1);
  const anywhere = () => [360 * random() - 180, 179.8 * random() - 89.9];
  const many = (count, make) => Array.from({ length: count }, make);

  it("from a metre to a continent", () =>
    expectGeodesic(
      many(1500, () => ringRound(anywhere(), 10 ** (6.7 * random()), 3 + Math.floor(40 * random() ** 2), random)),
    ));

  it("on slivers, with one side in many pieces", () =>
    expectGeodesic(
      many(500, () => {
        const [start, azimuth, metres] = [anywhere(), 360 * random(), 10 ** (1 + 5 * random())];
        const pieces = 1 + Math.floor(30 * random());
        const side = many(pieces + 1, (_, k) => travel(start, azimuth, (metres * k) / pieces));
        return closed([...side, travel(travel(start, azimuth, metres / 2), azimuth + 90, 0.01)]);
      }),
    ));

  it("on a country drawn with short edges", () =>
    expectGeodesic(
      [-60, 0, 40].map((lat) =>
        closed(many(5000, (_, k) => travel([10, lat], k * 0.072, 5e5 + 3e4 * Math.sin(k / 40)))),
      ),
    ));

  it("across the antimeridian", () =>
    expectGeodesic(many(300, () => ringRound([180, 160 * random() - 80], 10 ** (6 * random()), 9, random))));

  it("round, beside and on each pole", () =>
    expectGeodesic([
      ...many(200, (_, k) => ringRound([0, k % 2 ? 90 : -90], 10 ** (6.5 * random()), 9, random)),
      ...many(200, (_, k) => ringRound([k, k % 2 ? 89.99 : -89.99], 10 ** (4 * random()), 9, random)),
      closed(many(20_000, (_, k) => [k * 0.018 - 180, -70])),
      closed([
        [0, 90],
        [0, 80],
        [45, 80],
      ]),
    ]));

  it("with a vertex a rounding error past the pole", async () => {
    const { row } = await areas({}, [
      polygon(
        closed([
          [0, 90 + 1e-13],
          [0, 0],
          [90, 0],
        ]),
      ),
    ]);
    expect(row.area_ell / 1e6).toBeCloseTo(510_065_621.724 / 8, 2);
  });

  it("with holes and several parts", async () => {
    const rings = [500, 90, 200].map((metres, k) => ringRound([k === 2 ? 8 : 7, 46], metres, 12, random));
    const [shell, hole, other] = rings.map((ring) => geodesicRing(ring).area);
    const { row } = await areas({}, [multiPolygon([rings[0], rings[1]], [rings[2]])]);
    expect(row.area_ell).toBeCloseTo(shell - hole + other, 3);
  });
});

describe("area_gnd", () => {
  /** Simpson's rule on (ρ + h)(ν + h) cos φ, for a box of meridians and parallels. */
  function zoneArea(degreesWide, south, north, height) {
    let sum = 0;
    for (let k = 0; k <= 2000; k++) {
      const lat = (south + ((north - south) * k) / 2000) * RADIANS;
      const w2 = 1 - E2 * Math.sin(lat) ** 2;
      const nu = WGS84.a / Math.sqrt(w2);
      sum += (k % 2000 === 0 ? 1 : k % 2 ? 4 : 2) * ((nu * (1 - E2)) / w2 + height) * (nu + height) * Math.cos(lat);
    }
    return (sum / 6000) * (north - south) * degreesWide * RADIANS ** 2;
  }
  const parallel = (west, east, lat, pieces) =>
    Array.from({ length: pieces + 1 }, (_, k) => [west + ((east - west) * k) / pieces, lat]);

  it.each([
    ["a parcel", box(-4.5, 40.7, -4.499, 40.701), 0.001, 40.7, 40.701],
    [
      "an eighth of the Earth",
      closed([
        [0, 0],
        [90, 0],
        [0, 90],
      ]),
      90,
      0,
      90,
    ],
    ["a country", closed([...parallel(0, 8, -55, 800), ...parallel(8, 0, -20, 800)]), 8, -55, -20],
    ["a polar cap", parallel(-180, 180, 60, 20_000), 360, 60, 90],
  ])("is the area on the constant-height surface for %s", async (_name, ring, wide, south, north) => {
    const { row } = await areas({ height: 4000 }, [polygon(ring)]);
    const expected = zoneArea(wide, south, north, 4000) / zoneArea(wide, south, north, 0);
    expect(Math.abs(row.area_gnd / row.area_ell - expected)).toBeLessThan(1e-11);
    expect(row.h_mean).toBe(4000);
  });

  it("is the same whether a geodesic edge is drawn whole or in pieces", async () => {
    const corners = closed([
      [-20, 10],
      [15, 35],
      [-8, 62],
    ]);
    const pieces = corners.slice(1).flatMap(([lon, lat], k) => {
      const edge = WGS84.InverseLine(corners[k][1], corners[k][0], lat, lon);
      return Array.from({ length: 4000 }, (_, step) => edge.Position((edge.s13 * step) / 4000)).map((at) => [
        at.lon2,
        at.lat2,
      ]);
    });
    const { rows } = await areas({ height: 8000 }, [polygon(corners), polygon(closed(pieces))]);
    expect(Math.abs(rows[0].area_gnd / rows[1].area_gnd - 1)).toBeLessThan(1e-11);
  });
});

describe("on a grid", () => {
  it("gives the plane area, and its ppm against the ground or the ellipsoid", async () => {
    const square = [polygon(box(499_950.123, 4_500_000.789, 500_050.123, 4_500_100.789))];
    const flat = await areas({}, square, "EPSG:25830");
    expect(flat.fields.map(({ name }) => name)).toEqual(["area_ell", "area_grid", "area_ppm"]);
    expect(flat.row.area_grid).toBeCloseTo(10_000, 6);
    expect(flat.row.area_ppm).toBeCloseTo((0.9996 ** 2 - 1) * 1e6, 3);
    const { row } = await areas({ height: 1000 }, square, "EPSG:25830");
    expect(row.area_ppm).toBeCloseTo(((0.9996 / (1 + 1000 / 6_374_860)) ** 2 - 1) * 1e6, 2);
  });

  it("gives square metres for a grid in feet", async () => {
    const { row } = await areas({}, [polygon(box(1e6, 2e5, 1_003_937, 203_937))], "EPSG:2263");
    expect(row.area_grid).toBeCloseTo(1200 ** 2, 5);
    expect(Math.abs(row.area_ppm)).toBeLessThan(20);
  });

  it("keeps area_ell on the true ellipsoid under a constant-height grid", async () => {
    const crs = "+proj=chs_tm_exact +lon_0=-4.5 +h_0=1000 +ellps=GRS80";
    const { row } = await areas({ height: 1000 }, [polygon(box(-50, 4.5e6, 50, 4_500_100))], crs);
    expect(row.area_gnd).toBeCloseTo(10_000, 4);
    expect(row.area_ell).toBeCloseTo(10_000 / (1 + 1000 / 6_374_860) ** 2, 3);
  });

  it("warns that Web Mercator's areas are far off, and of any other such grid", async () => {
    const parcel = [polygon(box(0, 8.4e6, 100, 8_400_100))];
    const { row, warnings } = await areas({}, parcel, "EPSG:3857");
    expect(warnings).toEqual(["WEB_MERCATOR_AREA"]);
    expect(row.area_grid / row.area_ell).toBeCloseTo(4, 1);
    expect((await areas({}, parcel, "EPSG:3395")).warnings).toEqual(["GRID_AREA_FAR_OFF"]);
  });

  it("rejects a ring that the grid tears, and not one that is only large or touches the cut", async () => {
    const cut = WGS84.a * Math.PI;
    const rings = [box(-2e7, 0, 2e7, 1e4), box(-5e6, 0, 5e6, 5e6), box(1.9e7, 0, cut, 1e6), box(-cut, 0, -1.9e7, 1e6)];
    const { rows } = await areas(
      {},
      rings.map((ring) => polygon(ring)),
      "EPSG:3395",
    );
    expect(rows.map((row) => row.error?.code)).toEqual(["OUT_OF_DOMAIN", undefined, undefined, undefined]);
  });
});

describe("features with no area", () => {
  it("gives nulls to points, lines and null shapes, and asks them for no height", async () => {
    const others = [{ type: "Point", coordinates: [1, 2] }, line([0, 0], [1, 1]), null, polygon()];
    const { rows } = await areas({ height: { field: "h" } }, others);
    expect(rows).toEqual(others.map(() => ({ area_ell: Number.NaN, area_gnd: Number.NaN, h_mean: Number.NaN })));
  });

  it("rejects a polygon whose hole is larger than its shell, even beside a larger one", async () => {
    const { row } = await areas({}, [multiPolygon([box(5, 5, 9, 9)], [box(1, 1, 2, 2), box(0, 0, 3, 3)])]);
    expect(row.error).toMatchObject({ code: "INVALID_GEOMETRY", feature: 1 });
    expect(row.error.message).toContain("(1, 1)");
  });

  it("warns of a collapsed ring, and gives it no ppm", async () => {
    const { row, warnings } = await areas({}, [polygon(box(5e5, 4e6, 5e5, 4_000_100))], "EPSG:25830");
    expect([row.area_grid, row.area_ppm, warnings]).toEqual([0, Number.NaN, ["ZERO_AREA"]]);
  });
});
