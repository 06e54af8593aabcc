import { describe, expect, it } from "vitest";
import { coordinateSystem } from "../../../src/crs/coordinate-system.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { geodesicFrom } from "../../../src/geodesy/geodesic-line.js";
import { SurveyGrid } from "../../../src/reductions/direction/grid-line.js";
import {
  calibrateGyro,
  gridDirect,
  gridIntersection,
  gridInverse,
} from "../../../src/reductions/direction/grid-problems.js";
import { reduceObservation, stakeOut } from "../../../src/reductions/distance/chain.js";
import { traverse } from "../../../src/reductions/network/traverse.js";
import { seeded } from "../../support/run.js";
import { along, arcSeconds, between, RAD, slopeBetween } from "../../support/survey.js";

const utm = new SurveyGrid("EPSG:25830");
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

describe.each([
  "+proj=utm +zone=30",
  "+proj=lcc +lat_1=38 +lat_2=42 +lat_0=40 +lon_0=-3",
  "+proj=sterea +lat_0=40 +lon_0=-3 +k_0=0.9999",
  "+proj=stere +lat_0=90 +lon_0=-20",
  "+proj=chs_tm +lon_0=-3 +h_0=2000",
  "+proj=chs_tm_exact +lon_0=-3 +h_0=2000",
  "+proj=chs_lcc +lat_1=40 +lat_0=40 +lon_0=-3 +h_0=3000",
])("slope distances from straight lines in space, on %s", (definition) => {
  const crs = parseCrs(`${definition} +ellps=GRS80`);
  const [grid, system] = [new SurveyGrid(crs), coordinateSystem(crs)];
  const random = seeded(3);
  const lines = Array.from({ length: 300 }, (_, i) => {
    const [length, azimuth] = [i < 20 ? 50000 : 10 * 5000 ** random(), 360 * random()];
    const h1 = i < 20 ? 0 : 4000 * random();
    const h2 = i < 20 ? 4000 : Math.max(0, Math.min(4000, h1 + length * (2 * random() - 1)));
    const start = [6 * random() - 6, 36 + 8 * random(), h1];
    const end = [...along(start, azimuth, length), h2];
    const [a, b] = [start, end].map(([lon, lat]) => system.pointFromGeodetic(lon, lat));
    const reading = slopeBetween([start[0], start[1], h1 + 1.5], [end[0], end[1], h2 + 2]);
    const truth = { length, chord: apart(a, b), bearing: Math.atan2(b[0] - a[0], b[1] - a[1]) / RAD };
    return { sight: { start, end, hi: 1.5, ht: 2 }, reading, azimuth, truth };
  });

  it("reach the geodesic and the chord within 0.2 mm, and the bearing within 0.01″", () => {
    for (const { sight, reading, azimuth, truth } of lines) {
      const found = reduceObservation(grid, { ...sight, reading, azimuth });
      expect(Math.abs(found.geodesic.length - truth.length)).toBeLessThan(2e-4);
      expect(Math.abs(found.gridDistance - truth.chord)).toBeLessThan(2e-4);
      expect(Math.abs(arcSeconds(found.bearing, truth.bearing))).toBeLessThan(0.01);
      expect(Math.abs(arcSeconds(azimuth - found.convergence - found.arcToChord / 3600, found.bearing))).toBeLessThan(
        1e-6,
      );
      expect(found.groundToGridFactor * found.horizontal).toBeCloseTo(found.gridDistance, 6);
    }
  });

  it("take their length from the measurement when the far end is 50 m out", () => {
    for (const { sight, reading, azimuth, truth } of lines) {
      const end = [...along(sight.end, 77, 50), sight.end[2]];
      expect(
        Math.abs(reduceObservation(grid, { ...sight, end, reading, azimuth }).gridDistance - truth.chord),
      ).toBeLessThan(2e-4);
    }
  });

  it("are staked out again, from the coordinates or from a distance and a bearing", () => {
    for (const { sight, reading, azimuth, truth } of lines) {
      const polar = { end: [0, 0, sight.end[2]], gridDistance: truth.chord, bearing: truth.bearing };
      for (const found of [stakeOut(grid, sight), stakeOut(grid, { ...sight, ...polar })]) {
        expect(Math.abs(found.reading - reading)).toBeLessThan(2e-4);
        expect(Math.abs(arcSeconds(found.geodesic.azimuth, azimuth))).toBeLessThan(0.01);
      }
    }
  });
});

