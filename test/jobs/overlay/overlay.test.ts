import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { describe, expect, test } from "vitest";
import { convert, measureArea, overlay, readLayer, writeLayer } from "../../../src/index.js";
import {
  EAST,
  featuresIn,
  layerOf,
  NORTH,
  plantedFabric,
  polygon,
  rectangle,
  ring,
  rowsIn,
} from "../../support/cadastre.js";
import { groundgrid, ROOT, scratch } from "../../support/run.js";

const [PARCELS, SOILS] = ["parcels", "soils"].map((name) => join(ROOT, `samples/fabric/${name}.geojson`));
const zone = (value, ...rings) => polygon({ zone: value }, ...rings);
const LOT = polygon({ ref: "lot" }, rectangle(0, 0, 100, 10));
const HALVES = [zone("a", rectangle(-9, -9, 30, 19)), zone("b", rectangle(30, -9, 109, 19))];

async function run(parcels, zones, options = {}) {
  const output = join(scratch(), "parts.geojson");
  const inputs = [parcels, zones].map((each) => (Array.isArray(each) ? layerOf(each) : each));
  const summary = await overlay(...inputs, output, { by: "zone", ...options });
  const rows = rowsIn(output);
  const parts = rows.map((row) => [row.zone, row.area_grid, Number(row.share?.toFixed(6))]);
  return { summary, rows, parts, features: featuresIn(output), codes: summary.warnings.map(({ code }) => code) };
}

async function moveTo(to, path) {
  const output = join(scratch(), "moved.geojson");
  await convert(path, output, { to });
  return output;
}

describe("the parts", () => {
  test("one for each value, and one for what no zone covers", async () => {
    const zones = [
      zone("a", rectangle(-5, -5, 20, 15)),
      zone(2, rectangle(20, 0, 50, 10)),
      zone("a", rectangle(90, 0, 120, 5)),
    ];
    const { parts, features, summary, codes } = await run([LOT], zones);
    expect(parts).toEqual([
      ["a", 250, 0.25],
      [2, 300, 0.3],
      [null, 450, 0.45],
    ]);
    expect(features.map(({ geometry, properties }) => [geometry.type, properties.ref])).toEqual([
      ["MultiPolygon", "lot"],
      ["Polygon", "lot"],
      ["Polygon", "lot"],
    ]);
    expect([summary.features, codes]).toMatchObject([{ read: 1, written: 3, rejected: 0 }, []]);
  });

  test("holes in zones and zones in holes", async () => {
    const hole = rectangle(10, 2, 20, 8);
    const moat = zone("a", rectangle(-500, -500, 500, 500), hole);
    expect((await run([LOT], [moat])).parts).toEqual([
      ["a", 940, 0.94],
      [null, 60, 0.06],
    ]);
    expect((await run([LOT], [moat, zone("a", hole)])).parts).toEqual([["a", 1000, 1]]);
    expect((await run([polygon({}, rectangle(11, 3, 12, 4))], [moat])).parts).toEqual([[null, 1, 1]]);
  });

  test("zones of one value count once, and those of two count twice with a warning", async () => {
    const [left, right] = [rectangle(-9, -9, 60, 19), rectangle(40, -9, 80, 19)];
    expect(await run([LOT], [zone("a", left), zone("a", right)])).toMatchObject({
      parts: [
        ["a", 800, 0.8],
        [null, 200, 0.2],
      ],
      codes: [],
    });
    expect(await run([LOT], [zone("a", left), zone("b", right)])).toMatchObject({
      parts: [
        ["a", 600, 0.6],
        ["b", 400, 0.4],
        [null, 200, 0.2],
      ],
      codes: ["ZONES_OVERLAP"],
    });
  });

  test("a parcel in one zone keeps every digit, also where the zone follows its edge from another CRS", async () => {
    const corners = ring(0.123456789, 0, 70, 3.987654321, 66, 50, 1, 44);
    const zones = await moveTo(
      "EPSG:4258",
      layerOf([zone("a", corners), zone("b", [corners[1], [EAST + 99, NORTH], corners[2], corners[1]])]),
    );
    const { features } = await run([polygon({}, corners)], zones);
    expect(features).toMatchObject([{ properties: { zone: "a", share: 1 }, geometry: { coordinates: [corners] } }]);
  });

  test("a zone of 100,000 vertices is cut as truly as a small one", async () => {
    const turn = (2 * Math.PI) / 100_000;
    const circle = Array.from({ length: 100_001 }, (_, i) => [
      EAST + 300 * Math.cos((i % 1e5) * turn),
      NORTH + 300 * Math.sin((i % 1e5) * turn),
    ]);
    const cells = Array.from({ length: 1600 }, (_, i) => [20 * (i % 40) - 403, 20 * Math.floor(i / 40) - 403]);
    const { rows } = await run(
      cells.map(([x, y]) => polygon({}, rectangle(x, y, x + 20, y + 20))),
      [zone("a", circle)],
    );
    const inside = rows.reduce((sum, row) => sum + (row.zone ? row.area_grid : 0), 0);
    expect(inside).toBeCloseTo(Math.PI * 300 ** 2, 1);
  });

  test("they add up to the parcel on the ellipsoid and the ground, on a grid or in degrees", async () => {
    const large = polygon({}, ring(0, 0, 3000, 200, 2800, 2500, -100, 2000));
    const zones = layerOf([zone("a", ring(-9000, -9000, 2000, -9000, 700, 9000, -9000, 9000))]);
    const whole = measureArea(large.geometry, { crs: "EPSG:25830", height: 900 });
    const onGrid = await run([large], zones, { height: 900 });
    const inDegrees = await run(await moveTo("EPSG:4258", layerOf([large])), zones, { height: 900 });
    for (const {
      rows: [a, b],
    } of [onGrid, inDegrees]) {
      expect(Math.abs(a.area_gnd + b.area_gnd - whole.area_gnd)).toBeLessThan(0.2);
      expect(a.share + b.share).toBeCloseTo(1, 8);
      expect(a.share).toBeCloseTo(a.area_ell / whole.area_ell, 7);
    }
    expect(Math.abs(inDegrees.rows[0].area_ell - onGrid.rows[0].area_ell)).toBeLessThan(0.2);
  });

  test("a new vertex takes its Z from the edge that it is on", async () => {
    const slope = polygon(
      {},
      rectangle(0, 0, 100, 10).map(([x, y]) => [x, y, 500 + (x - EAST)]),
    );
    const { features } = await run([slope], HALVES, { height: "z" });
    for (const [x, , z] of features.flatMap(({ geometry }) => geometry.coordinates[0])) expect(z).toBe(500 + x - EAST);
    expect(features.map(({ properties }) => properties.h_mean)).toEqual([515, 565]);
  });
});

