import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { METHODS } from "../../src/projections/methods.js";
import { tissot } from "../../src/projections/tissot.js";
import { seeded } from "../support/run.js";
import { apart, BESSEL, INTERNATIONAL, project } from "./support.js";

const SETTINGS = { seed: 2021, numRuns: 150 };
const between = (min, max) => fc.integer({ min: 0, max: 1e9 }).map((n) => min + ((max - min) * n) / 1e9);
/** An origin, a height, a scale, an angle, and where in the region about the origin the point lies. */
const CASES = fc.record({
  lon: between(-180, 180),
  lat: fc.tuple(between(1, 70), fc.boolean()).map(([lat, south]) => (south ? -lat : lat)),
  h: between(-400, 5000),
  k: between(0.99, 1.01),
  angle: between(-89, 89),
  u: between(-1, 1),
  v: between(-1, 1),
});

const origin = ({ lon, lat, k }) => `lon_0=${lon} lat_0=${lat} k_0=${k} x_0=500000 y_0=-70000`;
const plain = ({ lon, lat }) => `lon_0=${lon} lat_0=${lat} x_0=500000 y_0=-70000`;
const parallels = ({ lat, angle }) => `lat_1=${lat} lat_2=${lat * (1 + angle / 500)}`;
const meridian = ({ lon }) => `lon_0=${lon}`;
const CZECHIA = { ellipsoid: BESSEL, centre: [17, 49.5], reach: 5 };

/** For each method: its parameters for a case, and how far from the origin to test, in degrees (15 unless given). */
const TRIALS = {
  tmerc: [origin],
  chs_tm_exact: [(c) => `${origin(c)} h_0=${c.h}`],
  chs_tm: [(c) => `${origin(c)} h_0=${c.h}`],
  merc: [(c) => `${meridian(c)} lat_ts=${c.lat}`],
  chs_merc: [(c) => `${meridian(c)} k_0=${c.k} h_0=${c.h}`],
  webmerc: [meridian],
  lcc: [(c) => `${origin(c)} ${parallels(c)}`],
  chs_lcc: [(c) => `${origin(c)} h_0=${c.h}`],
  stere: [(c) => (c.angle > 0 ? origin(c) : `${meridian(c)} lat_0=${90 * Math.sign(c.lat)} lat_ts=${c.lat}`)],
  sterea: [origin],
  omerc: [(c) => `${origin(c)} lonc=${c.lon} alpha=${c.angle} gamma=${c.angle / 2} no_uoff=${+(c.h > 2000)}`],
  somerc: [origin],
  oblique_conic: [
    (c) => `${origin(c)} h_0=${c.h} lat_p=${-c.lat / 2} lon_p=${c.lon + 70} z_k=${90 + c.angle / 2} lat_ts=${c.lat}`,
  ],
  gen_conformal: [(c) => `${origin(c)} c=${Math.sign(c.angle || 1) * 3 + c.angle}`],
  col_urban: [(c) => `${plain(c)} h_0=${c.h}`, { reach: 4.9 }],
  aeqd: [plain],
  aea: [(c) => `${plain(c)} ${parallels(c)}`],
  eqdc: [(c) => `${plain(c)} ${parallels(c)}`],
  laea: [plain],
  cea: [(c) => `${meridian(c)} lat_ts=${c.lat}`],
  eqearth: [meridian],
  sinu: [meridian],
  bonne: [(c) => `${meridian(c)} lat_1=${Math.abs(c.lat)}`],
  eqc: [plain, () => ({ spherical: 1, lat_ts: 30 })],
  mill: [meridian],
  eck6: [meridian],
  ortho: [plain, () => ({ alpha: 12.5, k_0: 1.0002 })],
  cass: [plain, { reach: 4 }],
  poly: [plain],
  labrd: [() => "lon_0=46.4 lat_0=-18.9 azi=18.9 k_0=0.9995", { centre: [46.4, -18.9], reach: 7 }],
  krovak: [() => "x_0=0", CZECHIA],
  mod_krovak: [() => "x_0=5000000 y_0=5000000", CZECHIA],
  nzmg: [() => "lon_0=173", { ellipsoid: INTERNATIONAL, centre: [173, -41], reach: 6.5 }],
};

test("every method has a trial", () => {
  expect(Object.keys(TRIALS).sort()).toEqual([...METHODS.keys()].sort());
});

