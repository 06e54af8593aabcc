import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { Readable, Transform, Writable } from "node:stream";
import { text as textOf } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import {
  convert,
  layerOf,
  parseGeoJSON,
  readLayer,
  readShapefile,
  recomputeAreas,
  reduceDistances,
  reproject,
  stringifyGeoJSON,
  validate,
  writeLayer,
  writeShapefile,
} from "../../src/index.js";
import { collection, feature, named, point, polygon, shape, shapefile, square, workspace } from "../support/layers.js";
import { makeParcels, SAMPLE } from "../support/parcels.js";

const height = { field: "height" };
const onWarning = () => {};
const through = (features, ...stages) =>
  pipeline(Readable.from(features), ...stages, (results) => Readable.from(results).toArray());
const parsed = (pieces, options) => through(pieces, parseGeoJSON(options));
const openFiles = () => (existsSync("/proc/self/fd") ? readdirSync("/proc/self/fd").length : 0);

async function* renamed(features) {
  for await (const each of features) yield { ...each, properties: { ...each.properties, seen: true } };
}

describe("the streams give what convert() gives", () => {
  test.each([
    ["out.geojson", "EPSG:25830"],
    ["out.geojson", "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000"],
    ["out.ndjson", "utm"],
    ["out.shp", "EPSG:25830"],
  ])("%s on %s", async (name, to) => {
    const { path } = workspace();
    const input = makeParcels(1500, path("in.geojson"));
    await pipeline(
      readLayer(input),
      reproject({ to }),
      reduceDistances({ height }),
      recomputeAreas({ height }),
      writeLayer(path(name), { onWarning }),
    );
    await convert(input, path(`whole-${name}`), { to, lengths: true, areas: true, height });
    const [streamed, whole] = await Promise.all([name, `whole-${name}`].map((file) => readLayer(path(file)).toArray()));

    expect(streamed.map(({ geometry }) => geometry)).toEqual(whole.map(({ geometry }) => geometry));
    expect(layerOf(streamed[0]).crs).toEqual(layerOf(whole[0]).crs);
    // A stream's later stage finds latitude and longitude again from the grid, which may tip the last decimal.
    const worst = streamed.flatMap(({ properties }, i) =>
      Object.entries(whole[i].properties).map(([key, value]) =>
        value === properties[key] ? 0 : Math.abs(value - properties[key]) * (key === "area_ppm" ? 1e3 : 1e4),
      ),
    );
    expect(Math.max(...worst)).toBeLessThan(1.001);
  });
});

describe("the layer", () => {
  test("survives a user's generator, and never reaches JSON", async () => {
    const { path, text } = workspace();
    await pipeline(
      readLayer(SAMPLE),
      reproject({ to: "EPSG:25830" }),
      renamed,
      recomputeAreas({ height }),
      writeLayer(path("out.geojson")),
    );
    const { crs, features } = JSON.parse(text("out.geojson"));
    expect([crs.properties.name, features[0].properties]).toEqual([
      "urn:ogc:def:crs:EPSG::25830",
      expect.objectContaining({ seen: true, area_gnd: expect.any(Number) }),
    ]);
    const [first] = await readLayer(SAMPLE).take(1).toArray();
    expect(JSON.parse(JSON.stringify(first))).toEqual(JSON.parse(readFileSync(SAMPLE, "utf8")).features[0]);
  });

  test("is WGS 84 for plain Features, or what `from` says, and they are not changed", async () => {
    const given = Object.freeze(feature(Object.freeze(point(3, 0)), {}, { bbox: [3, 0, 3, 0] }));
    const [projected] = await through([given], reproject({ to: "EPSG:32631" }));
    expect(JSON.stringify(projected)).toBe(JSON.stringify(feature(point(500_000, 0))));
    const [back] = await through([feature(point(500_000, 0))], reproject({ from: "EPSG:32631", to: "EPSG:4326" }));
    expect(back.geometry).toEqual(point(3, 0));
  });

  test("cannot be taken for another, so no shift is applied twice", async () => {
    const once = await through([feature(point(3, 0))], reproject({ to: "EPSG:32631" }));
    await expect(through(once, reproject({ from: "EPSG:4326", to: "EPSG:32631" }))).rejects.toMatchObject({
      code: "CRS_CONFLICT",
    });
    expect((await through(once, reproject({ to: "EPSG:32631" })))[0].geometry).toEqual(once[0].geometry);
    await expect(through([...once, feature(point(1, 2))], recomputeAreas())).rejects.toMatchObject({
      code: "CRS_CONFLICT",
      feature: 2,
    });
  });

  test("is chosen from a sample where the stream cannot be read twice", async () => {
    const results = await through(
      [-1, 1, 2].map((lon) => feature(point(lon, 40))),
      reproject({ to: "utm", onWarning }),
    );
    expect(results.map((each) => layerOf(each).crs.id)).toEqual(["EPSG:32631", "EPSG:32631", "EPSG:32631"]);
  });

  test("of an empty input reaches the writer", async () => {
    const { path, text } = workspace({ "in.geojson": collection([], named("EPSG:4258")) });
    await pipeline(
      readLayer(path("in.geojson")),
      reproject({ to: "EPSG:25830" }),
      recomputeAreas(),
      writeShapefile(path("out")),
    );
    expect([text("out.prj"), text("out.dbf")]).toEqual([
      expect.stringContaining("ETRS_1989_UTM_Zone_30N"),
      expect.stringContaining("area_ell"),
    ]);
  });
});

