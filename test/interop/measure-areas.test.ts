import { describe, expect, it } from "vitest";
import { checkStage } from "../../src/stages/check/check.js";
import { areaStage } from "../../src/stages/measure/areas.js";
import { closed, multiPolygon, polygon, ringRound, runStage, travel } from "../support/measure.js";
import { lacks, oracle } from "../support/oracles.js";
import { saved } from "../support/rasters.js";
import { seeded } from "../support/run.js";

// GeographicLib's C++ and JavaScript builds round differently: by 0.06 m² on a ring round a pole, and 0.003 m² on a
// sliver of 300 km. So small polar rings and longer slivers are held to the JavaScript build, in the unit tests.
describe.skipIf(lacks("Planimeter"))("area_ell against Planimeter", () => {
  const random = seeded(21);
  const anywhere = () => [360 * random() - 180, 178 * random() - 89];
  const sliver = () => {
    const [start, azimuth, metres] = [anywhere(), 360 * random(), 10 ** (1 + 3.7 * random())];
    const side = Array.from({ length: 6 }, (_, k) => travel(start, azimuth, (metres * k) / 5));
    return closed([...side, travel(side[2], azimuth + 90, 0.01)]);
  };

  it.each([
    ["parcels", () => ringRound(anywhere(), 10 ** (3 * random()), 12, random)],
    ["districts", () => ringRound(anywhere(), 10 ** (3 + 2 * random()), 3 + Math.floor(200 * random() ** 3), random)],
    ["countries", () => ringRound(anywhere(), 10 ** (5 + 1.7 * random()), 30, random)],
    ["slivers", sliver],
    ["the antimeridian", () => ringRound([180, 170 * random() - 85], 10 ** (6 * random()), 9, random)],
    ["the poles", () => ringRound([0, random() < 0.5 ? 90 : -90], 10 ** (4.2 + 2.3 * random()), 9, random)],
  ])("%s", async (name, make) => {
    // Planimeter reads no exponents, so both sides get the same fixed decimals.
    const rings = Array.from({ length: 2000 }, () => make().map((at) => at.map((degrees) => degrees.toFixed(12))));
    const input = rings.map((ring) => ring.map((at) => at.join(" ")).join("\n")).join("\n\n");
    const expected = oracle("Planimeter", ["-w", "-p", "10"], input).trim().split("\n");
    const { rows } = await runStage(
      areaStage,
      {},
      rings.map((ring) => polygon(ring.map((at) => at.map(Number)))),
    );
    const shares = rows.map(({ area_ell }, at) => {
      const area = Math.abs(Number(expected[at].split(" ")[2]));
      return Math.abs(area_ell - area) / (0.002 + 1e-9 * area);
    });
    if (process.env.FIGURES) console.log(`${name}: at most ${Math.max(...shares)} of the bound`);
    expect(Math.max(...shares)).toBeLessThan(1);
  });
});

describe.skipIf(lacks("ogr2ogr"))("the check against GEOS", () => {
  it("agrees on random rings over a small lattice, where edges touch and overlap all the time", async () => {
    const random = seeded(22);
    const below = (limit) => Math.floor(limit * random());
    const ring = (corners, size) => {
      const [x, y] = [below(9 - size), below(9 - size)];
      return closed(Array.from({ length: corners }, () => [x + below(size + 1), y + below(size + 1)]));
    };
    const shapes = Array.from({ length: 9000 }, (_, k) => {
      if (k % 3 === 0) return polygon(ring(3 + below(5), 5));
      return k % 3 === 1 ? polygon(ring(4, 8), ring(3, 2)) : multiPolygon([ring(3, 5)], [ring(3 + below(2), 4)]);
    });
    const features = shapes.map((geometry) => ({ type: "Feature", properties: {}, geometry }));
    const path = saved(JSON.stringify({ type: "FeatureCollection", features }), "shapes.geojson");
    const sql = "SELECT ST_IsValid(geometry) AS valid, ST_Area(geometry) AS area FROM shapes";
    const table = oracle("ogr2ogr", ["-f", "CSV", "/vsistdout/", path, "-dialect", "sqlite", "-sql", sql]);
    const verdicts = table
      .replaceAll('"', "")
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.split(","));
    const { rows } = await runStage(checkStage, {}, shapes, "EPSG:25830");

    let passed = 0;
    for (const [at, [valid, area]] of verdicts.entries()) {
      if (valid === "1") expect(rows[at].error, JSON.stringify(shapes[at])).toBeUndefined();
      if (rows[at].error) continue;
      passed++;
      // GEOS also refuses touches and spikes. Those pass here only if shells less holes is the ground that they cover.
      if (valid !== "1")
        expect(Math.abs(coveredArea(shapes[at]) - Number(area)), JSON.stringify(shapes[at])).toBeLessThan(0.005);
    }
    expect(passed).toBeGreaterThan(1000);
    expect(passed).toBeLessThan(6000);
  });
});

/** The area inside an odd number of rings, by thin strips. */
function coveredArea({ type, coordinates }) {
  const rings = type === "Polygon" ? coordinates : coordinates.flat();
  const edges = rings.flatMap((ring) => ring.slice(1).map((end, at) => [ring[at], end]));
  let area = 0;
  for (let y = 0.005; y < 8; y += 0.01) {
    const crossings = edges
      .filter(([from, to]) => from[1] < y !== to[1] < y)
      .map(([from, to]) => from[0] + ((y - from[1]) * (to[0] - from[0])) / (to[1] - from[1]))
      .sort((one, other) => one - other);
    area += 0.01 * crossings.reduce((sum, x, at) => sum + (at % 2 ? x : -x), 0);
  }
  return area;
}
