// Builds each release from this repository's history, and holds today's build to what its users wrote and stored.
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CONVERSIONS, outputOf, PIPELINES, STORED } from "../support/release.js";
import { ROOT, scratch } from "../support/run.js";

const RELEASES = ["93eb198"];

const MODULES = join(ROOT, "node_modules");
// A DBF and a zip hold the day's date, so the builds run where it is noon.
const TZ = `Etc/GMT${new Date().getUTCHours() < 12 ? "" : "+"}${new Date().getUTCHours() - 12}`;
const env = { ...process.env, TZ, PATH: [join(MODULES, ".bin"), process.env.PATH].join(delimiter) };
const COMMAND = "node node_modules/groundgrid/dist/cli/main.js";
const read = (...path) => readFileSync(join(...path), "utf8");

function shell(command, cwd, statuses = [0]) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: "utf8" });
  expect(statuses, `${command}\n${stdout}${stderr}`).toContain(status);
  return stdout;
}

/** Makes `folder` a user's project, with the release's samples, in which "groundgrid" is `build`. */
function project(folder, build, release) {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(build, join(folder, "node_modules/groundgrid"));
  symlinkSync(join(MODULES, "@types"), join(folder, "node_modules/@types"));
  symlinkSync(join(build, "dist"), join(folder, "dist"));
  cpSync(join(release, "samples"), join(folder, "samples"), { recursive: true });
  cpSync(join(ROOT, "test/support/release.ts"), join(folder, "jobs.mjs"));
  return folder;
}

/** The value of an expression in a process of its own, where `gg` is the project's groundgrid. */
function evaluate(expression, folder) {
  const program = `import { writeFileSync } from "node:fs";
    import * as gg from "groundgrid";
    import * as jobs from "./jobs.mjs";
    writeFileSync("value.json", JSON.stringify((await ${expression}) ?? null));`;
  writeFileSync(join(folder, "evaluate.mjs"), program);
  shell("node evaluate.mjs", folder);
  return JSON.parse(read(folder, "value.json"));
}

const MEASURE = /^(area_(ell|grid|gnd|ppm)|len_(ell|grid|gnd|slope)|h_mean)$/;