describe("what is wrong", () => {
  const BOW = polygon({ ref: "bow" }, ring(0, 0, 10, 10, 10, 0, 0, 10));

  test("a bad parcel stops the run, or is set aside whole and once", async () => {
    const high = (height) => ({ ...LOT, properties: { ref: String(height), height } });
    const parcels = [high(1), high("tall"), { ...BOW, properties: { ref: "bow", height: 1 } }, high(2)];
    const options = { height: { field: "height" } };
    await expect(run(parcels, HALVES, options)).rejects.toMatchObject({ code: "BAD_FIELD", feature: 2 });
    const rejects = join(scratch(), "rejects.geojson");
    const { rows, summary } = await run(parcels, HALVES, { ...options, rejects });
    expect(rows.map(({ ref }) => ref)).toEqual(["1", "1", "2", "2"]);
    expect(summary.features).toMatchObject({ read: 4, written: 4, rejected: 2 });
    expect(rowsIn(rejects)).toMatchObject([
      { ref: "tall", reject_feature: 2 },
      { ref: "bow", reject_code: "INVALID_GEOMETRY" },
    ]);
  });

  test("odd zones are named in warnings", async () => {
    const { parts, codes } = await run(
      [LOT],
      [zone("a", ...BOW.geometry.coordinates), zone(null, rectangle(50, 0, 60, 10))],
    );
    expect([parts, codes]).toEqual([
      [
        ["a", 50, 0.05],
        [null, 950, 0.95],
      ],
      ["INVALID_POLYGON", "ZONE_WITHOUT_VALUE"],
    ]);
    expect((await run([LOT], layerOf(HALVES, 25831))).codes).toEqual(["FAR_FROM_ZONES"]);
  });

  test("a border along a parallel is kept there on request, and otherwise warned of", async () => {
    const zones = layerOf(
      [
        zone("a", [
          [-4, 39],
          [-2, 39],
          [-2, 39.75],
          [-4, 39.75],
          [-4, 39],
        ]),
      ],
      4258,
    );
    const strip = [polygon({}, rectangle(0, 0, 1, 1000))];
    expect((await run(strip, zones)).codes).toEqual(["ZONE_EDGE_LONG"]);
    // By PROJ, latitude 39.75° on the central meridian has the northing 4400010.2639.
    expect(await run(strip, zones, { zonesDensify: 20 })).toMatchObject({
      rows: [{ area_grid: expect.closeTo(10.2639, 3) }, {}],
      codes: [],
    });
  });

  test("the field must be the zones', and may be renamed", async () => {
    await expect(run([LOT], HALVES, { by: "Zone" })).rejects.toThrow(/Did you mean "zone"/);
    await expect(run([LOT], HALVES, { by: "share=zone" })).rejects.toMatchObject({ code: "BAD_OPTION" });
    await expect(run([LOT], HALVES, { registered: "x" })).rejects.toMatchObject({ code: "BAD_OPTION" });
    const own = [{ ...LOT, properties: { zone: "own" } }];
    expect((await run(own, HALVES)).codes).toEqual(["ZONE_FIELD_REPLACES"]);
    expect((await run(own, HALVES, { by: "soil=zone" })).rows[0]).toMatchObject({ zone: "own", soil: "a" });
  });

  test("the zones are never written over", async () => {
    const zones = layerOf(HALVES);
    await expect(overlay(PARCELS, zones, zones, { by: "zone", overwrite: true })).rejects.toMatchObject({
      code: "OUTPUT_IS_INPUT",
    });
  });
});

