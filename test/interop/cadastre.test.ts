import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert, overlay } from "../../src/index.js";
import { checkTopology } from "../../src/jobs/topology/topology.js";
import {
  EAST,
  featuresIn,
  latticeShapes,
  layerOf,
  moved,
  NORTH,
  polygon,
  rowsIn,
  turned,
} from "../support/cadastre.js";
import { lacks, REAL_DATA } from "../support/oracles.js";
import { ROOT, scratch, seeded } from "../support/run.js";

const SEOUL = join(REAL_DATA, "parcels-seoul/Parcels.shp");
const python = (...args) => execFileSync("/usr/bin/python3", args, { encoding: "utf8" });

function geos(job, ...inputs) {
  const output = join(scratch(), "geos.geojson");
  python(join(ROOT, "bench/cadastre-geos.py"), job, ...inputs, output);
  return rowsIn(output);
}

/** GEOS's reason for each feature that it calls invalid. */
const faultsOf = (path) =>
  python(
    "-c",
    `import json, sys
from shapely.geometry import shape
from shapely.validation import explain_validity
for each in json.load(open(sys.argv[1]))["features"]:
    if not shape(each["geometry"]).is_valid: print(explain_validity(shape(each["geometry"])))`,
    path,
  );

async function findings(input, options) {
  const output = join(scratch(), "found.geojson");
  await checkTopology(input, output, options);
  expect(faultsOf(output)).toBe("");
  return rowsIn(output);
}

function sums(rows, keysOf) {
  const areas = new Map();
  for (const row of rows) for (const key of keysOf(row)) areas.set(key, (areas.get(key) ?? 0) + row.area_grid);
  return areas;
}

/** The keys whose areas differ by more than the tolerance. */
function differing(ours, theirs, tolerance) {
  expect(theirs.size).toBeGreaterThan(100);
  return [...new Set([...ours.keys(), ...theirs.keys()])]
    .map((key) => [key, ours.get(key) ?? 0, theirs.get(key) ?? 0])
    .filter(([, a, b]) => Math.abs(a - b) > tolerance);
}

const areasOf = (rows, kind) =>
  rows.flatMap((row) => (row.kind === kind && row.area_grid > 1e-6 ? [row.area_grid] : [])).sort((a, b) => a - b);

/** The areas that have no partner within the tolerance. */
function unmatched(ours, theirs, tolerance) {
  const left = [...theirs];
  const extra = ours.filter((area) => {
    const at = left.findIndex((other) => Math.abs(other - area) <= tolerance);
    return at < 0 || !left.splice(at, 1);
  });
  return [...extra, ...left.map((area) => -area)];
}

const byPair = (rows) => sums(rows, ({ kind, ids }) => (kind === "gap" ? [] : [ids]));
const within = (tolerance) => (area) =>
  expect.toSatisfy((value) => Math.abs(value - area) <= tolerance, `near ${area}`);

/** No two are the same, since GEOS would list each pair of copies. */
const distinct = (features) => [
  ...new Map(features.map((each) => [String(each.geometry.coordinates.flat().slice(1).sort()), each])).values(),
];
const SEEDS = [1, 5];

