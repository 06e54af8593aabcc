import { readFileSync } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setImmediate, setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import {
  filterFeatures,
  layerOf,
  mapFeatures,
  readLayer,
  recomputeAreas,
  reproject,
  selectFields,
  writeLayer,
} from "../../src/index.js";
import { feature, point } from "../support/layers.js";
import { plot, workspace } from "../support/verbs.js";

const plots = (count) => Array.from({ length: count }, (_, k) => plot(k, { use: k % 3 ? "viña" : "monte" }));
const apart = (streams) => streams.flatMap((stream) => [stream, new PassThrough({ objectMode: true })]).slice(0, -1);
const ways = [
  ["joined", (streams) => streams],
  ["with Features between them", apart],
  ["after a Feature", ([first, ...rest]) => [first, new PassThrough({ objectMode: true }), ...rest]],
];

describe.each(ways)("%s", (_, join) => {
  test.each(["geojson", "shp"])("the streams write from a .%s what convert() does", async (format) => {
    const { at, run, read } = workspace(plots(30));
    await run("in.geojson", `a.${format}`);
    const [where, bbox] = ["use = 'viña' AND k / 2 <> 2", [500_000, 0, 501_005, 5e6]];
    await run(`a.${format}`, "whole.shp", { where, bbox, to: "EPSG:4258", areas: true, select: "cover=use,k" });
    const chosen = ["cover=use", "k", "area_ell"];
    await pipeline(
      join([
        readLayer(at(`a.${format}`)),
        filterFeatures({ where, bbox }),
        reproject({ to: "EPSG:4258" }),
        recomputeAreas(),
        selectFields(chosen),
        writeLayer(at("piped.shp")),
      ]),
    );
    const expected = (await read("whole.shp")).map(({ properties: { cover, k, area_ell }, geometry }) =>
      feature(geometry, { cover, k, area_ell }),
    );
    expect(expected.map(({ properties }) => properties.k)).toEqual([1, 2, 7, 8, 10]);
    expect(await read("piped.shp")).toEqual(expected);
  });

  test.each([{ where: "k < 0" }, () => false])(
    "an empty result of %o has its CRS and its chosen fields",
    async (filter) => {
      const { at } = workspace(plots(3));
      const streams = [
        filterFeatures(filter),
        mapFeatures((each) => each),
        reproject({ to: "EPSG:25829" }),
        selectFields(["cover=use"]),
      ];
      await pipeline(join([readLayer(at("in.geojson")), ...streams, writeLayer(at("out.shp"))]));
      expect(readFileSync(at("out.prj"), "utf8")).toContain("29N");
      expect(readFileSync(at("out.dbf"), "latin1").match(/cover|use/g)).toEqual(["cover"]);
    },
  );

  test("a field that is not there, or no longer, is an error", async () => {
    const { at } = workspace(plots(3));
    const run = (...streams) =>
      pipeline(join([readLayer(at("in.geojson")), ...streams, writeLayer(at("out.geojson"))]));
    await expect(run(selectFields(["usee"]))).rejects.toThrow('Did you mean "use"?');
    await expect(run(selectFields(["k"]), filterFeatures({ where: "use = 'a'" }))).rejects.toThrow('"use"');
  });

  test("a refusal after a filter has its number in the file", async () => {
    const bad = feature(point(-3, 95), { k: 2 });
    const { at, rows } = workspace(
      [feature(point(-3, 40), { k: 0 }), feature(point(-3, 40), { k: 1 }), bad],
      "EPSG:4258",
    );
    const numbers = [];
    const filter = filterFeatures({ where: "k > 0", onReject: (error) => numbers.push(error.feature) });
    await pipeline(
      join([readLayer(at("in.geojson")), filter, reproject({ to: "utm" }), writeLayer(at("p.shp"), { splitBy: "k" })]),
    );
    expect([numbers, await rows("p-1.shp")]).toEqual([[3], [{ k: 1 }]]);
  });
});

describe("mapFeatures", () => {
  test("keeps the order and the CRS of none, one or several, with a bounded number of calls", async () => {
    let [running, most] = [0, 0];
    async function map({ properties: { k } }) {
      most = Math.max(most, ++running);
      await setTimeout(7 - k);
      running--;
      return k % 3 === 0 ? null : k % 3 === 1 ? feature(point(k, 0), { k }) : [1, 2].map(() => feature(null, { k }));
    }
    const features = await readLayer(workspace(plots(6)).at("in.geojson"))
      .pipe(mapFeatures(map, { concurrency: 3 }))
      .toArray();
    expect(features.map(({ properties }) => properties.k)).toEqual([1, 2, 2, 4, 5, 5]);
    expect([most, ...new Set(features.map((each) => layerOf(each).crs.id))]).toEqual([3, "EPSG:25830"]);
  });

  test.each([
    [() => undefined, "returned undefined"],
    [({ geometry }) => geometry, "returned a Polygon"],
    [() => Promise.reject(new Error("mine")), "mine"],
    [() => JSON.parse("{"), "JSON"],
  ])("fails the pipeline for %s", async (map, message) => {
    const { at } = workspace(plots(3));
    await expect(
      pipeline(readLayer(at("in.geojson")), mapFeatures(map), writeLayer(at("out.geojson"))),
    ).rejects.toThrow(message);
  });

  test("waits for a reader that does not read", async () => {
    let calls = 0;
    const stream = Readable.from(plots(500)).pipe(mapFeatures(async (each) => ++calls && each, { concurrency: 4 }));
    for (let turn = 0; turn < 200; turn++) await setImmediate();
    expect(calls).toBeLessThan(50);
    expect(await stream.toArray()).toHaveLength(500);
  });
});