describe("arc-to-chord", () => {
  it.each([
    [40, -2.5, 1, 10, 0.107],
    [40, -2.5, 100, 10, 12.084],
    [40, -2.5, 1, 77, 0.025],
    [40, -2.5, 100, 77, 4.396],
    [40, -0.5, 1, 10, 0.536],
    [40, -0.5, 100, 10, 54.841],
    [7, -2.5, 100, 10, 15.332],
    [7, -0.5, 100, 10, 70.944],
    [80, -2.5, 100, 10, 3.777],
    [80, -0.5, 100, 10, 13.197],
  ])(
    "gives the exact values of Baselga and Olsen's Table 4: %d°, %d°, %d km at %d°",
    (lat, lon, km, azimuth, exact) => {
      const line = utm.ellipsoidToGrid(geodesicFrom(utm.ellipsoid, [lon, lat], azimuth, 1000 * km));
      expect(line.arcToChord).toBeCloseTo(exact, 3);
    },
  );

  it("and the line scale agree with Bomford's series (Krakiwsky 14-21 and 14-33)", () => {
    const [x1, x2, dy, R] = [150e3, 160e3, 20e3, 6374600 * 0.9996];
    const line = gridInverse(utm, [500e3 + x1, 4430e3], [500e3 + x2, 4430e3 + dy]);
    const series = ((dy * (x2 + 2 * x1)) / (6 * R * R)) * (1 - (2 * x1 + x2) ** 2 / (27 * R * R));
    expect(line.arcToChord).toBeCloseTo((series / RAD) * 3600, 1);
    const xu2 = x1 * x1 + x1 * x2 + x2 * x2;
    expect(line.ellipsoidToGridScale).toBeCloseTo(0.9996 * (1 + (xu2 / (6 * R * R)) * (1 + xu2 / (36 * R * R))), 7);
  });

  it("is defined for a line of no length, and refused across the edge of the grid", () => {
    expect(gridInverse(utm, [500e3, 4e6], [500e3, 4e6]).ellipsoidToGridScale).toBeCloseTo(0.9996, 8);
    const mercator = new SurveyGrid("EPSG:3395");
    expect(() => mercator.ellipsoidToGrid(geodesicFrom(mercator.ellipsoid, [179.99, 0], 90, 5000))).toThrow(/edge/);
    expect(() => new SurveyGrid("EPSG:4326")).toThrow(/not a grid/);
  });
});

