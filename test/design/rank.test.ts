import { describe, expect, it } from "vitest";
import { METRE } from "../../src/crs/units.js";
import { scaleOf, scanDistortion } from "../../src/design/distortion.js";
import { rankGrids } from "../../src/design/rank.js";
import { summariseTerrain } from "../../src/design/terrain.js";
import { zoneLimits } from "../../src/design/zone-limits.js";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../src/projections/create.js";
import { arc, heightFactor, land, samplesOf, strip, tilted } from "../support/terrain.js";

/** Each method's grid and score, by name. */
async function fitted(points, methods, options = {}) {
  const samples = samplesOf(points);
  const brief = {
    base: { name: "", unit: METRE },
    methods,
    objective: "rms",
    round: false,
    tolerances: [],
    ...options,
  };
  const ranked = await rankGrids(samples, await summariseTerrain(samples), brief, () => {});
  return Object.fromEntries(
    ranked.map((each) => [each.grid.projection.method, { ...each, ...each.score, ...each.grid.projection.parameters }]),
  );
}

describe("fitting", () => {
  it("moves the axis downhill by the slope times the Earth's radius, which is where scale cancels a plane", async () => {
    // x²/2R² − s·x/R is the same on both sides of the centre when the axis is at −s·R.
    const rising = land(2000, (u, v) => [5 * u, 5 * v, 1000 + 50 * u + 25 * v]);
    const { sterea } = await fitted(rising, ["sterea"]);
    // The stereographic's scale grows half as fast, so its centre goes twice as far.
    expect((45 - sterea.lat_0) * 111.2).toBeCloseTo(2 * 0.005 * 6378, -0.7);
    const { tmerc } = await fitted(
      land(2000, (u, v) => [5 * u, 5 * v, 1000 + 50 * u]),
      ["tmerc"],
    );
    expect((10 - tmerc.lon_0) * 78.85).toBeCloseTo(0.01 * 6389, 0);
    expect(tmerc.rms_ppm).toBeLessThan(0.12);
  });

  it("judges a grid on a constant-height surface against the ground, like any other", async () => {
    const { tmerc, chs_tm_exact, lcc, chs_lcc } = await fitted(land(2000, tilted), [
      "tmerc",
      "lcc",
      "chs_tm_exact",
      "chs_lcc",
    ]);
    expect(chs_tm_exact.rms_ppm).toBeCloseTo(tmerc.rms_ppm, 1);
    expect(chs_lcc.rms_ppm).toBeCloseTo(lcc.rms_ppm, 1);
    expect(chs_lcc.k_0 * (1 + chs_lcc.h_0 / 6_378_000)).toBeCloseTo(lcc.k_0, 6);
  });

  it("on a diagonal strip, gives the oblique methods a 300th and an 8th of the rms of TM and Lambert", async () => {
    const { tmerc, lcc, omerc, oblique_conic } = await fitted(land(3000, strip), [
      "tmerc",
      "lcc",
      "omerc",
      "oblique_conic",
    ]);
    // Across a half-width w, x²/2R² has a standard deviation of w²/2R² × √(4/45).
    const across = (km) => (1e6 * (km / 6378) ** 2 * Math.sqrt(4 / 45)) / 2;
    expect(tmerc.rms_ppm).toBeCloseTo(across(100), -0.5);
    expect(lcc.rms_ppm).toBeCloseTo(across(100), -0.5);
    expect(omerc.rms_ppm).toBeCloseTo(across(3.5 * Math.SQRT2), 1.5);
    expect(omerc.rms_ppm).toBeLessThan(lcc.rms_ppm / 300);
    expect(oblique_conic.rms_ppm).toBeLessThan(lcc.rms_ppm / 8);
  });

  it("on an arc, gives the oblique conic a 15th and the oblique Mercator a 6th of the rms of TM and Lambert", async () => {
    const points = land(3000, arc);
    const { tmerc, lcc, omerc, oblique_conic } = await fitted(points, ["tmerc", "lcc", "omerc", "oblique_conic"]);
    const plain = Math.min(tmerc.rms_ppm, lcc.rms_ppm);
    expect(omerc.rms_ppm).toBeLessThan(plain / 6);
    expect(oblique_conic.rms_ppm).toBeLessThan(plain / 15);
  });

  it("keeps the cut of an oblique conic off a ring road", async () => {
    const round = (u) => [60 * Math.sin(Math.PI * u), 60 * Math.cos(Math.PI * u), 300];
    const { oblique_conic } = await fitted(land(600, round), ["oblique_conic"]);
    const projection = createProjection(oblique_conic.grid.projection, GRS80);
    const steps = Array.from({ length: 2001 }, (_, step) => land(1, () => round(step / 1000 - 1))[0]);
    const places = steps.map(([lon, lat]) => projection.forward(lon, lat));
    const lengths = places.slice(1).map(({ x, y }, step) => Math.hypot(x - places[step].x, y - places[step].y));
    // Neighbouring steps of 188 m are the same length, unless one jumps the cut.
    expect(Math.max(...lengths.slice(1).map((length, step) => Math.abs(length - lengths[step])))).toBeLessThan(0.05);
  });

  it("by minimax, does as well as a search over every point", async () => {
    const points = land(1500, tilted);
    const { tmerc } = await fitted(points, ["tmerc"], { objective: "minimax" });
    const spread = (lon_0) => {
      const projection = createProjection({ method: "tmerc", parameters: { lon_0 } }, GRS80);
      const factors = points.map(([lon, lat, h]) => projection.forward(lon, lat).scale * heightFactor(lat, h));
      const [low, high] = [Math.min(...factors), Math.max(...factors)];
      return (1e6 * (high - low)) / (high + low);
    };
    const searched = Math.min(...Array.from({ length: 200 }, (_, step) => spread(9.4 + step / 1000)));
    expect(tmerc.max_ppm).toBeCloseTo(-tmerc.min_ppm, 3);
    expect(tmerc.max_ppm).toBeLessThan(searched + 0.005);
    expect(tmerc.max_ppm).toBeGreaterThan(searched - 0.05);
  });

  it("treats a weight of 3 as three points", async () => {
    const points = land(400, tilted);
    const high = points.filter(([, , h]) => h > 950);
    const weighted = await fitted(
      points.map((point) => [...point, point[2] > 950 ? 3 : 1]),
      ["lcc"],
    );
    const repeated = await fitted([...points, ...high, ...high], ["lcc"]);
    expect(weighted.lcc.rms_ppm).toBeCloseTo(repeated.lcc.rms_ppm, 4);
    expect(weighted.lcc.k_0).toBeCloseTo(repeated.lcc.k_0, 7);
  });

  it("rounds to arc-minutes and six decimals, with round false origins that keep coordinates positive", async () => {
    const points = land(500, tilted, [-70, -33]);
    const grids = await fitted(points, ["tmerc", "lcc", "sterea", "omerc", "gen_conformal"], { round: true });
    for (const { grid, unrounded, rms_ppm, k_0, x_0, y_0 } of Object.values(grids)) {
      const angles = Object.entries(grid.projection.parameters).filter(([name]) => /^(lat|lon|alpha|gamma)/.test(name));
      for (const [, degrees] of angles) expect(degrees * 60).toBeCloseTo(Math.round(degrees * 60), 9);
      expect([Number(k_0.toFixed(6)), x_0 % 10_000, y_0 % 10_000]).toEqual([k_0, 0, 0]);
      expect(rms_ppm - unrounded.score.rms_ppm).toBeLessThan(0.1);
      const projection = createProjection(grid.projection, GRS80);
      const places = points.map(([lon, lat]) => projection.forward(lon, lat));
      expect(Math.min(...places.flatMap(({ x, y }) => [x, y]))).toBeGreaterThan(0);
    }
  });
});

