import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromEcef, toEcef } from "../../src/geodesy/ecef.js";
import { WGS84 } from "../../src/geodesy/ellipsoid.js";
import { shiftGeocentric } from "../../src/geodesy/frame-shift.js";
import {
  applyAffine,
  applyHelmert,
  composeAffine,
  helmertAffine,
  invertAffine,
  reversedHelmertAffine,
} from "../../src/geodesy/helmert.js";
import { metresApart } from "../support/apart.js";

const gap = (first, second) => Math.hypot(...first.map((value, axis) => value - second[axis]));
const POINT = [3657660.66, 255768.55, 5201382.11];
const LARGE = { translation: [10, -20, 4.5], rotation: [1, -8, 5], scale: 3, convention: "coordinate_frame" };

describe("ECEF", () => {
  // echo LAT LON H | CartConvert -p 6
  test.each([
    { at: [-3.7, 40.4, 650], xyz: [4854394.854173, -313919.633459, 4112331.079884] },
    { at: [120, -89.999, -11000], xyz: [-55.750997, 96.563559, -6345752.313272] },
    { at: [10, 55, 20200000], xyz: [15021112.661544, 2648627.442492, 21748254.81784] },
  ])("agrees with GeographicLib at $at", ({ at, xyz }) => {
    expect(gap(toEcef(WGS84, at), xyz)).toBeLessThan(1e-6);
    expect(metresApart(fromEcef(WGS84, xyz), at)).toBeLessThan(1e-6);
  });

  test("a point on the axis is at the pole", () => {
    expect(metresApart(fromEcef(WGS84, [0, 0, 6356852.314245]), [0, 90, 100])).toBeLessThan(1e-6);
  });
});

describe("Helmert", () => {
  // Each expected value is from cct +proj=helmert (or molobadekas) with the same parameters.
  test("position-vector rotations", () => {
    const set = { translation: [0, 0, 4.5], rotation: [0, 0, 0.554], scale: 0.219, convention: "position_vector" };
    expect(gap(applyHelmert(set, POINT), [3657660.774067, 255778.430008, 5201387.749103])).toBeLessThan(1e-6);
  });

  test("coordinate-frame rotations, and their reverse as cct -I has it", () => {
    expect(gap(applyHelmert(LARGE, POINT), [3657889.569707, 255685.869931, 5201259.111002])).toBeLessThan(1e-6);
    const back = applyAffine(reversedHelmertAffine(LARGE), POINT);
    expect(gap(back, [3657431.751293, 255851.22941, 5201505.107909])).toBeLessThan(1e-6);
  });

  test("Molodensky-Badekas turns about its pivot", () => {
    const set = {
      translation: [-270.933, 115.599, -360.226],
      rotation: [-5.266, -1.238, 2.381],
      scale: -5.109,
      pivot: [2464351.59, -5783466.61, 974809.81],
      convention: "coordinate_frame",
    };
    const moved = applyHelmert(set, [2550408.96, -5749912.26, 1054891.11]);
    expect(gap(moved, [2550138.455308, -5749799.870308, 1054530.814999])).toBeLessThan(1e-6);
  });

  test("fourteen parameters (EPSG:8970) need the position's epoch", () => {
    const set = {
      translation: [1.0053, -1.9092, -0.5416],
      rotation: [0.0267814, -0.0004203, 0.0109321],
      scale: 0.00037,
      rates: { translation: [0.0008, -0.0006, -0.0014], rotation: [0.0000667, -0.0007574, -0.0000513], scale: -7e-5 },
      epoch: 2010,
      convention: "coordinate_frame",
    };
    const position = [-1287000, -4721000, 4079000];
    const moved = applyHelmert(set, position, 2024.5);
    expect(gap(moved, [-1286998.989966, -4721001.302542, 4079000.141726])).toBeLessThan(1e-6);
    expect(() => applyHelmert(set, position)).toThrow(expect.objectContaining({ code: "EPOCH_NEEDED" }));
  });

  test("a rotation with no convention is refused", () => {
    expect(() => applyHelmert({ ...LARGE, convention: undefined }, POINT)).toThrow(/convention/);
  });

  test("a map and its inverse compose to nothing", () => {
    const forward = helmertAffine(LARGE);
    expect(gap(applyAffine(composeAffine(forward, invertAffine(forward)), POINT), POINT)).toBeLessThan(1e-8);
  });
});

test("the batch kernel is within 0.001 mm of the plain formulas, poles and antimeridian included", () => {
  const shift = { from: { a: 6378388, f: 1 / 297 }, to: WGS84, matrix: helmertAffine(LARGE) };
  const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
  const property = fc.property(within(180), within(90), within(9500), (lon, lat, height) => {
    const [lonLat, heights] = [Float64Array.of(lon, lat), Float64Array.of(height)];
    shiftGeocentric(shift, lonLat, heights, 1);
    const plain = fromEcef(WGS84, applyAffine(shift.matrix, toEcef(shift.from, [lon, lat, height])));
    expect(metresApart([...lonLat, ...heights], plain)).toBeLessThan(1e-6);
    expect(Math.abs(lonLat[0])).toBeLessThanOrEqual(180);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
