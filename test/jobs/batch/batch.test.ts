import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, it } from "vitest";
import { convertBatch } from "../../../src/jobs/batch/batch.js";
import { convert } from "../../../src/jobs/convert/convert.js";
import { offTheEarth, readTree, square, squares, writeTree } from "../../support/batch.js";
import { scratch } from "../../support/run.js";

const THREE = { "a.geojson": squares(3), "north/b.geojson": squares(4, 10), "south/b.geojson": squares(5, 20) };

/** Inputs under `in`, and a `run` that converts them to `out`. */
function setUp(files = THREE) {
  const root = scratch();
  const at = (name) => join(root, name);
  writeTree(at("in"), files);
  const run = (options = {}, glob = "in/**/*") =>
    convertBatch([glob].flat().map(at), { outDir: at("out"), to: "EPSG:32630", areas: true, ...options });
  return { root, at, run };
}

const statuses = ({ files }) => files.map(({ status, error }) => error?.code ?? status);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("a batch", () => {
  it("writes what convert does, in the glob's subfolders, and sums the files", async () => {
    const { at, run } = setUp();
    const summary = await run();
    const single = [];
    for (const name of Object.keys(THREE)) {
      single.push(
        await convert(at(`in/${name}`), at("one.geojson"), { to: "EPSG:32630", areas: true, overwrite: true }),
      );
      expect(readFileSync(at(`out/${name}`))).toEqual(readFileSync(at("one.geojson")));
    }
    expect(summary.features).toEqual({ read: 12, written: 12, rejected: 0, filtered: 0 });
    expect(summary.totals.area_ell).toBeCloseTo(
      single[0].totals.area_ell + single[1].totals.area_ell + single[2].totals.area_ell,
      8,
    );
    expect(summary).toMatchObject({ target: { id: "EPSG:32630" }, warnings: [] });
    expect(summary.outputs).toEqual(Object.keys(THREE).map((name) => at(`out/${name}`)));
  });

  it("goes on past a bad file, and names it in the summary and the report", async () => {
    const { at, run } = setUp({ ...THREE, "bad.ndjson": [square(1), offTheEarth(2)] });
    const summary = await run({ summary: at("s.json"), report: at("r.html") });
    expect(summary.counts).toEqual({ converted: 3, unchanged: 0, failed: 1 });
    const error = { code: "BAD_COORDINATE", file: at("in/bad.ndjson"), feature: 2 };
    expect(JSON.parse(readFileSync(at("s.json"), "utf8")).files[1]).toMatchObject({ status: "failed", error });
    expect(readFileSync(at("r.html"), "utf8")).toMatch(/1 that failed.*bad\.ndjson, feature 2/s);
    expect(Object.keys(readTree(at("out")))).toEqual(Object.keys(THREE));
  });

  it("writes a summary and a report where every file fails", async () => {
    const { at, run } = setUp({ "a.geojson": "{", "b.shp": "" });
    expect((await run({ report: at("r.html"), rejects: at("r.geojson") })).counts.failed).toBe(2);
    expect(JSON.parse(readFileSync(at("r.geojson"), "utf8")).features).toEqual([]);
  });

  it.each(["rejects.geojson", "rejects.ndjson"])("gathers the rejects of old and new runs in %s", async (name) => {
    const { at, run } = setUp({ "a.ndjson": [square(1), offTheEarth(2)], "b.ndjson": squares(2) });
    await run({ rejects: at(name) });
    writeTree(at("in"), { "c.ndjson": [offTheEarth(7)] });
    const summary = await run({ rejects: at(name) });
    expect(statuses(summary)).toEqual(["unchanged", "unchanged", "converted"]);
    const text = readFileSync(at(name), "utf8");
    const features = name.endsWith("geojson") ? JSON.parse(text).features : text.trim().split("\n").map(JSON.parse);
    expect(features.map(({ properties }) => properties)).toMatchObject([
      { number: 2, reject_file: at("in/a.ndjson"), reject_feature: 2 },
      { number: 7, reject_file: at("in/c.ndjson"), reject_feature: 1 },
    ]);
    expect(summary.warnings.find(({ code }) => code === "BAD_COORDINATE")).toMatchObject({ count: 2, features: [] });
  });

  it("fails a file that changes while it is being read", async () => {
    const { at, run } = setUp({ "a.geojson": squares(1), "b.ndjson": squares(50) });
    const running = run({ threads: 1 });
    const writer = setInterval(() => appendFileSync(at("in/b.ndjson"), "\n"), 0);
    const summary = await running.finally(() => clearInterval(writer));
    expect(statuses(summary)).toEqual(["converted", "IO_ERROR"]);
  });

  it("says when files end on different grids", async () => {
    const { run } = setUp({ "a.geojson": [square(0, -4.5)], "b.geojson": [square(0, 2)] });
    const summary = await run({ to: "utm" });
    expect(summary.target.name).toBe("2 different CRSs");
    expect(summary.warnings).toMatchObject([
      { code: "TARGETS_DIFFER", message: expect.stringMatching(/32630.*a\.geojson.*32631.*b\.geojson/) },
    ]);
  });

  it("says when files are moved by different operations", async () => {
    const place = (coordinates) => [{ ...square(0), geometry: { type: "Point", coordinates } }];
    const { run } = setUp({ "denmark.geojson": place([9.5, 56]), "spain.geojson": place([-4.5, 40.5]) });
    const options = { from: "EPSG:4230", to: "EPSG:4326" };
    expect(codes(await run(options))).toContain("OPERATIONS_DIFFER");
    expect(codes(await run({ ...options, operation: "EPSG:1133" }))).not.toContain("OPERATIONS_DIFFER");
  });

  it.each([
    [{ to: "EPSG:1" }, "CRS_UNKNOWN"],
    [{ format: "kml" }, "BAD_OPTION"],
    [{ format: "shp.gz" }, "BAD_OPTION"],
    [{ threads: 0 }, "BAD_OPTION"],
    [{ precision: 99 }, "BAD_OPTION"],
    [{ sigma: Number.NaN }, "BAD_OPTION"],
    [{ splitBytes: 5 }, "BAD_OPTION"],
    [{ outDir: undefined }, "BAD_OPTION"],
    [{ height: { dem: "absent.tif" } }, "FILE_NOT_FOUND"],
    [{ summary: "package.json/s.json" }, "FILE_NOT_FOUND"],
  ])("refuses %o once, and writes no output", async (options, code) => {
    const { at, run } = setUp();
    await expect(run(options)).rejects.toMatchObject({ code });
    expect(existsSync(at("out/a.geojson"))).toBe(false);
  });
});

