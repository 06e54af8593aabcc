import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { linkSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { collection, feature, point, polygon, shape, shapefile, square, workspace } from "../../support/layers.js";
import { makeParcels, SAMPLE } from "../../support/parcels.js";
import { COMMAND, ROOT } from "../../support/run.js";

const JOB = ["--to", "EPSG:25830", "--areas", "--height", "field:height"];
const hashOf = (path) => createHash("sha1").update(readFileSync(path)).digest("hex");
const stateOf = (folder) => Object.fromEntries(readdirSync(folder).map((name) => [name, hashOf(join(folder, name))]));

/** Runs a module against the built library, and returns what it prints as JSON. */
function script(folder, body) {
  const source = `import * as groundgrid from ${JSON.stringify(join(ROOT, "dist/index.js"))};\n${body}`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", source], {
    cwd: folder,
    encoding: "utf8",
    timeout: 100_000,
  });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

describe("threads", () => {
  test("every file is the same, byte for byte, for any number of them", () => {
    const { path, run, text } = workspace();
    makeParcels(45_000, path("in.geojson"));
    writeFileSync(path("in.geojson"), text("in.geojson").replace(/"height":7\d\d\.11,/g, '"height":null,'));
    const outputs = (input, extension, threads) => {
      const flags = [
        ...JOB,
        "--threads",
        threads,
        "--rejects",
        "bad.ndjson",
        "--summary",
        "summary.json",
        "--overwrite",
      ];
      expect(run("convert", input, `out.${extension}`, ...flags).status).toBe(3);
      const summary = { ...JSON.parse(text("summary.json")), seconds: 0 };
      return [summary, ...[...summary.outputs, "bad.ndjson"].map((name) => hashOf(path(name)))];
    };
    expect(run("convert", "in.geojson", "in.shp").status).toBe(0);
    for (const extension of ["geojson", "shp"]) {
      expect(outputs(`in.${extension}`, extension, "3")).toEqual(outputs(`in.${extension}`, extension, "1"));
    }
  });

  test("a small file starts none, and an aborted run leaves none", () => {
    const { path, folder } = workspace();
    makeParcels(45_000, path("in.geojson"));
    const result = script(
      folder,
      `let [started, running] = [0, 0];
      process.on("worker", (worker) => { started++; running++; worker.on("exit", () => running--); });
      await groundgrid.convert(${JSON.stringify(SAMPLE)}, undefined, { areas: true, threads: 4 });
      const small = started;
      const controller = new AbortController();
      const onProgress = ({ features }) => features > 30000 && controller.abort();
      const { code } = await groundgrid.convert("in.geojson", "out.geojson", { threads: 2, signal: controller.signal, onProgress }).catch((error) => error);
      console.log(JSON.stringify({ small, started, running, code }));`,
    );
    expect(result).toEqual({ small: 0, started: 1, running: 0, code: "ABORTED" });
    expect(readdirSync(folder)).toEqual(["in.geojson"]);
  });
});