describe.each(Object.entries(TRIALS))("%s", (method, [terms, { reach = 15, centre, ellipsoid } = {}]) => {
  const build = (c) => project(`${method} ${terms(c)}`, ellipsoid);
  const place = (c, u, v) => [(centre?.[0] ?? c.lon) + reach * u, (centre?.[1] ?? c.lat) + reach * v];
  const forAll = (check) =>
    fc.assert(
      fc.property(CASES, (c) => check(build(c), ...place(c, c.u, c.v))),
      SETTINGS,
    );

  test("a round trip closes within 0.001 mm", () => {
    forAll((projection, lon, lat) => {
      const { x, y } = projection.forward(lon, lat);
      expect(apart(projection.inverse(x, y), lon, lat)).toBeLessThan(1e-6);
    });
  });

  test("its factors are those of its coordinates, and it is conformal within 1e-9 if it says so", () => {
    forAll((projection, lon, lat) => {
      const { scale, convergence } = projection.forward(lon, lat);
      const measured = tissot(projection, lon, lat);
      expect(Math.abs(measured.convergence - convergence)).toBeLessThan(1e-7);
      // The published chs_tm departs from conformality. papers.test.ts pins by how much.
      if (method === "chs_tm") return;
      expect(Math.abs(measured.scale / scale - 1)).toBeLessThan(1e-9);
      // The New Zealand Map Grid is defined with a fitted polynomial for the isometric latitude, which is no closer.
      const departure = method === "nzmg" ? 1e-8 : 1e-9;
      if (projection.conformal) expect(measured.maxScale / measured.minScale - 1).toBeLessThan(departure);
    });
  });

  test("a point gives the same bits alone, in any batch and in place, and a bad one spoils no other", () => {
    const [c] = fc.sample(CASES, { seed: 7, numRuns: 1 });
    const projection = build(c);
    const random = seeded(3);
    const count = 600;
    const positions = Float64Array.from(
      { length: 2 * count },
      (_, i) => place(c, 2 * random() - 1, 2 * random() - 1)[i % 2],
    );
    const bad = new Map([
      [5, [Number.NaN, 0]],
      [255, [0, Infinity]],
      [256, [-Infinity, 0]],
      [599, [0, 1e300]],
    ]);
    let from = positions;
    for (const [kernel, one] of [
      [projection.forwardMany, (a, b) => Object.values(projection.forward(a, b))],
      [projection.inverseMany, (a, b) => Object.values(projection.inverse(a, b))],
    ]) {
      const expected = new Float64Array(2 * count).fill(Number.NaN);
      for (let i = 0; i < count; i++) {
        if (bad.has(i)) from.set(bad.get(i), 2 * i);
        else expected.set(one(from[2 * i], from[2 * i + 1]).slice(0, 2), 2 * i);
      }
      const to = new Float64Array(2 * count);
      expect([kernel(from, to, count), kernel(from, from, count)]).toEqual([bad.size, bad.size]);
      expect(to).toEqual(expected);
      expect(from).toEqual(expected);
      from = to;
    }
  });

  test("anywhere on the globe or the plane, it either refuses or gives what maps back", () => {
    const random = seeded(4);
    for (const c of fc.sample(CASES, { seed: 11, numRuns: 6 })) {
      const { forwardMany, inverseMany } = build(c);
      const pair = new Float64Array(2);
      for (let i = 0; i < 300; i++) {
        const [lon, lat] = [360 * random() - 180, 170 * random() - 85];
        pair.set([lon, lat]);
        if (forwardMany(pair, pair, 1) === 0) {
          inverseMany(pair, pair, 1);
          expect(apart({ lon: pair[0], lat: pair[1] }, lon, lat), `${terms(c)}: ${lon} ${lat}`).toBeLessThan(1e-4);
        }
        const [x, y] = [5e7 * (random() - 0.5), 5e7 * (random() - 0.5)].map((value) => value / (i % 2 ? 1 : 8));
        pair.set([x, y]);
        // A Mercator's eastings may run on past the antimeridian.
        if (inverseMany(pair, pair, 1) === 0 && !/^(chs_|web)?merc/.test(method)) {
          forwardMany(pair, pair, 1);
          expect(Math.hypot(pair[0] - x, pair[1] - y), `${terms(c)}: ${x} ${y}`).toBeLessThan(1e-4);
        }
      }
    }
  });
});