describe("the inputs of a batch", () => {
  it("are found in any case, from folders and lists too", async () => {
    const { at, run } = setUp({ "x [1]/A.GEOJSON": squares(1), "y/b.ndjson": squares(1), "y/notes.txt": "" });
    const summary = await run({ format: "ndjson.gz" }, ["in/x [1]/*.geojson", "in/y", "in/y/b.ndjson"]);
    expect(Object.keys(readTree(at("out")))).toEqual(["x [1]/A.ndjson.gz", "y/b.ndjson.gz"]);
    expect(summary.warnings[0]).toMatchObject({
      code: "FILES_PASSED_OVER",
      message: expect.stringMatching(/notes\.txt/),
    });
    await expect(run({}, ["in/y", "in/*.shp"])).rejects.toMatchObject({ code: "FILE_NOT_FOUND" });
  });

  it.each(["a.ndjson", "A.json"])("may not share an output, as a.geojson and %s would", async (name) => {
    const { at, run } = setUp({ "a.geojson": squares(1), [name]: squares(1) });
    await expect(run({ format: "shp" })).rejects.toMatchObject({
      code: "BAD_OPTION",
      message: expect.stringMatching(/would both be/),
    });
    expect(existsSync(at("out"))).toBe(false);
  });

  it("are never replaced, even through a link", async () => {
    const { at, run } = setUp();
    symlinkSync(at("in"), at("link"));
    for (const outDir of [at("in"), at("link")])
      await expect(run({ outDir, overwrite: true })).rejects.toMatchObject({ code: "OUTPUT_IS_INPUT" });
  });

  it.each(["in", "in/out"])("leave out what a run wrote to %s", async (folder) => {
    const { at, run } = setUp();
    const options = { outDir: at(folder), format: "shp", summary: at("in/summary.json") };
    await run(options);
    expect(await run(options)).toMatchObject({ counts: { converted: 0, unchanged: 3, failed: 0 }, warnings: [] });
  });
});