describe.skipIf(lacks("shapely"))("shapes that touch in every way, against GEOS", () => {
  it.each(SEEDS)("has the same overlaps and gaps, in one tile and in many: seed %i", async (seed) => {
    const shapes = distinct(latticeShapes(900, 60, seeded(seed)));
    const exact = layerOf(shapes);
    const expected = geos("topology", exact);
    expect(areasOf(expected, "gap").length).toBeGreaterThan(100);
    for (const tileDoubles of [1e9, 300]) {
      const found = await findings(exact, { minArea: 0, maxWidth: 100, tileDoubles });
      expect(differing(byPair(found), byPair(expected), 0.001)).toEqual([]);
      expect(unmatched(areasOf(found, "gap"), areasOf(expected, "gap"), 0.001)).toEqual([]);
    }
    // Every touch is now a hairline overlap or a hairline opening, which must change nothing.
    const found = await findings(layerOf(turned(shapes, 10)), { maxWidth: 1000, tileDoubles: 300 });
    const shrunk = found.map((row) => ({ ...row, area_grid: row.area_grid / 100 }));
    expect(differing(byPair(shrunk), byPair(expected), 0.002)).toEqual([]);
    expect(unmatched(areasOf(shrunk, "gap"), areasOf(expected, "gap"), 0.01)).toEqual([]);
  });

  it.each(SEEDS)("has the same parts: seed %i", async (seed) => {
    const random = seeded(seed);
    const parcels = latticeShapes(500, 40, random);
    const zones = latticeShapes(300, 40, random, () => ({ class: Math.floor(3 * random()) }));
    const larger = (x, y) => [EAST + 10 * x, NORTH + 10 * y];
    const askew = (x, y) => [EAST + 9.7 * x + (y * 10) / 3, NORTH + 7.1 * y - (x * 10) / 7];
    for (const change of [
      (features) => moved(features, larger),
      (features) => turned(features, 10),
      (features) => moved(features, askew),
    ]) {
      const inputs = [layerOf(change(parcels)), layerOf(change(zones))];
      const output = join(scratch(), "parts.geojson");
      await overlay(...inputs, output, { by: "class" });
      const byPart = (rows) => sums(rows, (row) => [`${row.ref} ${row.class}`]);
      expect(differing(byPart(rowsIn(output)), byPart(geos("overlay", ...inputs)), 0.02)).toEqual([]);
      expect(faultsOf(output)).toBe("");
    }
  });
});

describe.skipIf(lacks("shapely", "shared"))("the Seoul parcels, against GEOS", () => {
  async function asGeoJson() {
    const path = join(scratch(), "seoul.geojson");
    await convert(SEOUL, path);
    return path;
  }

  it("have the same overlaps and gaps, of which four are more than the file's precision", async () => {
    const expected = geos("topology", await asGeoJson());
    const all = await findings(SEOUL, { minArea: 0 });
    expect(differing(byPair(all), byPair(expected), 0.005)).toEqual([]);
    const large = (rows) => areasOf(rows, "gap").filter((area) => area > 0.11 && area < 100);
    expect(unmatched(large(all), large(expected), 0.005)).toEqual([]);

    const wide = expected.filter(({ kind, width }) => kind === "overlap" && width > 0.01);
    expect(wide).toHaveLength(4);
    const inDegrees = join(scratch(), "degrees.geojson");
    await convert(SEOUL, inDegrees, { to: "EPSG:4737" });
    for (const input of [SEOUL, inDegrees]) {
      expect((await findings(input, {})).map(({ ids, area_ell }) => [ids, area_ell])).toEqual(
        wide.sort((a, b) => b.area_grid - a.area_grid).map(({ ids, area_grid }) => [ids, within(0.005)(area_grid)]),
      );
    }
  });

  it("have the same parts, with the zones on their grid or in degrees", async () => {
    const parcels = layerOf(
      featuresIn(await asGeoJson()).map((each, ref) => ({ ...each, properties: { ref } })),
      5186,
    );
    const corner = (i, j) => [202_500 + 70 * i + 25 * Math.sin(3 * j + i), 545_950 + 60 * j + 20 * Math.cos(2 * i)];
    const cells = Array.from({ length: 80 }, (_, n) => [n % 10, Math.floor(n / 10)]).filter((_, n) => n % 7 !== 3);
    const zones = layerOf(
      cells.map(([i, j]) =>
        polygon({ class: (i + 2 * j) % 3 }, [
          corner(i, j),
          corner(i + 1, j),
          corner(i + 1, j + 1),
          corner(i, j + 1),
          corner(i, j),
        ]),
      ),
      5186,
    );
    const inDegrees = join(scratch(), "degrees.geojson");
    await convert(zones, inDegrees, { to: "EPSG:4737" });
    const byPart = (rows) => sums(rows, (row) => [`${row.ref} ${row.class}`]);
    const expected = byPart(geos("overlay", parcels, zones));
    expect(expected.size).toBeGreaterThan(400);
    for (const input of [zones, inDegrees]) {
      const output = join(scratch(), "parts.geojson");
      const { warnings } = await overlay(parcels, input, output, { by: "class" });
      expect(differing(byPart(rowsIn(output)), expected, 0.005)).toEqual([]);
      expect(warnings).toEqual([]);
    }
  });
});
