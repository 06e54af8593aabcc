import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { describe, expect, it, onTestFinished } from "vitest";
import { convert, convertBatch } from "../../../dist/index.js";
import { namesLike } from "../../../src/io/files/listing.js";
import { replaceTogether } from "../../../src/io/files/replace.js";
import { collection, feature, point, workspace } from "../../support/layers.js";
import { groundgrid } from "../../support/run.js";

const good = collection([feature(point(1, 2), { owner: "Ana" })]);

it("makes an output's folders, and a failed run takes them away", async () => {
  const { path } = workspace({ "a.geojson": good, "bad.geojson": collection([feature(point(1, 999))]) });
  const options = { summary: path("new/logs/run.json") };
  await expect(convert(path("bad.geojson"), path("new/deep/a.ndjson"), options)).rejects.toMatchObject({
    code: "BAD_COORDINATE",
  });
  expect(existsSync(path("new"))).toBe(false);
  await convert(path("a.geojson"), path("new/deep/a.shp"), options);
  expect([existsSync(path("new/deep/a.dbf")), existsSync(options.summary)]).toEqual([true, true]);
});

describe.each([
  ["convert", (path, name) => convert(path("a.geojson"), path(`out/${name}`), { overwrite: true })],
  [
    "batch",
    (path, name) =>
      convertBatch(path("a.geojson"), { outDir: path("out"), format: name.slice(2), overwrite: true, threads: 1 }),
  ],
])("%s --overwrite", (_, run) => {
  it.each([0o600, 0o664])("keeps the mode %d", async (mode) => {
    const { path, text } = workspace({ "a.geojson": good });
    mkdirSync(path("out"));
    writeFileSync(path("out/a.ndjson"), "old");
    chmodSync(path("out/a.ndjson"), mode);
    await run(path, "a.ndjson");
    expect(text("out/a.ndjson")).toContain("Ana");
    expect(statSync(path("out/a.ndjson")).mode & 0o777).toBe(mode);
  });

  it("removes every index of the old layer, and keeps its style", async () => {
    const { path } = workspace({ "a.geojson": good });
    mkdirSync(path("out"));
    for (const ending of ["shp", "idm", "IND", "owner.atx", "ain", "aih", "fbn", "Qix", "qml", "b.owner.atx"])
      writeFileSync(path(`out/a.${ending}`), "old");
    await run(path, "a.shp");
    const left = readdirSync(path("out")).filter((name) => name.startsWith("a."));
    expect(left.map((name) => name.slice(2))).toEqual(["b.owner.atx", "cpg", "dbf", "prj", "qml", "shp", "shx"]);
  });
});

const hasOtherDevice = existsSync("/dev/shm") && statSync("/dev/shm").dev !== statSync(tmpdir()).dev;
it.runIf(hasOtherDevice)("batch replaces a file in a subfolder on another device", async () => {
  const { path, text } = workspace();
  const elsewhere = mkdtempSync("/dev/shm/gg-test-");
  onTestFinished(() => rmSync(elsewhere, { recursive: true }));
  for (const folder of ["in/sub", "out"]) mkdirSync(path(folder), { recursive: true });
  symlinkSync(elsewhere, path("out/sub"));
  writeFileSync(path("in/sub/a.geojson"), good);
  writeFileSync(path("out/sub/a.geojson"), "old");
  const run = () => convertBatch(path("in"), { outDir: path("out"), overwrite: true, threads: 1 });
  expect((await run()).counts.converted).toBe(1);
  expect(text("out/sub/a.geojson")).toContain("Ana");
  expect(readdirSync(elsewhere)).toEqual(["a.geojson"]);
  expect((await run()).counts.unchanged).toBe(1);
});

it("puts the old files back when a new one cannot be moved in", () => {
  const { path, text, folder } = workspace({ a: "old a", b: "old b", index: "old index", "new-b": "new b" });
  const files = ["a", "b"].map((name) => ({ temporary: path(`new-${name}`), target: path(name) }));
  expect(() => replaceTogether(files, [path("index")])).toThrow(/ENOENT/);
  expect(readdirSync(folder).map(text)).toEqual(["old a", "old b", "old index", "new b"]);
});

it.runIf(existsSync("/dev/fd")).each([
  ["/dev/stdout", 1],
  ["/dev/stderr", 2],
  ["/dev/fd/3", 3],
])("appends to a log that %s leads to", (name, descriptor) => {
  const { path, folder } = workspace({ "a.geojson": good, log: "earlier\n" });
  const stdio = ["ignore", "ignore", "ignore", "ignore"];
  stdio[descriptor] = openSync(path("log"), "a");
  for (const args of [
    ["convert", "a.geojson", "--overwrite"],
    ["batch", "a.geojson", "--out-dir", "out"],
  ])
    expect(groundgrid([...args, "--quiet", "--summary", name], { cwd: folder, stdio }).status).toBe(0);
  closeSync(stdio[descriptor]);
  expect(readFileSync(path("log"), "utf8")).toMatch(/^earlier\n\{\n.*\n\}\n\{\n.*\n\}\n$/s);
});

it("sees a layer's files come and go in a large folder, between two listings", () => {
  const { folder, path } = workspace(Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`${i}.shp`, ""])));
  expect(namesLike(folder, "7", ["dbf"])).toEqual(["7.shp"]);
  writeFileSync(path("7.DBF"), "");
  rmSync(path("7.shp"));
  expect(namesLike(folder, "7", ["dbf"])).toEqual(["7.DBF"]);
});
