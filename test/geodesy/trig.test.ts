import { expect, test } from "vitest";
import { wrapDegrees } from "../../src/core/units.js";
import { cosDeg, sinCosDeg, sinDeg } from "../../src/geodesy/trig.js";
import { seeded } from "../support/run.js";

test("sines and cosines agree with Math in every quadrant and turn", () => {
  const random = seeded(1);
  const out = new Float64Array(2);
  let worst = 0;
  for (let i = 0; i < 50_000; i++) {
    // The quarter turns are added exactly, so that Math's own conversion to radians stays small.
    const rest = Math.round((random() - 0.5) * 90 * 2 ** 40) / 2 ** 40;
    const quarters = Math.floor(random() * 24) - 12;
    const [s, c] = [Math.sin((rest * Math.PI) / 180), Math.cos((rest * Math.PI) / 180)];
    const [sin, cos] = [
      [s, c],
      [c, -s],
      [-s, -c],
      [-c, s],
    ][quarters & 3];
    const angle = rest + 90 * quarters;
    sinCosDeg(angle, out);
    worst = Math.max(worst, ...[sinDeg(angle) - sin, cosDeg(angle) - cos, out[0] - sin, out[1] - cos].map(Math.abs));
  }
  expect(worst).toBeLessThan(2.3e-16);
});

test("right angles are exact, and a small cosine keeps its digits", () => {
  expect([0, 90, 180, 270, -90].map(sinDeg)).toEqual([0, 1, 0, -1, -1]);
  expect([0, 90, 180, 270, -90].map(cosDeg)).toEqual([1, 0, -1, 0, 0]);
  expect(cosDeg(90 - 2 ** -30) / ((2 ** -30 * Math.PI) / 180)).toBeCloseTo(1, 15);
});

test("what is not a finite number gives NaN", () => {
  expect([Number.NaN, Infinity].flatMap((angle) => [sinDeg(angle), cosDeg(angle)])).toEqual(Array(4).fill(Number.NaN));
});

test("wrapping keeps both ends of the range", () => {
  expect([180, -180, 181, -181, 725, 0.1].map(wrapDegrees)).toEqual([180, -180, -179, 179, 5, 0.1]);
});
