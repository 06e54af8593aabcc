import geographiclib from "geographiclib-geodesic";
import { expect, it } from "vitest";
import { lengthStage } from "../../../src/stages/measure/lengths.js";
import { box, geodesicRing, line, polygon, runStage, travel } from "../../support/measure.js";
import { seeded } from "../../support/run.js";

const { WGS84 } = geographiclib.Geodesic;
const lengths = (options, geometries, crs) => runStage(lengthStage, options, geometries, crs);

function ecef(lon, lat, height) {
  const [lambda, phi] = [lon, lat].map((degrees) => (degrees * Math.PI) / 180);
  const e2 = WGS84.f * (2 - WGS84.f);
  const nu = WGS84.a / Math.sqrt(1 - e2 * Math.sin(phi) ** 2);
  const radius = (nu + height) * Math.cos(phi);
  return [radius * Math.cos(lambda), radius * Math.sin(lambda), (nu * (1 - e2) + height) * Math.sin(phi)];
}

/** The length in space of a line above a geodesic, from many chords. */
function lengthInSpace([lon1, lat1], [lon2, lat2], heightAt, pieces = 2000) {
  const edge = WGS84.InverseLine(lat1, lon1, lat2, lon2);
  const points = Array.from({ length: pieces + 1 }, (_, k) => {
    const at = edge.Position((edge.s13 * k) / pieces);
    return ecef(at.lon2, at.lat2, heightAt(k / pieces));
  });
  return points
    .slice(1)
    .reduce((sum, point, k) => sum + Math.hypot(...point.map((value, axis) => value - points[k][axis])), 0);
}

it("gives the geodesic's length, from a centimetre to half the globe", async () => {
  const random = seeded(3);
  const metres = Array.from({ length: 3000 }, () => 10 ** (9.2 * random() - 2));
  const lines = metres.map((length, k) => {
    const start = [k % 10 ? 360 * random() - 180 : 180, 180 * random() - 90];
    return line(start, travel(start, 360 * random(), length));
  });
  const { rows } = await lengths({}, lines);
  for (const [k, row] of rows.entries()) expect(Math.abs(row.len_ell - metres[k])).toBeLessThan(2e-6);
});

it.each([40, 2500, 300_000])("gives the ground and slope lengths of a line of %d m", async (metres) => {
  const [start, end] = [[7, 46], travel([7, 46], 33, metres)];
  const { row } = await lengths({ height: "z" }, [line([...start, 3000], [...end, 3020])]);
  expect(row.len_gnd).toBeCloseTo(
    lengthInSpace(start, end, () => 3010),
    4,
  );
  expect(row.len_slope).toBeCloseTo(
    lengthInSpace(start, end, (share) => 3000 + 20 * share),
    4,
  );
  expect(row.h_mean).toBeCloseTo(3010, 9);
});

it("gives a polygon's perimeter with its holes, and nulls to a point", async () => {
  const rings = [box(0, 50, 0.01, 50.01), box(0.002, 50.002, 0.004, 50.004)];
  const { rows, fields } = await lengths({ height: 0 }, [polygon(...rings), { type: "Point", coordinates: [0, 0] }]);
  expect(fields.map(({ name }) => name)).toEqual(["len_ell", "len_gnd", "h_mean"]);
  expect(rows[0].len_ell).toBeCloseTo(geodesicRing(rings[0]).perimeter + geodesicRing(rings[1]).perimeter, 6);
  expect(rows[1].len_ell).toBeNaN();
});

it("gives len_grid in metres, and rejects a line that the grid tears", async () => {
  expect((await lengths({}, [line([1e6, 2e5], [1e6, 203_937])], "EPSG:2263")).row.len_grid).toBeCloseTo(1200, 8);
  expect((await lengths({}, [line([2e7, 0], [-2e7, 0])], "EPSG:3395")).row.error.code).toBe("OUT_OF_DOMAIN");
});
