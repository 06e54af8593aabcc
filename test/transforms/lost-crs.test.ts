import { PassThrough, Readable, Transform } from "node:stream";
import { text as textOf } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { layerOf, readLayer, recomputeAreas, reproject, stringifyGeoJSON, writeLayer } from "../../src/index.js";
import { collection, feature, named, point, polygon, square, workspace } from "../support/layers.js";

// echo 40.9 -4.1 | cs2cs EPSG:4230 EPSG:25830, and the same from EPSG:4326.
const FROM_ED50 = [407234.9963, 4528110.1431];
const FROM_WGS84 = [407347.8123, 4528238.573];

const parcels = (count = 2, x = -4.1) =>
  Array.from({ length: count }, (_, i) => feature(polygon(square(x + i * 1e-5, 40.9, 0.001)), { i }));
const ed50 = (features = parcels()) => readLayer(Buffer.from(collection(features, named("EPSG:4230"))));
const corner = ({ geometry }) => geometry.coordinates.flat(2).slice(0, 2);
const near = (position) => position.map((value) => expect.closeTo(value, 3));
const all = (stream) => Readable.from(stream).toArray();
const mapping = (change) =>
  async function* (features) {
    for await (const each of features) yield change(each);
  };
const transform = (change) =>
  new Transform({ objectMode: true, transform: (each, _, done) => done(null, change(each)) });

/** A stage to UTM, and the doubts about a CRS that it has raised. */
function watched(options = {}) {
  const doubts = [];
  const onWarning = ({ code, message }) => code.startsWith("CRS_") && doubts.push({ code, message });
  return [reproject({ to: "EPSG:25830", onWarning, ...options }), doubts];
}

const literal = ({ geometry, properties }) => ({ type: "Feature", geometry, properties });
const COPIES = { literal, structuredClone, json: (each) => JSON.parse(JSON.stringify(each)) };
const JOINS = {
  "a generator": (copy, stage) => pipeline(ed50(), mapping(copy), stage, all),
  "a Transform": (copy, stage) => pipeline(ed50(), transform(copy), stage, all),
  "both, late": (copy, stage) =>
    pipeline(
      ed50(),
      async function* (features) {
        await setImmediate();
        yield* (await all(features)).map((each) => copy(each));
      },
      new PassThrough({ objectMode: true }),
      stage,
      all,
    ),
  "pipe()": (copy, stage) => {
    const [reader, own] = [ed50(), transform(copy)];
    own.pipe(stage);
    reader.pipe(own);
    return all(stage);
  },
  "map()": (copy, stage) =>
    pipeline(
      ed50().map((each) => copy(each)),
      stage,
      all,
    ),
  "Readable.from()": (copy, stage) => pipeline(Readable.from(mapping(copy)(ed50())), stage, all),
  "a generator as the source": (copy, stage) => pipeline(mapping(copy)(ed50()), stage, all),
};

describe.each(Object.keys(JOINS))("a feature that is rebuilt in %s", (join) => {
  test.each(Object.keys(COPIES))("by %s lands in its place", async (copy) => {
    const [stage, doubts] = watched();
    const [first] = await JOINS[join](COPIES[copy], stage);
    expect([corner(first), doubts]).toEqual([near(FROM_ED50), []]);
  });

  test("with a new geometry is warned of", async () => {
    const [stage, doubts] = watched();
    await JOINS[join]((each) => feature(point(corner(each)[0] + 0.0005, 40.9005)), stage);
    expect(doubts).toEqual([{ code: "CRS_ASSUMED", message: expect.stringMatching(/ED50.*"from"/) }]);
  });
});

test("clones keep their CRS through many batches, in any order, and up to a writer", async () => {
  async function* reversed(features) {
    yield* structuredClone(await all(features)).reverse();
  }
  const features = [feature(null), ...parcels(3000), feature(null)];
  const text = await pipeline(ed50(features), recomputeAreas(), reversed, stringifyGeoJSON(), textOf);
  expect(JSON.parse(text)).toMatchObject({
    crs: { properties: { name: "urn:ogc:def:crs:EPSG::4230" } },
    features: { length: 3002 },
  });
});

test("a clone of a projected feature keeps its grid, and a new geometry there is refused", async () => {
  const run = (change) => pipeline(ed50(), watched()[0], mapping(change), recomputeAreas(), all);
  expect(layerOf((await run(structuredClone))[0]).crs.id).toBe("EPSG:25830");
  await expect(run(() => feature(point(407_000, 4_528_000)))).rejects.toMatchObject({ code: "CRS_MISSING" });
});