describe("a second run", () => {
  it("redoes nothing, and its summary and report still cover every file", async () => {
    const { at, run } = setUp();
    const first = await run({ report: at("out/r.html") });
    const before = readTree(at("out"));
    const second = await run({ report: at("out/r.html"), threads: 1, overwrite: true });
    expect(second.counts).toEqual({ converted: 0, unchanged: 3, failed: 0 });
    expect([second.features, second.totals, second.outputs]).toEqual([first.features, first.totals, first.outputs]);
    expect(readTree(at("out"))).toEqual(before);
  });

  it("redoes a changed input, and a missing or altered output", async () => {
    const { at, run } = setUp({ ...THREE, "z.geojson": squares(1) });
    await run();
    writeTree(at("in"), { "a.geojson": squares(9) });
    rmSync(at("out/north/b.geojson"));
    appendFileSync(at("out/south/b.geojson"), "\n");
    const summary = await run();
    expect(statuses(summary)).toEqual(["converted", "converted", "converted", "unchanged"]);
    expect(summary.features.written).toBe(19);
    expect(summary.warnings).toMatchObject([
      { code: "OUTPUT_ALTERED", message: expect.stringMatching(/again: \S+south.b\.geojson\.$/) },
    ]);
  });

  it("notices a sidecar that is replaced with its size and date, or removed, but not a spatial index", async () => {
    const { at, run } = setUp();
    await convert(at("in/a.geojson"), at("in/a.shp"));
    utimesSync(at("in/a.dbf"), 1e9, 1e9);
    const again = async () => statuses(await run({}, "in/*.shp"))[0];
    await again();
    writeFileSync(at("in/a.qix"), "");
    expect(await again()).toBe("unchanged");
    writeFileSync(at("in/a.dbf"), readFileSync(at("in/a.dbf")));
    utimesSync(at("in/a.dbf"), 1e9, 1e9);
    expect(await again()).toBe("converted");
    rmSync(at("in/a.cpg"));
    expect(await again()).toBe("converted");
  });

  it("notices other options, and a change in a file that they name", async () => {
    const { at, run } = setUp();
    const converted = async (options) => (await run({ to: at("grid.txt"), ...options })).counts.converted;
    writeFileSync(at("grid.txt"), "EPSG:32630");
    expect(await converted({ lengths: true, precision: 2 })).toBe(3);
    expect(await converted({ precision: 2, lengths: true, check: undefined })).toBe(0);
    expect(await converted({})).toBe(3);
    writeFileSync(at("grid.txt"), "EPSG:32629");
    expect(await converted({})).toBe(3);
    expect(await converted({ report: at("r.html") })).toBe(3);
    expect(await converted({})).toBe(0);
  });

  it("leaves no part, CRS record or index of the earlier shapefile", async () => {
    const { at, run } = setUp({ "a.geojson": squares(20) });
    await run({ format: "shp", partBytes: 2000, to: "+proj=chs_tm +lon_0=-4.5 +h_0=1000" });
    expect(Object.keys(readTree(at("out")))).toEqual(expect.arrayContaining(["a_part2.shp", "a.crs.json"]));
    writeFileSync(at("out/a.qix"), "");
    await run({ format: "shp" });
    expect(Object.keys(readTree(at("out")))).toEqual(["a.cpg", "a.dbf", "a.prj", "a.shp", "a.shx"]);
  });

  it("replaces nobody else's files without overwrite", async () => {
    const { at, run } = setUp();
    const theirs = { "a.dbf": "theirs", "north/b.shp": "theirs", "s.json": "theirs" };
    writeTree(at("out"), theirs);
    await expect(run({ summary: at("out/s.json") })).rejects.toMatchObject({ code: "OUTPUT_EXISTS" });
    expect(statuses(await run({ format: "shp" }))).toEqual(["OUTPUT_EXISTS", "OUTPUT_EXISTS", "converted"]);
    expect(readTree(at("out"))).toMatchObject(theirs);
    expect(statuses(await run({ format: "shp", overwrite: true }))).toEqual(["converted", "converted", "unchanged"]);
  });

  it("does not replace the output of another input of the same name", async () => {
    const { run } = setUp();
    await run({}, "in/north/*");
    expect(statuses(await run({}, "in/south/*"))).toEqual(["OUTPUT_EXISTS"]);
  });

  it("warns of outputs whose inputs have failed or gone", async () => {
    const { at, run } = setUp();
    await run();
    writeTree(at("in"), { "a.geojson": "{" });
    rmSync(at("in/south/b.geojson"));
    expect((await run()).warnings).toMatchObject([
      { code: "OUTPUT_STALE", message: expect.stringMatching(/a\.geojson, \S+south/) },
    ]);
  });

  it("follows a project that has moved", async () => {
    const { root, run } = setUp();
    await run();
    const moved = join(scratch(), basename(root));
    renameSync(root, moved);
    const summary = await convertBatch(join(moved, "in"), {
      outDir: join(moved, "out"),
      to: "EPSG:32630",
      areas: true,
    });
    expect(summary.counts.unchanged).toBe(3);
  });
});

