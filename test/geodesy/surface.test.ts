import { describe, expect, test } from "vitest";
import { eulerRadius, GRS80, gaussianRadius } from "../../src/geodesy/ellipsoid.js";
import { geodesicOf } from "../../src/geodesy/geodesic.js";
import { createSurface, enlargedEllipsoid } from "../../src/geodesy/surface.js";
import { failure } from "../projections/support.js";

const RADIANS = Math.PI / 180;

/** Baselga's (2021) eq. 12 by Simpson's rule, less the sphere's part, whose integral is known. */
function integratedIsometric({ a, f }, height, lat) {
  const e2 = f * (2 - f);
  const steps = 2000;
  let sum = 0;
  for (let i = 0; i <= steps; i++) {
    const phi = (lat * RADIANS * i) / steps;
    const w = Math.sqrt(1 - e2 * Math.sin(phi) ** 2);
    const ratio = ((a * (1 - e2)) / w ** 3 + height) / (a / w + height);
    sum += ((i % steps === 0 ? 1 : 2 + 2 * (i % 2)) * (ratio - 1)) / Math.cos(phi);
  }
  return Math.asinh(Math.tan(lat * RADIANS)) + (sum * lat * RADIANS) / (3 * steps);
}

describe.each([
  ["GRS80", GRS80, 0],
  ["a surface 4,000 m up", GRS80, 4000],
  ["a surface below the sea", GRS80, -400],
  ["a sphere", { a: 6371000, f: 0 }, 100],
  ["the flattest ellipsoid taken", { a: 6378137, f: 1 / 150 }, 0],
])("%s", (_, ellipsoid, height) => {
  const surface = createSurface(ellipsoid, height);
  const latitudes = [-80, -33, 0, 0.001, 20, 45, 70, 85];

  test("has the isometric latitude of its defining integral, and inverts it", () => {
    for (const lat of latitudes) {
      const psi = integratedIsometric(ellipsoid, height, lat);
      expect(surface.isometricLatitude(lat)).toBeCloseTo(psi, 14);
      expect(surface.latitudeOfIsometric(psi)).toBeCloseTo(lat, 12);
    }
    expect([90, -90].map((lat) => surface.isometricLatitude(lat))).toEqual([Infinity, -Infinity]);
    expect([Infinity, -Infinity].map((psi) => surface.latitudeOfIsometric(psi))).toEqual([90, -90]);
  });

  test("has GeographicLib's meridian arc, lengthened by the height", () => {
    for (const lat of [...latitudes, 90]) {
      const arc = Math.sign(lat) * geodesicOf(ellipsoid).Inverse(0, 0, lat, 0).s12 + height * lat * RADIANS;
      expect(Math.abs(surface.meridianArc(lat) - arc)).toBeLessThan(1e-8);
    }
  });
});

test("radii of curvature have their known values at the equator and the pole", () => {
  const { a, f } = GRS80;
  const b = a * (1 - f);
  expect(eulerRadius(GRS80, 0, 0)).toBeCloseTo((b * b) / a, 7);
  expect(eulerRadius(GRS80, 0, 90)).toBeCloseTo(a, 7);
  expect(eulerRadius(GRS80, 0, 45)).toBeCloseTo(2 / (a / (b * b) + 1 / a), 7);
  expect(eulerRadius(GRS80, 90, 33)).toBeCloseTo((a * a) / b, 7);
  expect(gaussianRadius(GRS80, 0)).toBeCloseTo(b, 7);
  expect(createSurface(GRS80, 1000).normalRadius(0)).toBe(a + 1000);
});

test("an enlarged ellipsoid grows by the same length on both semi-axes", () => {
  const { a, f } = enlargedEllipsoid(GRS80, 1500);
  expect(a).toBe(6379637);
  expect(a * (1 - f)).toBeCloseTo(6356752.31414 + 1500, 5);
});

test("a figure that the series do not cover is refused", () => {
  expect(() => createSurface({ a: 6378137, f: 0.1 })).toThrow(failure("CRS_UNSUPPORTED", "flattening"));
  expect(() => createSurface({ a: 0, f: 0 })).toThrow(failure("CRS_UNSUPPORTED", "semi-major"));
  expect(() => createSurface(GRS80, 2_000_000)).toThrow(failure("CRS_UNSUPPORTED", "height"));
});