describe("--on-error skip", () => {
  const good = feature(polygon(square(3, 0, 0.001)), { h: 5 });
  const far = feature(polygon(square(93, 0, 0.001)), { h: 5, name: "far" });
  const lines = [
    good,
    far,
    '{"type":"Feature",oops',
    feature(good.geometry, { h: null }),
    good,
    feature({ type: "Circle" }, { name: "odd" }),
  ];
  const files = {
    "in.ndjson": lines.map((line) => (typeof line === "string" ? line : JSON.stringify(line))).join("\n"),
  };
  const flags = ["--to", "EPSG:32631", "--areas", "--height", "field:h"];

  test("sends each bad feature, as it came and with its reason, to the rejects, and exits 3", () => {
    const { run, text } = workspace(files);
    expect(
      run(
        "convert",
        "in.ndjson",
        "out.geojson",
        ...flags,
        "--on-error",
        "skip",
        "--rejects",
        "bad.geojson",
        "--summary",
        "s.json",
      ).status,
    ).toBe(3);
    expect(JSON.parse(text("s.json")).features).toEqual({ read: 6, written: 2, rejected: 4, filtered: 0 });
    expect(JSON.parse(text("out.geojson")).features).toHaveLength(2);
    expect(JSON.parse(text("bad.geojson")).features).toMatchObject([
      { geometry: far.geometry, properties: { name: "far", reject_feature: 2, reject_code: "OUT_OF_DOMAIN" } },
      { geometry: null, properties: { reject_feature: 3, reject_code: "BAD_JSON", reject_text: lines[2] } },
      { geometry: good.geometry, properties: { reject_feature: 4, reject_code: "HEIGHT_MISSING" } },
      {
        geometry: null,
        properties: { name: "odd", reject_feature: 6, reject_reason: expect.stringContaining("Circle") },
      },
    ]);
  });

  test("without it, the first bad feature ends the run", () => {
    expect(workspace(files).run("convert", "in.ndjson", "out.geojson", ...flags)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: in.ndjson, feature 2: /),
    });
  });

  test("a damaged shape keeps its row", () => {
    const damaged = shape(3, [
      [
        [0, 0],
        [1, 1],
      ],
    ]);
    damaged.writeInt32LE(2 ** 30, 40);
    const { run, read } = workspace(
      shapefile([
        damaged,
        shape(3, [
          [
            [0, 0],
            [1, 1],
          ],
        ]),
      ]),
    );
    expect(run("convert", "in.shp", "out.shp", "--rejects", "bad.geojson").status).toBe(3);
    expect([read("out.shp").properties, read("bad.geojson").properties]).toMatchObject([
      [{ n: 2 }],
      [{ n: 1, reject_code: "BAD_SHAPEFILE" }],
    ]);
  });
});

test("a warning is counted and sampled", () => {
  const unclosed = feature(polygon(square(0, 0, 3).slice(1), square(1, 1, 1).slice(1)));
  const { convert, text } = workspace({ "in.geojson": collection(Array(9000).fill(unclosed)) });
  const { stderr } = convert("in.geojson", "--summary", "s.json");
  expect(stderr.match(/warning.*/g)).toEqual([expect.stringContaining("(9,000 features: 1, 2, 3, 4, 5, …)")]);
  expect(JSON.parse(text("s.json")).warnings).toMatchObject([
    { code: "RING_CLOSED", count: 9000, features: [1, 2, 3, 4, 5] },
  ]);
});

describe("what is there already", () => {
  test("is kept without --overwrite, even a lone sidecar", () => {
    const { run, folder } = workspace({ "out.geojson": "mine", "out.dbf": "mine" });
    const before = stateOf(folder);
    for (const output of ["out.geojson", "out.shp"])
      expect(run("convert", SAMPLE, output)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining("--overwrite"),
      });
    expect(stateOf(folder)).toEqual(before);
  });

  test("is never the input, by any name", () => {
    const { run, path, folder } = workspace({ ...shapefile([shape(1, [[[1, 2]]])]), "in.geojson": collection([]) });
    symlinkSync("in.geojson", path("link.geojson"));
    linkSync(path("in.dbf"), path("hard.dbf"));
    const before = stateOf(folder);
    for (const args of [
      ["in.shp", "./in.shp"],
      ["in.geojson", "link.geojson"],
      ["in.shp", "hard.shp"],
      ["in.geojson", "--summary", "in.geojson"],
    ]) {
      expect(run("convert", ...args, "--overwrite").stderr).toContain("OUTPUT_IS_INPUT");
    }
    expect(stateOf(folder)).toEqual(before);
  });
});