describe("the state", () => {
  it("survives a last line that was cut short, and does not grow from run to run", async () => {
    const { at, run } = setUp();
    await run({ report: at("r.html") });
    const journal = at("out/.groundgrid/state.ndjson");
    appendFileSync(journal, '\n{"output":"a.geojson","fil');
    for (const precision of [1, 2, 3])
      expect((await run({ precision, report: at("r.html") })).counts.converted).toBe(3);
    await run({ precision: 3 });
    expect(readFileSync(journal, "utf8").trim().split("\n")).toHaveLength(5);
    expect(readdirSync(at("out/.groundgrid"), { recursive: true })).toHaveLength(5);
  });

  it("is refused if it is of a later version", async () => {
    const { at, run } = setUp();
    writeTree(at("out"), { ".groundgrid/state.ndjson": '{"version":2}' });
    await expect(run()).rejects.toMatchObject({ code: "NEWER_FORMAT" });
  });

  it("keeps a second batch out, until the first has been silent for long", async () => {
    const { at, run } = setUp();
    writeTree(at("out"), { ".groundgrid/lock": "7 elsewhere" });
    await expect(run()).rejects.toMatchObject({
      message: expect.stringMatching(/Another batch \(process 7 on elsewhere\)/),
    });
    utimesSync(at("out/.groundgrid/lock"), 1e9, 1e9);
    expect((await run()).counts.converted).toBe(3);
  });

  it("keeps what an aborted run had finished", async () => {
    const { run } = setUp();
    const stop = new AbortController();
    const aborted = run({ threads: 1, signal: stop.signal, onProgress: () => stop.abort() });
    await expect(aborted).rejects.toMatchObject({ code: "ABORTED" });
    expect((await run()).counts).toEqual({ converted: 2, unchanged: 1, failed: 0 });
  });
});
