import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { likeTest } from "../../../src/stages/select/sql/like.js";
import { parseCondition } from "../../../src/stages/select/sql/parse.js";
import { feature, point } from "../../support/layers.js";
import { plot, workspace } from "../../support/verbs.js";

const ROWS = [
  { n: 7, r: 7, s: "Vega", d: "2020-01-05", b: true },
  { n: -7, r: 2.5, s: "it's é", d: "2021-11-05", b: false },
  { n: null, r: null, s: null, d: null, b: null },
  {},
];

describe("--where", () => {
  // As ogr2ogr 3.6 answers, but for the last five, which are SQL's answers.
  test.each([
    ["n <> 7", [1]],
    ["NOT n = 7", [1, 2, 3]],
    ["S = 'VEGA'", [0]],
    ["s LIKE 'vega'", []],
    ["s ILIKE 'v%' OR n IS NULL", [0, 2, 3]],
    ["n / 2 IN (3, -3)", [0, 1]],
    ["r / 2 = 3.5", [0]],
    ["1 + n * 2 BETWEEN '10' AND 15", [0]],
    ["b", [0]],
    ["d > '2020/2/1'", [1]],
    ["s LIKE 'it''s _'", [1]],
    ["n IN (7, NULL)", [0]],
    ["n / 0 IS NULL", [0, 1, 2, 3]],
    ["b = FALSE", [1]],
  ])("%s", async (where, expected) => {
    const { run, rows } = workspace(ROWS.map((row, k) => plot(k, row)));
    const { features, warnings } = await run("in.geojson", "out.geojson", { where });
    expect((await rows("out.geojson")).map(({ k }) => k)).toEqual(expected);
    expect(features).toEqual({ read: 4, written: expected.length, rejected: 0, filtered: 4 - expected.length });
    expect(warnings.map(({ code }) => code)).toEqual(where.startsWith("NOT") ? ["NULL_UNDER_NOT"] : []);
  });

  test("tells integers apart past 2^53", async () => {
    const { at, run } = workspace([plot(0, { n: "a" }), plot(1, { n: "b" })]);
    const text = readFileSync(at("in.geojson"), "utf8");
    writeFileSync(at("in.geojson"), text.replace('"a"', "9007199254740992").replace('"b"', "9007199254740993"));
    for (const where of ["n = 9007199254740993", "n IN (1, 9007199254740993)", "n % 2 = 1"])
      expect((await run("in.geojson", undefined, { where })).features.written, where).toBe(1);
  });

  test.each([
    ["a = ", 5],
    ["a == 1", 4],
    ["a = 'x", 5],
    ["(a = 1", 7],
    ["a = 1 && b", 7],
    ["a = 1 b", 7],
    ["process.exit(1)", 8],
    ["(".repeat(5000), 202],
  ])("points at the fault in %.20s", (where, place) => {
    expect(() => parseCondition(where)).toThrow(`at character ${place}:`);
  });

  test("names the nearest field, and writes nothing", async () => {
    const { run, at } = workspace([plot(0, { use: "a" }), plot(1, { use: "b", late: 1 })]);
    await run("in.geojson", "in.shp");
    for (const input of ["in.geojson", "in.shp"]) {
      for (const options of [{ where: "k = 9 AND usee = 'a'" }, { select: "usee", limit: 1 }, { splitBy: "usee" }])
        await expect(run(input, "out.geojson", options)).rejects.toThrow('Did you mean "use"?');
      expect((await run(input, undefined, { where: "late IS NULL" })).features.written).toBe(1);
    }
    expect(() => readFileSync(at("out.geojson"))).toThrow();
  });

  test("refuses words that are used as a number", async () => {
    const { run } = workspace([plot(0, { s: "5" }), plot(1, { s: "five" })]);
    await expect(run("in.geojson", undefined, { where: "s = 5" })).rejects.toMatchObject({
      code: "BAD_FIELD",
      feature: 2,
    });
  });

  test("comes before the projection, and messages keep the file's numbers", async () => {
    const [good, bad] = [point(-3, 40), point(-3, 95)];
    const { run } = workspace(
      [bad, good, good, bad].map((each, k) => feature(each, { k })),
      "EPSG:4258",
    );
    const to = "EPSG:25830";
    expect((await run("in.geojson", "out.shp", { to, where: "k IN (1, 2)" })).features.written).toBe(2);
    await expect(run("in.geojson", undefined, { to, where: "k > 0" })).rejects.toMatchObject({ feature: 4 });
  });

  test("may name added fields, and the totals are of what is written", async () => {
    const { run, rows } = workspace([
      ...[10, 20, 30, 40].map((size, k) => plot(k, {}, size)),
      feature(point(5e5, 44e5)),
    ]);
    const { totals } = await run("in.geojson", "out.shp", {
      areas: true,
      where: "area_grid >= 400 AND (k IS NULL OR k < 3)",
    });
    expect((await rows("out.shp")).map(({ k }) => k)).toEqual([1, 2]);
    expect(totals.area_grid).toBe(1300);
  });

  test("LIKE ends on a pattern that makes a RegExp backtrack without end", () => {
    expect(likeTest(`${"%a".repeat(40)}b`)("a".repeat(5000))).toBe(false);
  });
});
