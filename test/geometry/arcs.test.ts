import fc from "fast-check";
import { expect, test } from "vitest";
import { Batch } from "../../src/core/batch.js";
import { DEFAULT_LIMITS } from "../../src/core/limits.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { addArc, arcSettings } from "../../src/geometry/arcs.js";

function stroke([start, middle, end], crs = "EPSG:25830", arcTolerance = undefined) {
  const batch = new Batch();
  batch.addVertex(start[0], start[1], start[2]);
  addArc(batch, middle, end, arcSettings(parseCrs(crs), { arcTolerance, limits: DEFAULT_LIMITS }));
  return Array.from({ length: batch.vertexCount }, (_, i) => [
    ...batch.xy.subarray(2 * i, 2 * i + 2),
    ...(batch.z ? [batch.z[i]] : []),
  ]);
}

/** The farthest that the middle of an edge lies inside a circle. */
const sag = (points, [x, y], radius) =>
  Math.max(
    ...points.slice(1).map((p, i) => radius - Math.hypot((p[0] + points[i][0]) / 2 - x, (p[1] + points[i][1]) / 2 - y)),
  );

test("vertices lie on the circle, edges within 1 mm of it, and either end gives the same", () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const centre = [431_234.567, 4_581_234.321];
  fc.assert(
    fc.property(between(0.5, 3000), between(0, 7), between(0.05, 3), between(0.05, 3), (radius, from, a, b) => {
      const three = [from, from + a, from + a + b].map((t) => [
        centre[0] + radius * Math.cos(t),
        centre[1] + radius * Math.sin(t),
        t,
      ]);
      const points = stroke(three);
      const off = points.map(([x, y]) => Math.abs(Math.hypot(x - centre[0], y - centre[1]) - radius));
      expect(Math.max(...off)).toBeLessThan(1e-6);
      expect(sag(points, centre, radius)).toBeLessThan(0.001001);
      expect(stroke([...three].reverse()).reverse()).toEqual(points);
    }),
    { seed: 14, numRuns: 60 },
  );
});

test.each([
  ["EPSG:2263", 100, 0.001 / 0.3048],
  ["EPSG:4326", 0.001, 0.001 / 111_694],
])("a whole circle in %s keeps the tolerance in metres", (crs, radius, tolerance) => {
  const west = [-radius, 0];
  const found = sag(stroke([west, [radius, 0], west], crs), [0, 0], radius);
  expect(found).toBeLessThan(tolerance);
  expect(found).toBeGreaterThan(0.9 * tolerance);
});

test("points in a line stay as they are, and a tolerance out of reach is refused", () => {
  const line = [0, 1, 3].map((t) => [t, 2 * t]);
  expect(stroke(line)).toEqual(line);
  const bend = [0, 1, 3].map((t) => [t, t * t]);
  expect(() => stroke(bend, "EPSG:25830", 1e-18)).toThrow(/raise --arc-tolerance/);
  expect(() => stroke(bend, "EPSG:25830", 0)).toThrow(/above 0/);
});