test("layers with no CRS are divided in the plane", async () => {
  expect((await run([LOT], HALVES, { from: "none" })).parts).toEqual([
    ["a", 300, 0.3],
    ["b", 700, 0.7],
  ]);
});

test("the verbs see the zone and the share", async () => {
  const { rows } = await run([LOT, LOT], HALVES, { where: "zone = 'b' AND share > 0.5", select: "name=ref" });
  expect(rows).toMatchObject(Array(2).fill({ name: "lot", zone: "b", area_grid: 700 }));
});

test("tables get the zones' field, from tables too", async () => {
  const folder = scratch();
  const expected = (await run(PARCELS, SOILS, { by: "zone=soil" })).rows;
  for (const extension of ["shp", "gpkg"]) {
    const [parcels, soils, parts] = ["parcels", "soils", "parts"].map((name) => join(folder, `${name}.${extension}`));
    await Promise.all([convert(PARCELS, parcels), convert(SOILS, soils)]);
    expect(groundgrid(["overlay", parcels, soils, parts, "--by", "zone=soil"]).status).toBe(0);
    expect((await readLayer(parts).toArray()).map(({ properties }) => properties)).toMatchObject(expected);
  }
});

test("the output is the same on two threads", async () => {
  const { path } = plantedFabric(170, 1);
  const zones = layerOf([
    zone("a", [
      [300_500, 4_450_500],
      [313_000, 4_452_000],
      [305_000, 4_463_000],
      [300_500, 4_450_500],
    ]),
  ]);
  const [one, two] = ["1", "2"].map((threads) =>
    groundgrid(["overlay", path, zones, "-", "--by", "zone", "--threads", threads]),
  );
  expect([one.status, one.stdout.length > 1e7, one.stdout === two.stdout]).toEqual([0, true, true]);
});

describe("the stream", () => {
  test("gives what the job gives", async () => {
    const [byJob, byStream] = ["job", "stream"].map((name) => join(scratch(), `${name}.geojson`));
    await overlay(readFileSync(PARCELS), SOILS, byJob, { by: "soil", height: 1100 });
    await pipeline(
      readLayer(PARCELS),
      overlay({ zones: readFileSync(SOILS), by: "soil", height: 1100 }),
      writeLayer(byStream),
    );
    expect(featuresIn(byStream)).toEqual(featuresIn(byJob));
    expect(featuresIn(byJob).length).toBeGreaterThan(80);
  });

  test("hands over a bad parcel once, or fails after those before it", async () => {
    const parcels = [LOT, { ...LOT, geometry: { type: "Point", coordinates: [EAST, NORTH] } }, LOT];
    const options = { zones: layerOf(HALVES), by: "zone", from: "EPSG:25830" };
    const refused = [];
    const parts = await Readable.from(parcels)
      .pipe(overlay({ ...options, onReject: (error) => refused.push(error.feature) }))
      .toArray();
    expect([parts.length, refused]).toEqual([4, [2]]);
    await expect(Readable.from(parcels).pipe(overlay(options)).toArray()).rejects.toMatchObject({
      code: "INVALID_GEOMETRY",
      feature: 2,
    });
  });
});
