import { expect, test } from "vitest";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { seeded } from "../support/run.js";
import { apart, failure, project } from "./support.js";

const RADIANS = Math.PI / 180;

/** The plain version: Karney's (2011) eqs. 7–11, with the rectifying radius and the α of his eq. 35. */
function plainTransverseMercator({ a, f }, lon, lat) {
  const n = f / (2 - f);
  const e = Math.sqrt(f * (2 - f));
  const alphas = [
    [1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800],
    [0, 13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360],
    [0, 0, 61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440],
    [0, 0, 0, 49561 / 161280, -179 / 168, 6601661 / 7257600],
    [0, 0, 0, 0, 34729 / 80640, -3418889 / 1995840],
    [0, 0, 0, 0, 0, 212378941 / 319334400],
  ].map((row) => row.reduce((sum, term, k) => sum + term * n ** (k + 1), 0));
  const radius = (a / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64 + n ** 6 / 256);
  const [lambda, phi] = [lon * RADIANS, lat * RADIANS];
  const tanChi = Math.sinh(Math.asinh(Math.tan(phi)) - e * Math.atanh(e * Math.sin(phi)));
  const xi = Math.atan2(tanChi, Math.cos(lambda));
  const eta = Math.asinh(Math.sin(lambda) / Math.hypot(tanChi, Math.cos(lambda)));
  const sum = (term) => alphas.reduce((total, alpha, j) => total + alpha * term(2 * j + 2), 0);
  return {
    x: radius * (eta + sum((m) => Math.cos(m * xi) * Math.sinh(m * eta))),
    y: radius * (xi + sum((m) => Math.sin(m * xi) * Math.cosh(m * eta))),
  };
}

const tm = project("tmerc");

test.each([
  ["in a zone", 0, 3],
  ["on both sides of the switch from power series to library functions", 9, 11],
  ["out to 30°", 11, 30],
])("the dense loops match the plain version %s", (_, nearest, farthest) => {
  const random = seeded(2);
  let worst = 0;
  for (let i = 0; i < 5000; i++) {
    const lon = (nearest + random() * (farthest - nearest)) * (i % 2 ? 1 : -1);
    const lat = 180 * random() - 90;
    const plain = plainTransverseMercator(GRS80, lon, lat);
    const { x, y } = tm.forward(lon, lat);
    worst = Math.max(worst, Math.hypot(x - plain.x, y - plain.y), apart(tm.inverse(plain.x, plain.y), lon, lat));
  }
  expect(worst).toBeLessThan(1e-8);
});

test("it maps the poles, and the cap beyond them", () => {
  const quadrant = 10001965.72923; // GeodSolve -i -e 6378137 1/298.257222101 -p 5, from 0 0 to 90 0
  expect(tm.forward(77, 90).y).toBeCloseTo(quadrant, 4);
  expect(tm.forward(77, -90)).toMatchObject({ scale: expect.closeTo(1, 12), convergence: expect.closeTo(-77, 9) });
  expect(tm.inverse(0, quadrant).lat).toBeCloseTo(90, 9);
  const { x, y } = tm.forward(150, 80);
  expect(y).toBeCloseTo(plainTransverseMercator(GRS80, 150, 80).y, 7);
  expect(apart(tm.inverse(x, y), 150, 80)).toBeLessThan(1e-8);
});

test("it works across the antimeridian", () => {
  const zone60 = project("tmerc lon_0=177");
  const { x, y } = zone60.forward(-179, -17);
  expect(x).toBeCloseTo(plainTransverseMercator(GRS80, 4, -17).x, 7);
  expect(zone60.inverse(x, y).lon).toBeCloseTo(-179, 11);
  const edge = zone60.forward(180, -17);
  expect(zone60.inverse(edge.x + 0.00005, edge.y).lon).toBe(180);
});

test("points outside its domain are refused in both directions", () => {
  expect(tm.forward(49.9, 0).x).toBeGreaterThan(6e6);
  for (const [lon, lat] of [
    [50.1, 0],
    [90, 0],
    [180, 30],
    [0, 90.1],
    [0, 450],
  ]) {
    expect(() => tm.forward(lon, lat)).toThrow(failure("OUT_OF_DOMAIN", "50° of arc"));
  }
  for (const [x, y] of [
    [6.6e6, 0],
    [2.6e7, 0],
    [0, 1.7e7],
    [0, 4.1e7],
  ]) {
    expect(() => tm.inverse(x, y)).toThrow(failure("OUT_OF_DOMAIN", "50° of arc"));
  }
});