test("a new geometry among clones is refused", async () => {
  const change = (each) => (each.properties.i === 0 ? structuredClone(each) : feature(point(-4, 41)));
  await expect(JOINS["a generator"](change, watched()[0])).rejects.toMatchObject({ code: "CRS_CONFLICT", feature: 2 });
});

describe("outside any pipeline", () => {
  const later = async (change) => {
    const [stage, doubts] = watched();
    const [first] = await pipeline(Readable.from((await ed50().toArray()).map((each) => change(each))), stage, all);
    return [corner(first), doubts.map(({ code }) => code)];
  };

  test("a geometry still knows its CRS", async () => {
    expect(await later(literal)).toEqual([near(FROM_ED50), []]);
  });

  test.each([
    ["a clone", structuredClone],
    ["a new geometry with the old properties", ({ properties }) => feature(point(-3, 42), properties)],
    ["a geometry that was moved in place", ({ geometry }) => feature(Object.assign(geometry, point(-3, 42)))],
  ])("%s is warned of", async (_, change) => {
    expect((await later(change))[1]).toEqual(["CRS_ASSUMED"]);
  });
});

describe("plain Features stay WGS 84", () => {
  test("beside a pipeline in ED50 that has the same numbers", async () => {
    const { path } = workspace();
    const x = -4.1 + 1e-13;
    const [[one, heard], [other, heardToo]] = [watched(), watched()];
    const [, [first], , [second]] = await Promise.all([
      pipeline(ed50(parcels(2000, x)), mapping(structuredClone), writeLayer(path("out.geojson"))),
      pipeline(Readable.from(parcels(2000, x)), one, all),
      pipeline(ed50(parcels(2000, x)), mapping(structuredClone), recomputeAreas(), stringifyGeoJSON(), textOf),
      pipeline(mapping(literal)(parcels(2000, x)), other, all),
    ]);
    expect([corner(first), corner(second), heard, heardToo]).toEqual([near(FROM_WGS84), near(FROM_WGS84), [], []]);
  });

  test("beside one that ends in the user's own code", async () => {
    const x = -4.1 + 2e-13;
    const [[stage, doubts], reader] = [watched(), ed50(parcels(2000, x))];
    const [, [first]] = await Promise.all([
      pipeline(reader, all),
      pipeline(Readable.from(parcels(2000, x)), stage, all),
    ]);
    expect([corner(first), doubts]).toEqual([near(FROM_WGS84), []]);
  });

  test("where they are made from WGS 84, or `from` says so", async () => {
    for (const [source, from] of [
      [readLayer(Buffer.from(collection(parcels()))), undefined],
      [ed50(), "EPSG:4326"],
    ]) {
      const [stage, doubts] = watched({ from });
      const [first] = await pipeline(
        source,
        mapping(() => feature(point(-4.1, 40.9))),
        stage,
        all,
      );
      expect([corner(first), doubts]).toEqual([near(FROM_WGS84), []]);
    }
  });
});

describe("a crs on the geometry, as PostGIS writes it", () => {
  const row = (code = "EPSG:4230") => feature({ ...point(-4.1, 40.9), ...named(code) });
  const run = (features, stage = watched()[0]) => pipeline(Readable.from(features), stage, all);

  test("is honoured, among rows with no geometry, and does not outlive the move", async () => {
    const results = await run([feature(null), row(), feature(null), row()]);
    const moved = point(...near(FROM_ED50));
    expect(results.map(({ geometry }) => geometry)).toEqual([null, moved, null, moved]);
  });

  test("cannot be contradicted in silence", async () => {
    for (const features of [[row(), row("EPSG:4258")], [{ ...row(), ...named("EPSG:4258") }]])
      await expect(run(features)).rejects.toMatchObject({ code: "CRS_CONFLICT" });
    const swap = (each) => ({ ...each, geometry: row("EPSG:4258").geometry });
    await expect(JOINS["a generator"](swap, watched()[0])).rejects.toMatchObject({ code: "CRS_CONFLICT" });
    const [stage, doubts] = watched({ from: "EPSG:4326" });
    await run([row()], stage);
    expect(doubts).toMatchObject([{ code: "CRS_OVERRIDDEN" }]);
  });
});
