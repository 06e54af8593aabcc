import { readdirSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep, setImmediate as turn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import { collection, feature, named, point, pointsWith, polygon, square, workspace } from "../support/layers.js";
import { SAMPLE } from "../support/parcels.js";

const { convert, readLayer, recomputeAreas, reproject, stringifyGeoJSON, writeLayer } = library;
const usage = (message) => ({ code: "BAD_OPTION", message: expect.stringMatching(message) });
const failure = (run) =>
  Promise.resolve()
    .then(run)
    .then(
      () => "no error",
      (error) => error,
    );
const all = (stream) => stream.toArray();

describe("an option", () => {
  test.each([
    [() => convert(SAMPLE, undefined, { t_srs: "EPSG:25830" }), /"t_srs".*"to"/],
    [() => convert(SAMPLE, undefined, { limits: { expansoin: 2 } }), /"expansion"/],
    [() => recomputeAreas({ areaUnits: "ha" }), /"areaUnits".*"areaUnit"/],
    [() => writeLayer("out.shp", { to: "EPSG:25830" }), /"to".*reproject\(\)/],
    [() => readLayer(SAMPLE, { input_format: "csv" }), /"inputFormat"/],
    [() => reproject({ to: "utm", onreject() {} }), /"onReject"/],
    [() => library.parseGeoJSON({ form: "EPSG:4326" }), /"from"/],
    [() => stringifyGeoJSON({ precison: 2 }), /"precision"/],
    [() => library.validate({ zzz: 1 }), /takes from, onReject, onWarning, signal/],
    [() => library.reduceDistances({ heights: 1 }), /"height"/],
    [() => library.convertBatch(SAMPLE, { outdir: "x" }), /"outDir"/],
    [() => library.verify(SAMPLE, SAMPLE, { tolerence: 1 }), /"tolerance"/],
    [() => library.layerInfo(SAMPLE, { encodings: "1252" }), /"encoding"/],
    [() => library.designGrid(SAMPLE, { methods: [] }), /"method"/],
    [() => library.reduceCsv("a.csv", "b.csv", { stakeout: true }), /"stakeOut"/],
    [() => library.transformPoint([0, 0], { from: "EPSG:4326", to: "EPSG:4258", epoc: 2020 }), /"epoch"/],
    [() => library.measureArea(null, { unit: "ha" }), /"areaUnit"/],
  ])("that is misspelt is refused, with the nearest: %#", async (run, message) => {
    expect(await failure(run)).toMatchObject(usage(message));
  });

  test("that is undefined passes, whatever its name", async () => {
    expect((await convert(SAMPLE, undefined, { t_srs: undefined, xy: undefined })).features.read).toBe(100);
  });

  test.each([
    ["convert in.shp out.csv --columns a,b", /--columns is for CSV input, and in.shp is read as shapefile/],
    ["convert *.shp out.csv --xy a,b", /--xy is for CSV input, and every input/],
    ["info in.shp --xy a,b", /--xy is for CSV/],
    ["convert in.shp out.geojson --cut-text", /--cut-text is for shapefile output/],
    ["convert in.shp --precision 2", /--precision .* there is none/],
    ["batch in.shp --out-dir out --decimal comma", /--decimal is for CSV input, and every input/],
  ])("that cannot apply is refused: %s", (command, message) => {
    const { status, stderr } = workspace(pointsWith([["n", "N", 1]], [["1"]])).run(...command.split(" "));
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  test("is named in the library's messages, and its flag in the command's", async () => {
    const { path, run } = workspace({ "my --from.csv": "x,y\n1,2\n", "out.csv": "" });
    const { message } = await failure(() => convert(path("my --from.csv")));
    expect(message).toMatch(/my --from.csv .* Pass "from", such as from: "EPSG:25830"\.$/);
    expect(run("convert", "my --from.csv").stderr).toContain("Pass --from, such as --from EPSG:25830.");
    const messages = [
      await failure(() => readLayer(SAMPLE, { limits: { featureBytes: 9 } }).toArray()),
      await failure(() => convert(SAMPLE, path("out.csv"))),
      await failure(() => convert(SAMPLE, undefined, { onError: "stop", rejects: path("r.geojson") })),
      (await convert(SAMPLE, undefined, { height: 1 })).warnings[0],
    ].map((each) => each.message);
    expect(messages).toEqual(
      [
        /"limits.featureBytes"/,
        /Pass "overwrite"/,
        /^"rejects".* onError: "skip"/,
        /^"height".*"areas", "lengths" or "measured"/,
      ].map((each) => expect.stringMatching(each)),
    );
  });
});

test("the reasons in a file of rejects name options on every thread", async () => {
  const { path, text } = workspace();
  const swapped = `${JSON.stringify(feature(point(40, 100), { pad: "x".repeat(40_000) }))}\n`;
  writeFileSync(path("in.ndjson"), swapped.repeat(700));
  await convert(path("in.ndjson"), undefined, { rejects: path("bad.ndjson"), threads: 2 });
  expect(text("bad.ndjson").match(/Pass \\"swapXy\\"/g)).toHaveLength(700);
});

test("a message about the zones of an overlay names their own option", async () => {
  const zones = Buffer.from('WKT,k\n"POLYGON ((0 0,1 0,1 1,0 0))",a\n');
  const { message } = await failure(() => library.overlay(SAMPLE, zones, undefined, { by: "k" }));
  expect(message).toMatch(/Pass "zonesFrom", such as zonesFrom: "EPSG/);
});

describe("fields of an earlier run", () => {
  const old = { area_ell: 1, area_grid: 1, area_ppm: 1, area_gnd: 1, h_mean: 1, len_grid: 1 };
  const bytes = Buffer.from(collection([feature(polygon(square(500_000, 4_500_000, 10)), old)], named("EPSG:25830")));
  const stale = (warnings) =>
    warnings
      .filter(({ code }) => code === "STALE_FIELDS")
      .flatMap(({ message }) => /: (.*?)\./.exec(message)[1].split(", "));

  test.each([
    [{ to: "EPSG:25831" }, ["area_grid", "area_ppm", "len_grid"]],
    [{ to: "EPSG:25830" }, []],
    [{ areas: true }, ["area_gnd", "h_mean"]],
    [{ to: "EPSG:4258", areas: true, height: 1 }, ["area_grid", "area_ppm", "len_grid"]],
    [{ to: "EPSG:25831", areas: true, height: 1 }, ["len_grid"]],
  ])("are named where %j leaves them stale", async ({ to, areas, height }, names) => {
    expect(stale((await convert(bytes, undefined, { to, areas, height })).warnings)).toEqual(names);
    const heard = [];
    const onWarning = (warning) => heard.push(warning);
    const stages = () =>
      [to && reproject({ to, onWarning }), areas && recomputeAreas({ height, onWarning })].filter(Boolean);
    for (const source of [readLayer(bytes), Readable.from(await readLayer(bytes).toArray())]) {
      await pipeline(source, ...stages(), all);
      expect(stale(heard.splice(0)).sort()).toEqual(names);
    }
  });
});

describe("a layer with every feature filtered out", () => {
  async function* none(features) {
    for await (const each of features) if (each.properties.never) yield each;
  }

  test.each(["parcels.shp", "parcels.geojson"])("keeps the CRS and the fields of %s", async (name) => {
    const { path } = workspace();
    const input = SAMPLE.replace("parcels.geojson", name);
    await pipeline(
      readLayer(input),
      reproject({ to: "EPSG:25830", onWarning() {} }),
      recomputeAreas(),
      none,
      writeLayer(path("out.shp")),
    );
    const [before, after] = await Promise.all([input, path("out.shp")].map((file) => library.layerInfo(file)));
    expect([after.crs.id, after.features, after.fields.map((field) => field.name)]).toEqual([
      "EPSG:25830",
      0,
      [...before.fields.map((field) => field.name), "area_ell", "area_grid", "area_ppm"],
    ]);
  });

  test("has no CRS, with a warning, where nothing tells one", async () => {
    const { folder, path, text } = workspace();
    const heard = [];
    await pipeline(Readable.from([]), writeLayer(path("out.shp"), { onWarning: ({ code }) => heard.push(code) }));
    expect([heard, readdirSync(folder).includes("out.prj")]).toEqual([["CRS_MISSING"], false]);
    await pipeline(Readable.from([]), reproject({ to: "EPSG:25830" }), writeLayer(path("utm.shp")));
    expect(text("utm.prj")).toContain("UTM_Zone_30N");
  });
});

describe("backpressure", () => {
  function counted(make) {
    const source = { made: 0 };
    source.features = (async function* () {
      while (source.made < 50_000) {
        if (source.made % 3 === 0) await turn();
        yield make(source.made++);
      }
    })();
    return source;
  }
  async function restingAt(source) {
    for (let last = -1; last !== source.made; await sleep(100)) last = source.made;
    return source.made;
  }

  test("of a slow reader of stringifyGeoJSON() reaches an async source", async () => {
    const source = counted((i) => feature(point(1, 2), { i, text: "x".repeat(1000) }));
    const stream = stringifyGeoJSON();
    const done = pipeline(source.features, stream).catch(() => {});
    for (let i = 0; i < 20; i++) await sleep(5, stream.read(100));
    expect(await restingAt(source)).toBeLessThan(200);
    stream.destroy();
    await done;
  });

  test("of an async onReject does too, and its failure ends the stream", async () => {
    const source = counted(() => feature(point(1, 200)));
    const calls = [];
    const onReject = () => new Promise((resolve, reject) => calls.push({ resolve, reject }));
    const done = failure(() => pipeline(source.features, recomputeAreas({ onReject }), all));
    await expect.poll(() => calls.length).toBe(1);
    expect([(await restingAt(source)) < 200, calls.length]).toEqual([true, 1]);
    calls[0].resolve();
    await expect.poll(() => calls.length).toBe(2);
    calls[1].reject(new Error("the log is down"));
    expect(await done).toMatchObject({ message: "the log is down" });
  });

  test("of onReject holds back a reader's end, and a writer's", async () => {
    const log = [];
    const onReject = ({ code }) => sleep(20).then(() => log.push(code));
    const mixed = [point(1, 2), { type: "Point" }, point(3, 4), polygon(square(0, 0, 1))].map((each) => feature(each));
    await pipeline(
      readLayer(Buffer.from(collection(mixed)), { onReject }),
      writeLayer(workspace().path("out.shp"), { onReject }),
    );
    expect(log).toEqual(["BAD_GEOJSON", "GEOMETRY_NOT_STORABLE"]);
  });
});

describe("a writer's fields", () => {
  const fields = [
    { name: "ref", type: "text", width: 20 },
    { name: "area", type: "number", width: 10, decimals: 2 },
    { name: "day", type: "date" },
  ];
  const row = (properties, geometry = point(1, 2)) => feature(geometry, properties);
  async function written(rows, options) {
    const { path, text } = workspace();
    const heard = [];
    const [onWarning, onReject] = [({ code }) => heard.push(code), ({ code, field }) => heard.push(field ?? code)];
    await pipeline(Readable.from(rows), writeLayer(path("out.shp"), { fields, onWarning, onReject, ...options }));
    const dbf = text("out.dbf");
    return {
      fields: (await library.layerInfo(path("out.shp"))).fields,
      body: dbf.slice(dbf.lastIndexOf("\r") + 1, -1),
      heard,
    };
  }

  test("fix each column's type and size", async () => {
    expect(await written([row({ area: 1.5, ref: 7 }), row({ ref: "b", area: 2.126, day: "2024-02-29" })])).toEqual({
      fields: [{ ...fields[0], decimals: 0 }, fields[1], { ...fields[2], width: 8, decimals: 0 }],
      body: ` ${"7".padEnd(20)}      1.50${" ".repeat(8)} ${"b".padEnd(20)}      2.1320240229`,
      heard: ["VALUE_ROUNDED"],
    });
  });

  test("refuse what does not fit", async () => {
    const rows = [
      { ref: "a" },
      { ref: "x".repeat(21) },
      { area: "big" },
      { area: 1e9 },
      { day: "soon" },
      { more: 1 },
    ].map((each) => row(each));
    const { heard, body } = await written([...rows, row({}, point(1, 2, 3)), row({}, polygon(square(0, 0, 1)))]);
    expect([heard, body.trim()]).toEqual([
      ["ref", "area", "area", "day", "more", "GEOMETRY_NOT_STORABLE", "GEOMETRY_NOT_STORABLE"],
      "a",
    ]);
  });

  test("pad and round numbers, and count text in bytes", async () => {
    const { path, text } = workspace();
    const rows = [
      { area: -7, ref: "ñ".repeat(10) },
      { area: 1234567.5, ref: "\\".repeat(20) },
      { area: 1e-7, ref: true },
      { area: null, ref: [1] },
      { area: 12345678 },
      { ref: "ñ".repeat(11) },
    ];
    const refused = [];
    const options = { fields: fields.slice(0, 2), onWarning() {}, onReject: ({ feature }) => refused.push(feature) };
    await pipeline(Readable.from(rows.map((each) => row(each))), writeLayer(path("out.csv"), options));
    const lines = [`${"ñ".repeat(10)},-7.00`, `${"\\".repeat(20)},1234567.50`, "true,0.00", "[1],"];
    expect(text("out.csv")).toBe(`x,y,ref,area\n${lines.map((line) => `1.0,2.0,${line}\n`).join("")}`);
    expect(refused).toEqual([5, 6]);
  });

  test("may be only some, or have no width", async () => {
    const found = await written([row({ n: 1, code: 12 }), row({ n: 22, code: 345 })], {
      fields: [{ name: "code", type: "text" }],
    });
    expect(found.fields).toEqual([
      { name: "code", type: "text", width: 3, decimals: 0 },
      { name: "n", type: "number", width: 2, decimals: 0 },
    ]);
  });

  test("let a table go out before its last feature has come", async () => {
    const pieces = [];
    const writer = writeLayer(new WritableStream({ write: (piece) => void pieces.push(piece) }), {
      format: "csv",
      fields,
    });
    writer.write(row({ ref: "a", area: 1 }));
    await expect.poll(() => pieces.join("")).toBe("x,y,ref,area,day\n1.0,2.0,a,1.00,\n");
    writer.destroy();
  });

  test.each(["gpkg", "parquet"])("serve a .%s too", async (extension) => {
    const path = workspace().path(`out.${extension}`);
    const rows = [row({ ref: 7, area: 1 }), row({ ref: "b", day: "2024-02-29" })];
    await pipeline(Readable.from(rows), writeLayer(path, { fields }));
    expect((await readLayer(path).toArray()).map(({ properties }) => properties)).toEqual([
      { ref: "7", area: 1, day: null },
      { ref: "b", area: null, day: "2024-02-29" },
    ]);
  });

  test("are checked at once", () => {
    for (const bad of [
      [{ name: "a", type: "string" }],
      [{ name: "a", type: "text", width: 300 }],
      [fields[0], fields[0]],
      {},
    ])
      expect(() => writeLayer("out.shp", { fields: bad })).toThrow(expect.objectContaining({ code: "BAD_OPTION" }));
    expect(() => writeLayer("out.geojson", { fields })).toThrow(/GeoJSON has none/);
  });
});