describe.each([
  ["EPSG:25830", [-0.7, 41]],
  ["+proj=lcc +lat_1=38 +lat_2=42 +lon_0=-3 +units=us-ft +pm=paris +ellps=GRS80", [1, 41]],
  ["+proj=tmerc +lon_0=25 +axis=wsu +ellps=GRS80", [26, -30]],
])("computing on %s", (crs, origin) => {
  const grid = new SurveyGrid(crs);
  const points = [
    [200, 4000],
    [0, 0],
    [60, 5000],
    [80, 11000],
    [110, 15000],
    [100, 21000],
  ].map(([azimuth, length]) => along(origin, azimuth, length));
  const [back, a, b, c, d, fore] = points.map((point) => grid.fromGeodetic(point));
  const sight = (i, j) => between(points[i], points[j]);
  const angleAt = (i, from = i - 1, to = i + 1) => sight(i, to).azimuth - sight(i, from).azimuth;
  const legs = [1, 2, 3].map((i) => ({ angle: angleAt(i), ellipsoidDistance: sight(i, i + 1).length }));

  it("solves the direct and the inverse problem", () => {
    const line = gridInverse(grid, a, c);
    expect(line.geodesic.length).toBeCloseTo(11000, 5);
    expect(line.gridDistance).toBeCloseTo(apart(a, c) * grid.crs.unit.size, 5);
    expect(apart(gridDirect(grid, a, { azimuth: 80 }, 11000).position, c)).toBeLessThan(1e-5);
    expect(apart(gridDirect(grid, a, { bearing: line.bearing }, 11000).position, c)).toBeLessThan(1e-5);
  });

  it("intersects by angles, azimuths and bearings", () => {
    const byAngles = gridIntersection(grid, { at: a, angle: angleAt(1, 4, 2) }, { at: d, angle: angleAt(4, 1, 2) });
    expect(apart(byAngles.position, b)).toBeLessThan(1e-5);
    expect(byAngles.cut).toBeCloseTo(Math.abs(angleAt(2, 4, 1)), 6);
    const mixed = gridIntersection(grid, { at: a, azimuth: 60 }, { at: d, bearing: gridInverse(grid, d, b).bearing });
    expect(apart(mixed.position, b)).toBeLessThan(1e-5);
    expect(() => gridIntersection(grid, { at: a, angle: 100 }, { at: d, angle: -100 })).toThrow(/do not meet/);
  });

  it("closes a traverse from a backsight, and from an astronomic azimuth", () => {
    const ends = { start: a, end: d, closing: { angle: angleAt(4), reference: { point: fore } } };
    const astronomic = {
      astronomicAzimuth: 60 + (8 * Math.tan(origin[1] * RAD)) / 3600,
      deflection: { xi: 3, eta: 8 },
    };
    for (const result of [
      traverse(grid, { ...ends, reference: { point: back }, legs }),
      traverse(grid, { ...ends, reference: astronomic, legs: [{ ...legs[0], angle: undefined }, ...legs.slice(1)] }),
    ]) {
      expect(apart(result.stations[2], c)).toBeLessThan(1e-5);
      expect(result.misclosure.length).toBeLessThan(1e-5);
      expect(Math.abs(result.angularMisclosure)).toBeLessThan(1e-4);
    }
  });

  it("finds and shares out a traverse's errors", () => {
    const closing = { angle: angleAt(4) + 2 / 3600, reference: { point: fore } };
    const turned = legs.map((leg) => ({ ...leg, angle: leg.angle + 2 / 3600 }));
    const angular = traverse(grid, { start: a, reference: { point: back }, legs: turned, end: d, closing });
    expect(angular.angularMisclosure).toBeCloseTo(8, 1);
    expect(apart(angular.adjusted[2], c)).toBeLessThan(0.002);

    const long = legs.with(2, { ...legs[2], ellipsoidDistance: legs[2].ellipsoidDistance + 0.1 });
    const { misclosure, adjusted } = traverse(grid, { start: a, reference: { point: back }, legs: long, end: d });
    const total = legs.reduce((sum, leg) => sum + leg.ellipsoidDistance, 0);
    expect(misclosure.length).toBeCloseTo(0.1, 3);
    expect(misclosure.ratio / (total / 0.1)).toBeCloseTo(1, 3);
    expect(apart(adjusted[1], b) * grid.crs.unit.size).toBeCloseTo((0.1 * 5000) / total, 4);
    expect(adjusted[3]).toEqual(d);
  });

  it("calibrates a gyro", () => {
    const laplace = 5 * Math.tan(origin[1] * RAD);
    const reading = (to, azimuth, noise) => ({
      from: a,
      to,
      azimuth: azimuth + (laplace - 30 + noise) / 3600,
      deflection: { xi: 0, eta: 5 },
    });
    const { constant, sd } = calibrateGyro(grid, [reading(b, 60, 2), reading(c, 80, -2)]);
    expect(constant).toBeCloseTo(30, 4);
    expect(sd).toBeCloseTo(2, 4);
  });
});