describe("the interpolated scale", () => {
  it.each([
    ["a county", 1, { method: "omerc", parameters: { lat_0: 45, lonc: 9, alpha: 30 } }],
    ["a country", 20, { method: "tmerc", parameters: { lon_0: 3 } }],
    ["land round a cone's pole", 1, { method: "oblique_conic", parameters: { lat_p: 44.9, lon_p: 10, z_k: 1 } }],
  ])("is within 0.0002 ppm of the projection's over %s", async (_, size, projection) => {
    const points = land(size > 1 ? 40_000 : 5000, (u, v) => [30 * size * u, 20 * size * v, 900]);
    const grid = { name: "", unit: METRE, ellipsoid: GRS80, projection };
    const scale = scaleOf(grid);
    const found = [];
    await scanDistortion(samplesOf(points), [grid], (_grid, _chunk, ppm) => void found.push(...ppm));
    const errors = points.map(([lon, lat, h], at) =>
      Math.abs((scale(lon, lat) * heightFactor(lat, h) - 1) * 1e6 - found[at]),
    );
    expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.0002);
  });
});

describe("zoneLimits", () => {
  // Vonderohe (2020), Table 1: ppm, km, miles, metres, feet.
  it.each([
    [1, 25, 16, 13, 42],
    [5, 57, 35, 64, 209],
    [10, 81, 50, 127, 418],
    [20, 114, 71, 255, 836],
    [30, 140, 87, 382, 1254],
    [40, 161, 100, 510, 1672],
    [50, 180, 112, 637, 2090],
    [75, 221, 137, 956, 3135],
    [100, 255, 158, 1274, 4180],
    [150, 312, 194, 1911, 6271],
    [200, 360, 224, 2548, 8361],
    [300, 441, 274, 3823, 12_541],
    [400, 510, 317, 5097, 16_722],
  ])("gives Table 1's row for ±%i ppm", (ppm, ...row) => {
    const { width, heightRange } = zoneLimits(ppm);
    expect([width / 1000, width / 1609.344, heightRange, heightRange / 0.3048].map(Math.round)).toEqual(row);
  });

  it("agrees with a grid fitted to a level zone of that width", async () => {
    const zone = land(3000, (u, v) => [57 * u, 5 * v, 0]);
    expect((await fitted(zone, ["tmerc"], { objective: "minimax" })).tmerc.max_ppm).toBeCloseTo(20, 0);
  });
});