/** A file's text with each added measure replaced by what `take(name, digits)` returns. */
function replaceMeasures(name, bytes, take) {
  const text = bytes.toString("latin1");
  const cell = (field, value) => (MEASURE.test(field) && /\d/.test(value) ? take(field, value.trim()) : value);
  if (name.endsWith(".csv")) {
    const [header, ...rows] = text.split("\n").map((row) => row.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
    return [header, ...rows.map((row) => row.map((value, i) => cell(header[i], value)))].join("\n");
  }
  if (name.endsWith(".dbf")) {
    const fields = [["deleted", 1]];
    for (let at = 32; bytes[at] !== 13; at += 32) fields.push([text.slice(at, at + 11).split("\0")[0], bytes[at + 16]]);
    let at = bytes.readUInt16LE(8);
    let result = text.slice(0, at);
    while (at < text.length) {
      for (const [field, width] of fields) {
        result += cell(field, text.slice(at, at + width));
        at += width;
      }
    }
    return result;
  }
  return text.replace(/(?<="(\w+)\\?":)-?[\d.]+/g, (value, field) => cell(field, value));
}

/** A file without what is not promised: the advice that ends a message, and the name that Esri has since changed. */
function promised(bytes) {
  const text = bytes.toString("latin1").replaceAll("GCS_ITRF2014", "ITRF2014");
  const advice = /(?<="(?:message|reject_reason)":"(?:[^"\\]|\\.)*?\. )[A-Z](?:[^"\\]|\\.)*/g;
  return Buffer.from(/"(message|reject_reason)":/.test(text) ? text.replace(advice, "") : text, "latin1");
}

/** The files of a job's folder, with those of a zip in place of the zip. */
function filesOf(folder) {
  for (const name of readdirSync(folder))
    if (name.endsWith(".zip")) shell(`python3 -m zipfile -e ${name} . && rm ${name}`, folder);
  return readdirSync(folder);
}

/** Says where two files differ. With `slack`, an added measure may differ by one unit of its last decimal. */
function difference(name, first, second, slack) {
  if (first.equals(second)) return undefined;
  const [before, after] = [first, second].map(promised);
  const measures = [[], []];
  const decimals = {};
  const [was, is] = [before, after].map((bytes, side) =>
    slack
      ? replaceMeasures(name, bytes, (field, digits) => {
          decimals[field] = Math.max(decimals[field] ?? 0, digits.split(".")[1]?.length ?? 0);
          measures[side].push({ field, digits });
          return "#";
        })
      : bytes.toString("latin1"),
  );
  if (was !== is) {
    let at = 0;
    while (was[at] === is[at]) at++;
    const [a, b] = [was, is].map((text) => JSON.stringify(text.slice(Math.max(0, at - 60), at + 60)));
    return `${name} had ${a} and has ${b}`;
  }
  for (const [i, { field, digits }] of measures[0].entries()) {
    const other = measures[1][i].digits;
    const units = Math.round(Math.abs(digits - other) * 10 ** decimals[field]);
    if (digits !== other && units !== 1) return `${name} had ${field} ${digits} and has ${other}`;
  }
  return undefined;
}

/** A summary without what a later run may change: its time, and the files and warnings, to which it may add. */
const lasting = ({ seconds, outputs, warnings, ...rest }) => rest;

const TYPED_PROGRAM = `
import { pipeline } from "node:stream/promises";
import * as gg from "groundgrid";

const crs: gg.Crs = gg.parseCrs("EPSG:25830");
const height: gg.HeightSource = { field: "height" };
const limits: Partial<gg.Limits> = { jsonDepth: gg.DEFAULT_LIMITS.jsonDepth };
const onWarning = (warning: gg.Warning): void => console.log(warning.code, warning.message);
const onProgress = ({ features }: gg.Progress): void => console.log(features.toFixed());
const options: gg.ConvertOptions = { to: crs, areas: true, height, limits, onWarning, onProgress, onError: "skip" };
const summary: gg.Summary = await gg.convert("a.shp", "b.shp", options);
const written: number = summary.features.written;
const verdict: gg.Verification = await gg.verify("a.shp", "b.shp", { summary });
const info: gg.LayerInfo = await gg.layerInfo("a.shp");
const batch: gg.BatchSummary = await gg.convertBatch("*.shp", { outDir: "out", to: "utm" });
for (const file of batch.files) if (file.status === "failed") console.log(file.error.message);
const design: gg.Design = await gg.designGrid("a.shp", { height: { dem: "dem.tif" }, round: true });

async function* own(features: AsyncIterable<gg.Feature>): AsyncGenerator<gg.Feature> {
  for await (const feature of features) {
    const layer: gg.Layer | undefined = gg.layerOf(feature) ?? feature[gg.LAYER];
    yield { ...feature, properties: { ...feature.properties, known: layer !== undefined } };
  }
}
const common: gg.StreamOptions = { onWarning, signal: new AbortController().signal };
const reading: gg.ReadOptions = { ...common, from: crs, encoding: "utf-8", limits };
const moving: gg.ReprojectOptions = { to: "utm", densify: 100, onReject: (error) => console.log(error.code) };
const writing: gg.WriteLayerOptions = { precision: 3, overwrite: true, cutText: true };
await pipeline(gg.readLayer("a.shp", reading), gg.validate(), gg.reproject(moving), own, gg.writeLayer("b.csv", writing));
await pipeline(gg.readShapefile("a.shp"), gg.reduceDistances({ height }), gg.writeShapefile("b.shp"));
await pipeline(process.stdin, gg.parseGeoJSON(), gg.recomputeAreas({ height }), gg.stringifyGeoJSON(), process.stdout);

const point: gg.TransformedPoint = gg.transformPoint([-3.7, 40.4], { from: "EPSG:4258", to: crs });
const grid: gg.Projection = gg.createProjection({ method: "tmerc", parameters: { lon_0: 3 } }, gg.GRS80);
const { x, scale }: gg.GridPoint = grid.forward(6, 40);
const areas: gg.Areas = gg.measureArea({ type: "Polygon", coordinates: [] }, { crs, height: 1250 });
const line: gg.ReducedLine = gg.reduceObservation(new gg.SurveyGrid("EPSG:25830"), {
  start: [-5.1363, 40.2967, 1684.21],
  end: [-5.1234, 40.3098, 1521.38],
  reading: 1833.34,
});
const codeOf = (error: unknown): gg.ErrorCode => (error instanceof gg.GroundgridError ? error.code : "ABORTED");
`;

describe.each(RELEASES)("release %s", (commit) => {
  let home = "";
  let release = "";
  let old = "";
  let now = "";
  const fresh = () => project(scratch(), ROOT, release);

  beforeAll(() => {
    home = mkdtempSync(join(tmpdir(), "gg-release-"));
    release = join(home, "release");
    mkdirSync(release);
    shell(`git archive --output "${home}/release.tar" ${commit}`, ROOT);
    shell("tar -xf ../release.tar", release);
    symlinkSync(MODULES, join(release, "node_modules"));
    shell(JSON.parse(read(release, "package.json")).scripts.build, release);
    old = project(join(home, "old"), release, release);
    now = project(join(home, "now"), ROOT, release);
  });
  afterAll(() => rmSync(home, { recursive: true, force: true }));

  describe("its programs run", () => {
    const blocks = (language) =>
      ["README.md", ...readdirSync(join(release, "docs")).map((name) => `docs/${name}`)]
        .filter((page) => page.endsWith(".md"))
        .flatMap((page) => [
          ...read(release, page).matchAll(new RegExp(`^\`\`\`(?:${language})\\n(.*?)^\`\`\``, "gms")),
        ])
        .map(([, code]) => code);

    test("the JavaScript of its manual", () => {
      // A block with no import is a fragment, and a worker needs a queue and never ends.
      const examples = blocks("js|ts").filter((code) => code.includes("import ") && !code.includes("runWorker("));
      expect(examples.length).toBeGreaterThan(10);
      const polygon = "{ type: 'Polygon', coordinates: [[[4e5, 45e5], [400100, 45e5], [4e5, 4500100], [4e5, 45e5]]] }";
      const folder = fresh();
      const steps = examples.map((code, i) => {
        // Some take a polygon, a DEM or a layer of the reader's own for granted.
        const own = join(folder, `example-${i}`);
        cpSync(join(release, "samples"), code.includes('"parcels.shp"') ? own : join(own, "samples"), {
          recursive: true,
        });
        cpSync(join(release, "samples/county/dem.tif"), join(own, "terrain.tif"));
        writeFileSync(join(own, "example.mjs"), code);
        return `process.chdir(${JSON.stringify(own)}); await import("./example-${i}/example.mjs");`;
      });
      writeFileSync(join(folder, "examples.mjs"), [`globalThis.polygon = ${polygon};`, ...steps].join("\n"));
      shell("node examples.mjs", folder);
    });

    test("the commands of its manual, its samples and its demo", () => {
      const commands = blocks("sh").flatMap((code) => code.match(/(?<=^npx groundgrid ).*/gm) ?? []);
      expect(commands.length).toBeGreaterThan(7);
      const folder = fresh();
      for (const command of commands) {
        // Two pages write the same layer.
        if (/^convert .* utm\.shp/.test(command)) shell("rm -f utm.*", folder);
        shell(`${COMMAND} ${command}`, folder);
      }
      const { predemo, demo } = JSON.parse(read(release, "package.json")).scripts;
      shell(`${predemo} && ${demo}`, folder);
      for (const name of readdirSync(join(release, "samples")))
        if (name.endsWith(".mjs")) shell(`node samples/${name}`, folder);
      expect(readdirSync(join(folder, "out"))).toEqual(
        expect.arrayContaining(["report.html", "parcels.shp", "parcels-chs.geojson", "parcels-utm.shp"]),
      );
    });

    test("every export, command and flag is still there", () => {
      const kinds = "Object.fromEntries(Object.entries(gg).map(([name, value]) => [name, typeof value]))";
      expect(evaluate(kinds, now)).toMatchObject(evaluate(kinds, old));
      const commands = shell(`${COMMAND} --help`, old).match(/(?<=^ {2})(?!help|groundgrid)[a-z]+\b/gm);
      expect(commands).toContain("convert");
      for (const command of ["", ...commands]) {
        const [before, after] = [old, now].map((folder) => {
          const help = shell(`${COMMAND} ${command} --help`, folder);
          expect(help).toContain(`Usage: groundgrid ${command}`);
          return help.match(/(?<=^ {2}(?:-\w, )?)--?[\w-]+/gm);
        });
        expect(after, command).toEqual(expect.arrayContaining(before));
      }
    });

    test("a strict TypeScript program compiles, and no type has lost a member", () => {
      const types = [...read(release, "src/index.ts").matchAll(/export (type )?{([^}]+)}/g)].flatMap(
        ([, all, list]) => list.match(all ? /\w+/g : /(?<=type )\w+/g) ?? [],
      );
      expect(types).toContain("Summary");
      const folder = fresh();
      symlinkSync(release, join(folder, "node_modules/released"));
      const members = [
        'import type * as now from "groundgrid";',
        'import type * as old from "released";',
        "type None<Lost extends never> = Lost;",
        "type Codes = None<Exclude<old.ErrorCode, now.ErrorCode>>;",
        ...[...types, "GroundgridError", "PointTransformer", "SurveyGrid"].map(
          (name) => `type ${name} = None<Exclude<keyof old.${name} & string, keyof now.${name}>>;`,
        ),
      ];
      writeFileSync(join(folder, "members.mts"), members.join("\n"));
      writeFileSync(join(folder, "now.mts"), TYPED_PROGRAM);
      writeFileSync(join(folder, "old.mts"), TYPED_PROGRAM.replace('"groundgrid"', '"released"'));
      const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node";
      shell(`tsc ${flags} members.mts now.mts old.mts`, folder);
    });
  });

  test("a batch that it ran is taken over, and its state is read", () => {
    const folder = project(scratch(), release, release);
    for (const town of ["a", "b"]) cpSync(join(release, "samples"), join(folder, "in", town), { recursive: true });
    const batch = (build) => {
      const flags = "--to EPSG:25830 --areas --height field:height --registered reg_area --check";
      const extras = "--summary out/summary.json --report out/report.html --rejects out/rejects.geojson";
      shell(
        `node "${build}/dist/cli/main.js" batch "in/*/parcels.{shp,geojson}" --out-dir out ${flags} ${extras}`,
        folder,
        [3],
      );
      const files = ["report.html", "rejects.geojson", "summary.json"].map((name) => join(folder, "out", name));
      const [report, rejects, summary] = files.map((file) => read(file));
      for (const file of files) rmSync(file);
      return { report, rejects, summary: JSON.parse(summary) };
    };
    const spoilt = join(folder, "in/b/parcels.geojson");
    writeFileSync(spoilt, read(spoilt).replace("40.69033362", "95"));
    // Another version converts again, since it may correct results. It knows the outputs as its own, and needs no --overwrite.
    batch(release);
    expect(batch(ROOT).summary.counts).toMatchObject({ converted: 4, unchanged: 0, failed: 0 });

    // Under today's number, what the release kept is all that a report needs.
    rmSync(join(folder, "out"), { recursive: true });
    const manifest = join(release, "package.json");
    const released = read(manifest);
    const { version } = JSON.parse(read(ROOT, "package.json"));
    writeFileSync(manifest, JSON.stringify({ ...JSON.parse(released), version }));
    const before = batch(release);
    writeFileSync(manifest, released);
    const after = batch(ROOT);
    expect(before.summary.counts).toEqual({ converted: 4, unchanged: 0, failed: 0 });
    expect(after.summary.counts).toMatchObject({ converted: 0, unchanged: 4, failed: 0 });
    expect(after.summary.files).toMatchObject(before.summary.files.map((file) => ({ ...file, status: "unchanged" })));
    expect(after.summary.totals).toMatchObject(before.summary.totals);
    expect(after.rejects).toBe(before.rejects);
    // A parcel's reference reaches the report only through its file's digest.
    const references = (report) => [...new Set(report.match(/\b00\d-\d{5}\b/g))];
    expect(references(before.report)).not.toEqual([]);
    expect(references(after.report)).toEqual(expect.arrayContaining(references(before.report)));
  });

  describe("the same jobs", () => {
    let before = {};
    let after = {};
    beforeAll(() => {
      evaluate("jobs.writeInputs(gg)", old);
      cpSync(join(old, "in"), join(now, "in"), { recursive: true });
      [before, after] = [old, now].map((folder) => evaluate("jobs.runJobs(gg)", folder));
    });

    test("its layers and summaries open whole", () => {
      for (const { name } of STORED) writeFileSync(join(old, `${name}.json`), JSON.stringify(before[name].summary));
      const was = evaluate('jobs.openStored(gg, "../old")', old);
      const [is, verdicts] = evaluate(
        'Promise.all([jobs.openStored(gg, "../old"), jobs.verifyStored(gg, "../old")])',
        now,
      );
      for (const { name, options } of STORED) {
        expect(verdicts[name], name).toMatchObject({ ok: true, failures: [], features: { compared: 100 } });
        expect(is[name].crs, name).toBe(before[name].summary.target.definition);
        expect(is[name].epoch ?? undefined, name).toBe(options.epoch);
        expect(is[name].features, name).toHaveLength(100);
        expect(is[name].features, name).toEqual(was[name].features);
        expect(is[name].info, name).toMatchObject(lasting(was[name].info));
      }
    });

    test("the release does the jobs, and rejects and warns in each kind of stream", () => {
      const failed = [...CONVERSIONS, ...PIPELINES].filter(({ name }) => before[name].error);
      expect(failed.map(({ name }) => name)).toEqual(
        PIPELINES.filter(({ onError }) => onError === "stop").map(({ name }) => name),
      );
      const streams = PIPELINES.flatMap(({ name }) => Object.keys(before[name].rejections ?? {}));
      expect(streams).toEqual(expect.arrayContaining(["source", "validate", "utm", "areas", "sink"]));
      const warners = PIPELINES.flatMap(({ name }) => before[name].warnings ?? []).map((each) => each.split(" ")[0]);
      expect(warners).toEqual(expect.arrayContaining(["source", "utm", "sink"]));
    });

    test.each([...CONVERSIONS, ...PIPELINES].map((job) => [job.name, job]))("%s", (name, job) => {
      const [was, is] = [before[name], after[name]];
      const [from, to] = [old, now].map((folder) => join(folder, dirname(outputOf(job))));
      // Of several faults in one piece of text, the release could name a later one. The first is a file's too.
      expect(is.error).toBe(was.error && (before[name.replace(/^parse-/, "read-")] ?? was).error);
      if (was.error) return expect(readdirSync(to)).toEqual([]);
      expect(is.warnings).toEqual(expect.arrayContaining(was.warnings));
      if (job.steps) {
        const [a, b] = [was, is].map(({ rejections }) =>
          Buffer.from(JSON.stringify(Object.entries(rejections).sort())),
        );
        expect(difference("rejections", a, b, true)).toBeUndefined();
      } else {
        expect(is.summary).toMatchObject(lasting(was.summary));
        expect(is.summary.outputs).toEqual(expect.arrayContaining(was.summary.outputs));
      }
      expect(existsSync(join(old, outputOf(job)))).toBe(true);
      filesOf(to);
      for (const file of filesOf(from)) {
        const [a, b] = [from, to].map((folder) => readFileSync(join(folder, file)));
        expect(difference(file, a, b, Boolean(job.steps))).toBeUndefined();
      }
    });
  });
});