describe("parseGeoJSON and stringifyGeoJSON", () => {
  const properties = '{"name":"Ávila 🌍","2020":1.0,"big":9007199254740993,"deep":[1e3],"__proto__":{"a":1}}';
  const text = `{"type":"FeatureCollection","features":[\n{"type":"Feature","id":1.50,"properties":${properties},"geometry":{"type":"Point","coordinates":[1.5,2.5]}}\n]}\n`;

  test("give back the same text, at every chunk size", async () => {
    const bytes = Buffer.from(text);
    for (let size = 1; size <= bytes.length; size++) {
      const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      expect(await pipeline(Readable.from(pieces), parseGeoJSON(), stringifyGeoJSON(), textOf)).toBe(text);
    }
    expect(parseGeoJSON()).toBeInstanceOf(Transform);
  });

  test("keep the spelling of what a user's stage left alone", async () => {
    expect(await pipeline(Readable.from([text]), parseGeoJSON(), renamed, stringifyGeoJSON(), textOf)).toContain(
      `${properties.slice(0, -1)},"seen":true}`,
    );
    expect({}.a).toBeUndefined();
  });

  test("hand on a feature before the input ends", async () => {
    const [parser, stringifier] = [parseGeoJSON(), stringifyGeoJSON({ format: "ndjson" })];
    parser.pipe(stringifier);
    for (const x of [1.5, 2.5]) {
      const line = `${JSON.stringify(feature(point(x, 0.5)))}\n`;
      parser.write(line);
      expect(String((await once(stringifier, "data"))[0])).toBe(line);
    }
    parser.destroy();
  });

  test("a late crs is waited for where the coordinates foretell it, and is never passed over", async () => {
    const late = (position, name) => [...JSON.stringify({ features: [feature(position)], ...named(name) })];
    expect(layerOf((await parsed(late(point(500_000, 0), "EPSG:32631")))[0]).crs.id).toBe("EPSG:32631");
    expect(layerOf((await parsed([late(point(1, 2), "EPSG:4230").join("")]))[0]).crs.id).toBe("EPSG:4230");
    await expect(parsed(late(point(1, 2), "EPSG:4230"))).rejects.toMatchObject({ code: "CRS_CONFLICT" });
  });

  test("broken and truncated text are errors", async () => {
    await expect(parsed([text.slice(0, -20)])).rejects.toMatchObject({ code: "TRUNCATED" });
    await expect(parsed([text.replace("1.5,", "1.5 ")])).rejects.toMatchObject({ code: "BAD_JSON", feature: 1 });
    await expect(parsed([])).rejects.toMatchObject({ code: "TRUNCATED" });
  });

  test("a value that JSON cannot hold is refused by name", async () => {
    await expect(through([feature(null, { ratio: Number.NaN })], stringifyGeoJSON())).rejects.toMatchObject({
      code: "VALUE_NOT_STORABLE",
      field: "ratio",
    });
  });
});

