import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { convertBatch, overlay, verify } from "../../../src/index.js";
import { feature, point, polygon, square } from "../../support/layers.js";
import { groundgrid } from "../../support/run.js";
import { plot, workspace } from "../../support/verbs.js";

const plots = (count) => Array.from({ length: count }, (_, k) => plot(k, { use: k % 3 ? "viña" : "monte", n: k / 2 }));
const FORMATS = ["geojson", "shp", "csv", "gpkg"];

describe("--select", () => {
  test.each(FORMATS)("keeps, orders and renames the fields of a .%s, in every format", async (from) => {
    const { run, rows } = workspace(plots(3));
    await run("in.geojson", `a.${from}`);
    for (const to of FORMATS) {
      await run(`a.${from}`, `b.${to}`, { select: "k=use,use=k", where: "n > 0.5", areas: true });
      const [row, ...more] = await rows(`b.${to}`);
      expect([Object.entries(row).slice(0, 2), Object.keys(row)[2], more], to).toEqual([
        [
          ["k", "viña"],
          ["use", 2],
        ],
        "area_ell",
        [],
      ]);
    }
  });

  test("refuses one name for two fields", async () => {
    await expect(workspace([]).run("in.geojson", undefined, { select: "a,a=b" })).rejects.toThrow("two fields");
  });
});

describe("--limit", () => {
  test("stops at the same feature on any number of threads, and before a cut in the file", async () => {
    const { at, run, rows } = workspace(plots(12_000));
    writeFileSync(at("in.geojson"), readFileSync(at("in.geojson")).subarray(0, -500));
    for (const threads of [1, 2]) {
      const { features, totals } = await run("in.geojson", "out.shp", {
        where: "use = 'monte'",
        limit: 2000,
        areas: true,
        threads,
      });
      expect(features).toEqual({ read: 5998, written: 2000, rejected: 0, filtered: 3998 });
      expect(totals.area_grid).toBe(200_000);
      expect((await rows("out.shp")).at(-1).k).toBe(5997);
    }
  });

  test("counts what is written, and sees no fault past it", async () => {
    const bad = feature({ type: "Point", coordinates: "?" });
    const { run } = workspace([plot(0), bad, plot(2), bad, plot(4)]);
    expect((await run("in.geojson", "a.shp", { limit: 1 })).features.read).toBe(1);
    expect((await run("in.geojson", "a.shp", { limit: 2, onError: "skip" })).features).toMatchObject({
      read: 3,
      rejected: 1,
    });
    await expect(run("in.geojson", "a.shp", { limit: 2 })).rejects.toMatchObject({ feature: 2 });
  });
});

test("a layer with nothing left has its CRS and its fields", async () => {
  const { run, at } = workspace(plots(2));
  for (const options of [{ where: "k < 0" }, { limit: 0 }]) {
    await run("in.geojson", "out.shp", { ...options, to: "utm", select: "use" });
    expect(readFileSync(at("out.dbf"), "latin1")).toContain("use");
    expect(readFileSync(at("out.prj"), "utf8")).toContain("30N");
  }
});

test("a shapefile takes the type of what is left", async () => {
  const { run, read } = workspace([...plots(3), feature(point(5e5, 44e5), { k: 9 })]);
  await run("in.geojson", "out.shp", { where: "k = 9" });
  expect((await read("out.shp")).map(({ geometry }) => geometry.type)).toEqual(["Point"]);
});

test("--bbox spans the antimeridian, and refuses other boxes that are inside out", async () => {
  const { run, rows } = workspace(
    [175, -175, 0].map((x) => feature(point(x, 1), { x })),
    "EPSG:4326",
  );
  await run("in.geojson", "out.geojson", { bbox: [170, 0, -170, 2] });
  expect(await rows("out.geojson")).toEqual([{ x: 175 }, { x: -175 }]);
  await expect(run("in.geojson", undefined, { bbox: [2, 0, 1, 2] })).rejects.toThrow("minimum");
});

test("turf is loaded by --intersects alone", () => {
  const { at, folder, write } = workspace(plots(3));
  write("zone.geojson", [feature(polygon(square(500_105, 4_400_005, 20)))]);
  const hooks =
    "export function resolve(name, from, next) { if (name === '@turf/turf') throw Error('turf!'); return next(name, from); }";
  writeFileSync(at("hooks.mjs"), hooks);
  writeFileSync(at("first.mjs"), "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);");
  const env = { ...process.env, NODE_OPTIONS: `--import ${at("first.mjs")}` };
  const run = (flags, options) =>
    groundgrid(["convert", "in.geojson", ...flags.split(" ")], { cwd: folder, ...options }).stderr;
  expect(run("--where k>0 --bbox 0,0,500105,5000000 --select k", { env })).toContain("1 measured");
  expect(run("--intersects zone.geojson", { env })).toContain("turf!");
  expect(run("--intersects zone.geojson")).toContain("1 measured, 0 rejected, 2 filtered out");
});

test("an overlay's parts are chosen by their zone and share", async () => {
  const { at, write, rows } = workspace(plots(3));
  write("zones.geojson", [feature(polygon(square(500_008, 4_399_000, 2000)), { zone: "A" })]);
  const options = { by: "zone", where: "k < 2 AND share > 0.1", select: "k", limit: 1 };
  await overlay(at("in.geojson"), at("zones.geojson"), at("out.shp"), {
    ...options,
    where: `${options.where} AND zone = 'A'`,
  });
  expect(await rows("out.shp")).toMatchObject([{ k: 0, zone: "A", area_grid: 20 }]);
});

test("a batch chooses and splits each file", async () => {
  const { at, write, rows } = workspace(plots(4));
  write("more.geojson", plots(1));
  const options = { outDir: at("out"), where: "k <> 1", splitBy: "use", sourceField: "file" };
  expect((await convertBatch(at("*.geojson"), options)).features).toEqual({
    read: 5,
    written: 4,
    rejected: 0,
    filtered: 1,
  });
  expect(readdirSync(at("out")).filter((name) => name[0] !== ".")).toEqual([
    "in-monte.geojson",
    "in-viña.geojson",
    "more-monte.geojson",
  ]);
  expect(await rows("out/in-viña.geojson")).toMatchObject([{ k: 2, file: "in.geojson" }]);
  expect((await convertBatch(at("*.geojson"), options)).counts.unchanged).toBe(2);
});

describe("verify", () => {
  test.each(FORMATS)("understands a filtered run to .%s from its summary", async (format) => {
    const { at, run } = workspace(plots(1500));
    const output = `out.${format}`;
    const options = { where: "k % 600 = 1", select: "cover=use,k", limit: 2, areas: true };
    const summary = await run("in.geojson", output, options);
    expect(await verify(at("in.geojson"), at(output), { summary })).toMatchObject({
      failures: [],
      features: { input: 602, compared: 2, filtered: 600 },
    });
    await run("in.geojson", output, { ...options, where: "k % 600 = 2" });
    expect((await verify(at("in.geojson"), at(output), { summary })).ok).toBe(false);
  });

  test.each([{ splitBy: "use" }, { sourceField: "file" }, { areas: true, where: "area_ell > 1" }])(
    "says that it cannot check %o",
    async (options) => {
      const { at, run } = workspace(plots(2));
      const summary = await run("in.geojson", "out.geojson", options);
      await expect(verify(at("in.geojson"), at("out.geojson"), { summary })).rejects.toThrow("cannot check");
    },
  );
});
