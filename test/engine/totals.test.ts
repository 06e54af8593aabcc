import { readFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import {
  convert,
  convertBatch,
  groupTotals,
  overlay,
  readLayer,
  recomputeAreas,
  reproject,
  writeLayer,
} from "../../src/index.js";
import { collection, feature, named, polygon, square, workspace } from "../support/layers.js";
import { makeParcels } from "../support/parcels.js";
import { groundgrid } from "../support/run.js";

const UTM = named("EPSG:25830");
const plot = (i, side, properties) => feature(polygon(square(500_000 + 100 * i, 4_400_000, side)), properties);
const PLOTS = [
  plot(0, 10, { town: "B", n: 10 }),
  plot(1, 20, { town: 'A, "old"', n: 9 }),
  plot(2, 30, { town: "B", n: 10 }),
  plot(3, 5, { town: "", n: null }),
  plot(4, 1, {}),
];
const brief = (rows, by) => rows.map((row) => [row[by], row.count, row.area_grid]);
const BY_TOWN = [
  ["", 1, 25],
  ['A, "old"', 1, 400],
  ["B", 2, 1000],
  [null, 1, 1],
];

test("the command writes a row a group, and a table in the report", () => {
  const { path, text } = workspace({ "in.geojson": collection(PLOTS, UTM) });
  const flags = ["--areas", "--group-by", "N,town", "--totals", path("totals.csv"), "--report", path("report.html")];
  expect(groundgrid(["convert", path("in.geojson"), ...flags]).stderr).toMatch(/groups +4 by N, town/);
  expect(text("totals.csv").replace(/,[\d.]+(,\d+)$/gm, "$1")).toBe(
    'N,town,count,area_ell,area_grid\n9,"A, ""old""",1,400\n10,B,2,1000\n,"",1,25\n,,1,1\n',
  );
  expect(text("report.html")).toMatch(/Totals by N, town.*1,000\.00/s);
});

test("sums are those of the written values, exactly, on any number of threads and in a pipeline", async () => {
  const { path, text } = workspace();
  const input = makeParcels(22_000, path("in.geojson"));
  const options = { to: "EPSG:25830", areas: true, groupBy: "use" };
  const runs = [
    await convert(input, path("out.geojson"), { ...options, threads: 1 }),
    await convert(input, undefined, { ...options, threads: 2 }),
  ];
  const tenths = {};
  for (const {
    properties: { use, area_ell },
  } of JSON.parse(text("out.geojson")).features)
    tenths[use] = (tenths[use] ?? 0n) + BigInt(Math.round(area_ell * 1e4));
  const stream = groupTotals({ by: "use" });
  await pipeline(
    readLayer(input),
    reproject({ to: options.to }),
    recomputeAreas(),
    stream,
    writeLayer(path("again.geojson")),
  );
  expect(runs[0].groups.rows.map(({ use, area_ell }) => [use, area_ell])).toEqual(
    Object.keys(tenths)
      .sort()
      .map((use) => [use, Number(tenths[use]) / 1e4]),
  );
  expect([runs[1].groups.rows, stream.totals]).toEqual([runs[0].groups.rows, runs[0].groups.rows]);
  expect(readFileSync(path("again.geojson")).equals(readFileSync(path("out.geojson")))).toBe(true);
});

test("only written features count, and long identifiers stay apart", async () => {
  const text = collection(PLOTS.slice(0, 3), UTM)
    .replace('"n":10', '"n":9007199254740993')
    .replace('"n":10', '"n":9007199254740992');
  const { path } = workspace({ "in.geojson": text });
  const rows = async (options) =>
    (await convert(path("in.geojson"), undefined, { areas: true, ...options })).groups.rows;
  const expected = [
    [9, 1, 400],
    ["9007199254740992", 1, 900],
    ["9007199254740993", 1, 100],
  ];
  expect(brief(await rows({ groupBy: "n" }), "n")).toEqual(expected);
  expect(brief(await rows({ groupBy: "town", where: "area_grid > 100", limit: 1 }), "town")).toEqual([
    ['A, "old"', 1, 400],
  ]);
  const stream = groupTotals({ by: ["n"] });
  await pipeline(readLayer(path("in.geojson")), recomputeAreas(), stream.resume());
  expect(brief(stream.totals, "n")).toEqual(expected);
});

test("a field that no feature has is an error that names the nearest", async () => {
  const { path } = workspace({ "in.geojson": collection(PLOTS, UTM) });
  await expect(convert(path("in.geojson"), undefined, { groupBy: "twon" })).rejects.toThrow(/Did you mean "town"/);
  await expect(pipeline(readLayer(path("in.geojson")), groupTotals({ by: "twon" }).resume())).rejects.toThrow(
    /Did you mean "town"/,
  );
  expect(() => groupTotals({ by: "count" })).toThrow(/column "count" of their own/);
});

test("a batch's totals cover all its files, those of an earlier run too", async () => {
  const { path, text } = workspace({
    "a.geojson": collection(PLOTS.slice(0, 2), UTM),
    "b.geojson": collection(PLOTS.slice(2), UTM),
  });
  for (const unchanged of [0, 2]) {
    const { groups, counts } = await convertBatch([path("*.geojson")], {
      outDir: path("out"),
      areas: true,
      groupBy: "town",
      totals: path("out/totals.csv"),
    });
    expect([brief(groups.rows, "town"), counts.unchanged]).toEqual([BY_TOWN, unchanged]);
    expect(parse(text("out/totals.csv"), { columns: true })[2]).toMatchObject({
      town: "B",
      count: "2",
      area_grid: "1000",
    });
  }
});

test("an overlay's totals go by its zones", async () => {
  const zone = feature(polygon(square(499_990, 4_399_990, 15)), { soil: "clay" });
  const { path } = workspace({ "in.geojson": collection(PLOTS, UTM), "zones.geojson": collection([zone], UTM) });
  const { groups } = await overlay(path("in.geojson"), path("zones.geojson"), path("out.geojson"), {
    by: "soil",
    groupBy: "soil",
  });
  expect(brief(groups.rows, "soil")).toEqual([
    ["clay", 1, 25],
    [null, 5, 1401],
  ]);
});
