import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Bins } from "../../src/engine/split/bins.js";
import { feature, point } from "../support/layers.js";
import { COMMAND } from "../support/run.js";
import { plot, workspace } from "../support/verbs.js";

test("every value gets a safe file of its own, and the summary lists them", async () => {
  const values = [
    "../x",
    "a/b",
    "a_b",
    "a\\b",
    "CON",
    "",
    "empty",
    null,
    "null",
    "Vega",
    "vega",
    "é",
    "e\u0301",
    "a",
    "a_part2",
    "a.crs",
    "\0",
    1.5,
    "x".repeat(300),
    "x".repeat(301),
  ];
  const { at, run, rows, folder } = workspace(values.map((v, k) => plot(k, { v })));
  const { split } = await run("in.geojson", "out/p.geojson", { splitBy: "v" });
  expect(readdirSync(folder)).toEqual(["in.geojson", "out"]);
  expect(new Set(readdirSync(at("out")).map((name) => name.normalize().toLowerCase())).size).toBe(values.length);
  for (const [k, v] of values.entries()) {
    const { file, features } = split.find(({ value }) => value === (v === null ? null : String(v)));
    expect([features, await rows(`out/${file}`)]).toEqual([1, [{ k, v }]]);
    expect(file).toMatch(/^p-[\p{L}\d._-]{1,110}\.geojson$/u);
    if (["a_b", "empty", "null", "CON", 1.5].includes(v)) expect(file).toBe(`p-${v}.geojson`);
  }
});

test.each(["geojson", "ndjson.gz", "shp", "zip", "gpkg", "csv"])(
  "a part in .%s holds what --where gives",
  async (format) => {
    const { run, read } = workspace(Array.from({ length: 9 }, (_, k) => plot(k, { v: k % 2, s: "año" })));
    const options = { to: "EPSG:4258", areas: true };
    await run("in.geojson", `p.${format}`, { ...options, splitBy: "v" });
    await run("in.geojson", `one.${format}`, { ...options, where: "v = 1" });
    expect(await read(`p-1.${format}`)).toEqual(await read(`one.${format}`));
  },
);

test("Z, ids, collections and null properties come through", async () => {
  const geometries = [point(1, 2, 3), { type: "GeometryCollection", geometries: [point(1, 2)], note: { a: 1 } }, null];
  const features = geometries.map((each, id) => feature(each, id === 0 ? { v: null, deep: [{ a: 1 }] } : null, { id }));
  const { run, read } = workspace(features, "EPSG:4326");
  await run("in.geojson", "p.geojson", { splitBy: "v" });
  expect(await read("p-null.geojson")).toEqual(features);
});

test("a failure leaves none of the layers, and a skipped feature is counted", async () => {
  const { at, run, folder } = workspace([
    plot(0, { v: "a" }),
    plot(1, { v: "b", s: "x".repeat(300) }),
    plot(2, { v: "b" }),
  ]);
  await expect(run("in.geojson", "p.shp", { splitBy: "v" })).rejects.toMatchObject({
    code: "VALUE_NOT_STORABLE",
    feature: 2,
  });
  writeFileSync(at("p-b.csv"), "mine");
  await expect(run("in.geojson", "p.csv", { splitBy: "v", overwrite: false })).rejects.toMatchObject({
    code: "OUTPUT_EXISTS",
  });
  expect([readdirSync(folder), readFileSync(at("p-b.csv"), "utf8")]).toEqual([["in.geojson", "p-b.csv"], "mine"]);
  expect((await run("in.geojson", "p.shp", { splitBy: "v", onError: "skip" })).features).toMatchObject({
    written: 2,
    rejected: 1,
  });
});

test.skipIf(process.platform === "win32")("there may be more layers than file handles", { timeout: 60_000 }, () => {
  const { at, folder } = workspace(Array.from({ length: 400 }, (_, k) => plot(k, { v: k % 200 })));
  const command = `ulimit -n 100; "${process.execPath}" "${COMMAND}" convert in.geojson out/p.shp --split-by v`;
  expect(spawnSync(command, { cwd: folder, shell: true }).status).toBe(0);
  expect(readdirSync(at("out")).filter((name) => name.endsWith(".shp"))).toHaveLength(200);
});

test("bins keep their bytes in order past what memory holds", async () => {
  const bins = new Bins();
  const both = [bins.create(), bins.create()];
  const pieces = Array.from({ length: 40 }, (_, i) => Buffer.alloc(2 ** 20 + i, i));
  for (const [i, piece] of pieces.entries()) await bins.add(both[i % 2], piece);
  for (const [side, bin] of both.entries()) {
    const found = [];
    for await (const [bytes, length] of bins.read(bin)) found.push(Buffer.from(bytes.subarray(0, length)));
    expect(Buffer.concat(found).equals(Buffer.concat(pieces.filter((_, i) => i % 2 === side)))).toBe(true);
  }
  await bins.remove();
});
