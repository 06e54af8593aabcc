import { describe, expect, it } from "vitest";
import { checkStage, featureFault } from "../../../src/stages/check/check.js";
import { box, closed, line, multiPolygon, polygon, ring, runStage } from "../../support/measure.js";

const check = (geometries, crs = "EPSG:25830") => runStage(checkStage, {}, geometries, crs);
const SHELL = box(0, 0, 10, 10);

describe("sound shapes pass", () => {
  it.each([
    ["a square, either way round", multiPolygon([SHELL], [box(20, 0, 30, 10).reverse()])],
    ["repeated and collinear vertices", polygon(ring(0, 0, 0, 0, 5, 0, 9, 0, 9, 9, 9, 9, 8, 1, 0, 1))],
    ["a hole that touches its shell", polygon(SHELL, ring(0, 5, 3, 3, 3, 7))],
    ["holes that touch each other", polygon(SHELL, box(1, 1, 4, 4), box(4, 4, 6, 6))],
    ["a ring that touches itself round a hole", polygon(ring(0, 0, 5, 0, 3, 4, 7, 4, 5, 0, 10, 0, 10, 10, 0, 10))],
    ["an island in a hole", multiPolygon([SHELL, box(2, 2, 8, 8)], [box(4, 4, 6, 6)])],
    ["a line that crosses itself", line([0, 0], [2, 2], [2, 0], [0, 2])],
    ["no geometry", null],
  ])("%s", async (_name, geometry) => {
    expect(await check([geometry])).toMatchObject({ rows: [{}], warnings: [] });
    expect((await check([geometry])).row.error).toBeUndefined();
  });

  it("across the antimeridian, cut at it, and round a pole", async () => {
    const shapes = [
      polygon(ring(179, 0, -179, 0, -179, 2, -179.5, 1, 179, 2), box(-179.9, 0.1, -179.6, 0.4)),
      multiPolygon([box(179, 0, 180, 1)], [box(-180, 0, -179, 1)]),
      polygon(ring(0, 80, 90, 70, 170, 85, -100, 75), ring(10, 88, 130, 88, -110, 88)),
      polygon(ring(-180, -90, 180, -90, 180, -70, 60, -65, -60, -72, -180, -70)),
    ];
    shapes.push(multiPolygon([box(0, 0, 1, 1)], [box(170, 0, -170, 9), box(-176, 1, -175, 2)]));
    expect((await check(shapes, "EPSG:4326")).rows).toEqual([{}, {}, {}, {}, {}]);
    expect((await check([shapes[1]], "EPSG:4326")).warnings).toEqual([]);
  });
});

describe("a fault rejects the feature, and says where", () => {
  it.each([
    [polygon(ring(0, 0, 10, 10, 10, 0, 0, 10)), "The outer ring crosses itself at (5, 5)"],
    [polygon(ring(0, 0, 2, 2, 10, 10, 10, -6, 2, 2, 0, 4)), "crosses itself or one of its holes at (2, 2)"],
    [polygon(ring(0, 10, 6, -8, -9, 3, 9, 3, -6, -8)), "crosses itself"],
    [polygon([...SHELL, ...SHELL]), "overlaps itself"],
    [polygon(SHELL, ring(8, 4, 12, 4, 8, 8)), "(10, 4)"],
    [polygon(SHELL, box(12, 2, 14, 4)), "Hole 1 lies outside its shell, or inside another hole, at (12, 2)"],
    [polygon(SHELL, box(1, 1, 9, 9), box(3, 3, 4, 4)), "Hole 2 lies outside"],
    [multiPolygon([SHELL], [box(3, 3, 4, 4)]), "The outer ring of polygon 2 overlaps"],
    [multiPolygon([SHELL], [SHELL]), "overlaps"],
    [polygon(ring(0, 0, 5, 5, 10, 10)), "encloses no area"],
    [polygon(ring(1, 1, 1, 1, 1, 1)), "encloses no area"],
    [polygon(ring(0, 0, 5, 5)), "at least four positions"],
    [polygon([]), "empty"],
    [line([3, 4]), "The line at (3, 4) is not valid"],
  ])("case %#: $1", async (geometry, text) => {
    const { rows } = await check([polygon(SHELL), geometry]);
    expect(rows[0]).toEqual({});
    expect(rows[1].error).toMatchObject({
      code: "INVALID_GEOMETRY",
      feature: 2,
      message: expect.stringContaining(text),
    });
  });

  it("across the antimeridian", async () => {
    const { row } = await check([polygon(ring(179, 0, -179, 2, -179, 0, 179, 2))], "EPSG:4326");
    expect(row.error.message).toMatch(/crosses itself at \(-?180, 1\)/);
  });
});

it("only warns of a spike or a shared side, which leave the area right", async () => {
  for (const shape of [polygon(ring(0, 0, 9, 0, 15, 0, 9, 0, 9, 9)), multiPolygon([SHELL], [box(10, 2, 20, 8)])]) {
    const { rows, warnings } = await check([shape]);
    expect([rows, warnings]).toEqual([[{}], ["EDGES_OVERLAP"]]);
  }
});

it("checks a ring of long spikes whose boxes all overlap, and finds one crossing among them", async () => {
  const corner = (_, k) => {
    const [angle, radius] = [(k / 50_000) * 1.5 * Math.PI, k % 2 ? 1000 : 10];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  };
  const fan = [...Array.from({ length: 50_000 }, corner), [0, 0]];
  const { rows } = await check([
    polygon(closed(fan)),
    polygon(closed(fan.with(30_001, fan[30_003]).with(30_003, fan[30_001]))),
  ]);
  expect(rows.map((row) => row.error?.code)).toEqual([undefined, "INVALID_GEOMETRY"]);
});

it("finds the one stray among 10,000 holes", async () => {
  const hole = (_, k) =>
    box(1 + 2 * (k % 100), 1 + 2 * Math.floor(k / 100), 2 + 2 * (k % 100), 2 + 2 * Math.floor(k / 100));
  const rings = [box(0, 0, 201, 201), ...Array.from({ length: 10_000 }, hole)];
  const { rows } = await check([polygon(...rings), polygon(...rings, box(101.2, 101.2, 101.8, 101.8))]);
  expect(rows[0]).toEqual({});
  expect(rows[1].error.message).toContain("Hole 10001");
});

it("finds structural faults in Feature objects", () => {
  const feature = (geometry) => ({ type: "Feature", properties: {}, geometry });
  expect(featureFault(feature(polygon(SHELL)))).toBeNull();
  expect(featureFault(feature(null))).toBeNull();
  expect(featureFault(feature(polygon(SHELL.slice(1)))).message).toContain("first and last positions");
  for (const bad of [
    null,
    "text",
    feature(polygon([])),
    feature(line([0, "1"], [1, 1])),
    feature({ type: "Circle" }),
  ]) {
    expect(featureFault(bad).code).toBe("INVALID_GEOMETRY");
  }
});