describe.each(["out.geojson", "out.shp", "out.zip"])("a run to %s that is stopped", (output) => {
  /** A run that waits on its standard input with its output half written, over an earlier output. */
  async function halfway() {
    const space = workspace();
    const input = readFileSync(makeParcels(3000, space.path("in.geojson")));
    rmSync(space.path("in.geojson"));
    space.convert(SAMPLE, output, ...JOB);
    const before = stateOf(space.folder);
    const env = { ...process.env, TMPDIR: space.folder };
    const child = spawn(process.execPath, [COMMAND, "convert", "-", output, ...JOB, "--overwrite"], {
      cwd: space.folder,
      env,
    });
    // Enough that a run which must survey its input first has begun to keep it in a file.
    const features = input.subarray(input.indexOf("\n"), input.lastIndexOf("\n]"));
    child.stdin.on("error", () => {}).write(input.subarray(0, input.indexOf("\n")));
    for (let i = 0; i < 4; i++) child.stdin.write(Buffer.concat([features, Buffer.from(",")]));
    while (!readdirSync(space.folder).some((name) => name.endsWith(".tmp"))) await sleep(20);
    return { ...space, child, before };
  }

  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("by %s leaves the earlier output, and nothing else", async (signal, code) => {
    const { child, folder, before } = await halfway();
    child.kill(signal);
    expect((await once(child, "exit"))[0]).toBe(code);
    expect(stateOf(folder)).toEqual(before);
  });

  test("by SIGKILL leaves the earlier output, and the next run clears up", async () => {
    const { child, folder, path, before, convert } = await halfway();
    child.kill("SIGKILL");
    await once(child, "exit");
    for (const [name, hash] of Object.entries(before)) expect(hashOf(path(name))).toBe(hash);
    convert(SAMPLE, output, ...JOB, "--overwrite");
    expect(readdirSync(folder)).toEqual(Object.keys(before));
  });

  test("by a full disk leaves the earlier output, and says so", () => {
    const { folder, path, convert } = workspace();
    makeParcels(3000, path("in.geojson"));
    convert(SAMPLE, output);
    const before = stateOf(folder);
    // A limit on the size of files fails a write as a full disk does, and needs no privilege.
    const command = `trap '' XFSZ; ulimit -f 400; exec "$0" "$1" convert in.geojson ${output} --overwrite`;
    const result = spawnSync("sh", ["-c", command, process.execPath, COMMAND], {
      cwd: folder,
      encoding: "utf8",
      env: { ...process.env, TMPDIR: folder },
    });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^error: .*DISK_FULL\]\n$/) });
    expect(stateOf(folder)).toEqual(before);
  });
});

test("a closed pipe ends the run with one line, and no summary that says it was whole", async () => {
  const { folder, path } = workspace();
  makeParcels(5000, path("in.geojson"));
  const child = spawn(process.execPath, [COMMAND, "convert", "in.geojson", "-", "--summary", "s.json"], {
    cwd: folder,
  });
  child.stdout.once("data", () => child.stdout.destroy());
  const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  expect([code, stderr.join("")]).toEqual([1, expect.stringMatching(/^error: .*OUTPUT_CLOSED\]\n$/)]);
  expect(readdirSync(folder)).toEqual(["in.geojson"]);
});

test("a named pipe is written through, not replaced", async () => {
  const { folder, path } = workspace();
  spawnSync("mkfifo", [path("out.geojson")]);
  const child = spawn(process.execPath, [COMMAND, "convert", SAMPLE, "out.geojson"], { cwd: folder });
  expect(JSON.parse(readFileSync(path("out.geojson"), "utf8")).type).toBe("FeatureCollection");
  expect([(await once(child, "exit"))[0], statSync(path("out.geojson")).isFIFO()]).toEqual([0, true]);
});

describe("precision", () => {
  const files = { "in.geojson": collection([feature(point(3.123456789012345, 0.30000000000000004, 1 / 3))]) };
  const position = (...flags) => workspace(files).read("in.geojson", ...flags).geometries[0].coordinates;

  test("coordinates that no stage moved keep their value", () => {
    for (const flags of [[], ["--to", "EPSG:4326", "--areas"]])
      expect(position(...flags)).toEqual([3.123456789012345, 0.30000000000000004, 1 / 3]);
  });

  // echo 3.123456789012345 0.30000000000000004 | proj -f %.7f +proj=utm +zone=31 +ellps=WGS84
  test("projected ones get 4 decimals, or what is asked", () => {
    expect(position("--to", "EPSG:32631")).toEqual([513737.4733, 33159.0944, 1 / 3]);
    expect(position("--to", "EPSG:32631", "--precision", "0")).toEqual([513737, 33159, 1 / 3]);
    expect(position("--to", "EPSG:32631", "--precision", "full")[0]).toBeCloseTo(513737.4732786, 6);
  });
});
