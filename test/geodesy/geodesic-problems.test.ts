import { describe, expect, it } from "vitest";
import { GRS80, WGS84 } from "../../src/geodesy/ellipsoid.js";
import { geodesicBetween, geodesicFrom } from "../../src/geodesy/geodesic-line.js";
import { intersectGeodesics, nearestOnGeodesic } from "../../src/geodesy/geodesic-problems.js";
import { loxodromeBetween, loxodromeFrom } from "../../src/geodesy/loxodrome.js";
import { seeded } from "../support/run.js";
import { along, between } from "../support/survey.js";

const line = (a, b) => geodesicBetween(GRS80, a, b);
const noSolution = expect.objectContaining({ code: "NO_SOLUTION" });

/** Seeded places anywhere, with lengths from 1 m to 4,000 km. */
function* cases(count) {
  const random = seeded(11);
  for (let i = 0; i < count; i++) {
    const size = 4e6 ** random();
    const reach = () => size * (0.1 + 0.9 * random());
    yield { point: [360 * random() - 180, 179 * random() - 89.5], azimuth: 360 * random(), random, reach };
  }
}

describe("the intersection of two geodesics", () => {
  it("finds the point through which both were drawn", () => {
    for (const { point, azimuth, random, reach } of cases(500)) {
      const [other, back] = [azimuth + 5 + 170 * random(), reach()];
      const first = line(along(point, azimuth, -back), along(point, azimuth, reach()));
      const second = line(along(point, other, -reach()), along(point, other, reach()));
      const found = intersectGeodesics(GRS80, first, second);
      expect(between(found.position, point).length).toBeLessThan(2e-6);
      expect(found.along[0]).toBeCloseTo(back, 5);
      expect(found.within).toBe(true);
    }
  });

  it("extends the lines, and says so", () => {
    const found = intersectGeodesics(GRS80, line([10, 0], [20, 0]), line([-5, 30], [-5, 40]));
    expect(between(found.position, [-5, 0]).length).toBeLessThan(1e-6);
    expect(found.within).toBe(false);
    expect(found.along[0]).toBeCloseTo((-15 * Math.PI * 6378137) / 180, 5);
  });

  it("lets two meridians meet at the nearer pole", () => {
    expect(intersectGeodesics(GRS80, line([0, 50], [0, 60]), line([9, 50], [9, 60])).position[1]).toBeCloseTo(90, 9);
  });

  it("refuses lines that coincide, a line of no length, and a latitude past the pole", () => {
    const [a, b, c, d] = [0, 1e3, 5e3, 9e3].map((length) => along([3, 40], 33, length));
    expect(() => intersectGeodesics(GRS80, line(a, b), line(c, d))).toThrow(noSolution);
    expect(() => intersectGeodesics(GRS80, line(a, d), line(d, a))).toThrow(noSolution);
    expect(() => intersectGeodesics(GRS80, line(a, a), line(c, d))).toThrow(noSolution);
    expect(() => geodesicFrom(GRS80, [40, 127], 0, 1)).toThrow(/not a longitude and a latitude/);
  });
});

describe("the shortest distance to a geodesic", () => {
  it("finds the foot from which the point was set off at a right angle", () => {
    for (const { point: foot, azimuth, random, reach } of cases(500)) {
      const offset = reach() * (random() < 0.5 ? -1 : 1);
      const base = line(along(foot, azimuth, -reach()), along(foot, azimuth, reach()));
      const found = nearestOnGeodesic(GRS80, base, along(foot, azimuth + 90, offset));
      expect(Math.abs(found.offset - offset)).toBeLessThan(1e-6);
      expect(between(found.position, foot).length).toBeLessThan(2e-6);
    }
  });

  it("stops at the end of a segment", () => {
    const [base, point] = [line([0, 0], [1, 0]), [3, 1]];
    expect(nearestOnGeodesic(GRS80, base, point).position[0]).toBeCloseTo(3, 10);
    const found = nearestOnGeodesic(GRS80, base, point, { segment: true });
    expect(found.distance).toBeCloseTo(between([1, 0], point).length, 6);
    expect(found.within).toBe(false);
  });

  it("gives the quadrant from a pole to the equator, where every foot is as near", () => {
    expect(nearestOnGeodesic(GRS80, line([0, 0], [1, 0]), [0, 90]).distance).toBeCloseTo(10001965.7293, 3);
  });
});

describe("the loxodrome", () => {
  // echo LAT1 LON1 LAT2 LON2 | RhumbSolve -i -p 7
  it.each([
    [[-73.8, 40.6], [2.55, 49.01], 81.181376444783, 6096174.2603423],
    [[170, -33], [-175, -35], 99.096039780389, 1403283.6611254],
    [[10, 60], [50, 60], 90, 2232000.0628974],
    [[10, 60], [50, 60.0001], 89.999714002538, 2231996.6949301],
    [[0, 89.9], [120, 89.90001], 89.997264189921, 23391.9506112],
  ])("runs from %j to %j as RhumbSolve says", (start, end, azimuth, length) => {
    const found = loxodromeBetween(WGS84, start, end);
    expect(found.azimuth).toBeCloseTo(azimuth, 9);
    expect(Math.abs(found.length - length)).toBeLessThan(1e-6);
    expect(between(loxodromeFrom(WGS84, start, azimuth, length).end, end).length).toBeLessThan(1e-5);
  });

  it("reaches a pole along the meridian, and goes no further", () => {
    const found = loxodromeBetween(GRS80, [20, 10], [0, 90]);
    expect(found.azimuth).toBe(0);
    expect(found.length).toBeCloseTo(between([20, 10], [20, 90]).length, 5);
    expect(() => loxodromeFrom(GRS80, [20, 10], 30, 2e7)).toThrow(noSolution);
  });
});