test("M values pass from shapefile to shapefile through a reprojection", async () => {
  const { path } = workspace(
    shapefile([
      shape(
        23,
        [
          [
            [3, 0],
            [3, 1],
          ],
        ],
        [7, 8],
      ),
    ]),
  );
  await pipeline(readShapefile(path("in")), reproject({ to: "EPSG:32631" }), renamed, writeShapefile(path("out.shp")));
  const bytes = readFileSync(path("out.shp"));
  expect([bytes.readInt32LE(32), bytes.readDoubleLE(bytes.length - 16), bytes.readDoubleLE(bytes.length - 8)]).toEqual([
    23, 7, 8,
  ]);
});

test("validate() stops at a bad feature, or hands it to onReject", async () => {
  const good = feature(polygon(square(0, 0, 1)));
  const features = [
    good,
    feature(
      polygon([
        [0, 0],
        [1, 1],
        [1, 0],
        [0, 1],
        [0, 0],
      ]),
    ),
    feature(polygon(square(0, 0, 1).slice(1))),
    good,
  ];
  await expect(through(features, validate())).rejects.toMatchObject({ code: "INVALID_GEOMETRY", feature: 2 });
  const rejected = [];
  expect(await through(features, validate({ onReject: (_error, each) => rejected.push(each) }))).toHaveLength(2);
  expect(rejected).toEqual(features.slice(1, 3));
});

describe("backpressure", () => {
  test("a stalled writer stops the stages and the source", async () => {
    let made = 0;
    const bytes = Readable.from(
      (function* () {
        for (;;) yield `${JSON.stringify(feature(point(3, made++ % 80)))}\n`;
      })(),
    );
    const stalled = new Writable({ write() {} });
    const running = pipeline(bytes, parseGeoJSON(), reproject({ to: "EPSG:32631" }), stringifyGeoJSON(), stalled).catch(
      (error) => error,
    );
    let before = -1;
    while (made === 0 || made !== before) {
      before = made;
      await sleep(300);
      expect(made).toBeLessThan(5000);
    }
    stalled.destroy(new Error("enough"));
    expect((await running).message).toBe("enough");
  });

  test("a reader that is left early closes its file", async () => {
    const input = makeParcels(3000, workspace().path("in.geojson"));
    const before = openFiles();
    const stream = readLayer(input);
    await once(stream, "readable");
    expect(stream.readableLength).toBeLessThanOrEqual(16);
    await once(stream.destroy(), "close");
    expect(openFiles()).toBe(before);
  });
});

describe.each(["out.geojson", "out.shp", "out.zip"])("a failed pipeline to %s", (name) => {
  async function failing(stage, options = {}) {
    const { path, folder } = workspace();
    const input = makeParcels(2000, path("in.geojson"));
    await convert(SAMPLE, path(name));
    const state = () => [openFiles(), readdirSync(folder), readFileSync(path(name))];
    const before = state();
    const streams = [readLayer(input, options), writeLayer(path(name), { overwrite: true, ...options })];
    const error = await pipeline(streams[0], stage, streams[1]).catch((caught) => caught);
    expect(readdirSync(folder)).toEqual(before[1]);
    await Promise.all(
      streams.map((stream) => stream.closed || new Promise((resolve) => stream.once("close", resolve))),
    );
    expect(state()).toEqual(before);
    return error;
  }
  const after = (count, action) =>
    async function* (features) {
      let seen = 0;
      for await (const each of features) {
        if (seen++ === count) action();
        yield each;
      }
    };

  test("by a user's own stage leaves the earlier output, and nothing else", async () => {
    const mine = new Error("mine");
    const fail = () => {
      throw mine;
    };
    expect(await failing(after(1200, fail))).toBe(mine);
  });

  test("by a signal does the same", async () => {
    const controller = new AbortController();
    expect(
      await failing(
        after(1200, () => controller.abort()),
        { signal: controller.signal },
      ),
    ).toMatchObject({ code: "ABORTED" });
  });
});

test("a writer keeps an existing file, and refuses its own input", async () => {
  const { path } = workspace({ "in.geojson": collection([feature(null)]) });
  await expect(pipeline(Readable.from([feature(null)]), writeLayer(path("in.geojson")))).rejects.toMatchObject({
    code: "OUTPUT_EXISTS",
  });
  await expect(
    pipeline(readLayer(path("in.geojson")), validate(), writeLayer(path("in.geojson"), { overwrite: true })),
  ).rejects.toMatchObject({ code: "OUTPUT_IS_INPUT" });
});
