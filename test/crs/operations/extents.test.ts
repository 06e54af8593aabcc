import { expect, test } from "vitest";
import { contains, degreesOutside, overlap, WORLD } from "../../../src/crs/operations/extents.js";

const PACIFIC = [170, -20, -170, 20];

test("boxes meet across the antimeridian", () => {
  expect(overlap(PACIFIC, [-175, 10, -100, 50])).toEqual([-175, 10, -170, 20]);
  expect(overlap([100, -50, 175, 0], PACIFIC)).toEqual([170, -20, 175, 0]);
  expect(overlap(WORLD, PACIFIC)).toEqual(PACIFIC);
  expect(overlap(PACIFIC, WORLD)).toEqual(PACIFIC);
  expect(overlap(PACIFIC, [0, 0, 10, 10])).toBeNull();
  expect(overlap(PACIFIC, [171, 30, 172, 40])).toBeNull();
});

test("containment and distance go the short way round", () => {
  expect(contains(PACIFIC, [179, 0, -179, 1])).toBe(true);
  expect(contains(PACIFIC, [-179, 0, 179, 1])).toBe(false);
  expect(contains(PACIFIC, [169.9, 0, 171, 1], 0.2)).toBe(true);
  expect([-175, -165, 160].map((lon) => degreesOutside(PACIFIC, lon, 0))).toEqual([0, 5, 10]);
});
