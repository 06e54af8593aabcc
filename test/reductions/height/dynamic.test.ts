import { expect, it } from "vitest";
import { dynamicToOrthometric, orthometricToDynamic } from "../../../src/reductions/height/dynamic.js";

it("follows the US National Geodetic Survey's definition, both ways", () => {
  // In gals: H = C / (g + 4.24e-5 H), and the dynamic height is C / 980.6199.
  const dynamic = (1600 * (979.6 + 4.24e-5 * 1600)) / 980.6199;
  expect(orthometricToDynamic(1600, 9.796)).toBeCloseTo(dynamic, 4);
  expect(dynamicToOrthometric(dynamic, 9.796)).toBeCloseTo(1600, 4);
  expect(dynamicToOrthometric(orthometricToDynamic(-430, 9.795), 9.795)).toBeCloseTo(-430, 10);
});

it("refuses gravity in another unit", () => {
  expect(() => orthometricToDynamic(100, 980_000)).toThrow("milligals");
});
