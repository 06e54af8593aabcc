import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { checkJob, JOB_VERSION, newName, RELEASE } from "../../../src/jobs/batch/job.js";
import { runJob } from "../../../src/jobs/batch/run-job.js";
import { convertFile } from "../../../src/jobs/batch/steps.js";
import { convert } from "../../../src/jobs/convert/convert.js";
import { offTheEarth, readTree, square, squares, writeTree } from "../../support/batch.js";
import { scratch } from "../../support/run.js";

const asJson = (value) => JSON.parse(JSON.stringify(value));

function jobFor(input, output, options = {}, extras = []) {
  const work = join(scratch(), ".groundgrid", "work", newName());
  mkdirSync(work, { recursive: true });
  return { version: JOB_VERSION, release: RELEASE, input, work, output, options, extras };
}

/** Runs a file's jobs as a queue would hand them over, and each of them twice. */
async function inRanges(job, ranges) {
  const kinds = [];
  async function run(each) {
    kinds.push(each.step.kind);
    await runJob(checkJob(asJson(each)), 1);
    return asJson(await runJob(checkJob(asJson(each)), 1));
  }
  const result = await convertFile({ run }, job, ranges);
  return { ...result, kinds, place: join(job.work, result.name ?? "") };
}

async function expectSameAsWhole(input, output, options, ranges) {
  const [folder, rejects] = [scratch(), join(scratch(), "rejects.ndjson")];
  const whole = await convert(input, join(folder, output), { ...options, rejects });
  const split = await inRanges(jobFor(input, output, options, ["rejects.ndjson"]), ranges);
  expect(split.kinds).toEqual(["file", ...Array(ranges).fill("range"), "join"]);
  expect(readTree(split.place)).toEqual(readTree(folder));
  if (whole.features.rejected > 0) expect(readFileSync(`${split.place}.rejects.ndjson`)).toEqual(readFileSync(rejects));
  const comparable = ({ warnings, ...rest }) => ({
    ...asJson(rest),
    warnings: new Set(warnings),
    outputs: [],
    seconds: 0,
  });
  expect(comparable(split.summary)).toEqual(comparable(whole));
  return split;
}

describe("a file in ranges", () => {
  /** The last feature alone has the widest value and a field of its own, and the first ones lie in another zone. */
  const uneven = () => {
    const features = [square(0, 2), square(1, 2), ...squares(60)];
    for (const at of [20, 45]) features[at] = offTheEarth(at);
    features.push({ ...square(1), properties: { number: "a long text", late: true } });
    return join(writeTree(scratch(), { "in.ndjson": features }), "in.ndjson");
  };

  it.each(["out.shp", "out.geojson", "out.ndjson", "out.csv"])(
    "gives the bytes of a whole run in %s",
    async (output) => {
      const { summary } = await expectSameAsWhole(uneven(), output, { to: "utm", areas: true }, 7);
      expect(summary.target.id).toBe("EPSG:32630");
      expect(summary.warnings.find(({ code }) => code === "BAD_COORDINATE").features).toEqual([21, 46]);
    },
  );

  it("fits one stand-in to all of a grid of our own", async () => {
    const { summary } = await expectSameAsWhole(uneven(), "out.shp", { to: "+proj=chs_tm +lon_0=-1 +h_0=900" }, 3);
    expect(summary.approximation.misfit).toBeGreaterThan(0);
  });

  it.each([
    ["CRLF and blank lines", (lines) => `\ufeff${lines.join("\r\n\r\n")}`],
    ["record separators", (lines) => lines.map((line) => `\x1e${line}\n`).join("")],
  ])("is cut anywhere among %s, into more ranges than it has features", async (_, text) => {
    const folder = writeTree(scratch(), { "in.ndjson": text(squares(5).map((each) => JSON.stringify(each))) });
    for (const ranges of [2, 5, 13]) await expectSameAsWhole(join(folder, "in.ndjson"), "out.geojson", {}, ranges);
  });

  it("numbers a shapefile's features past its deleted rows", async () => {
    const features = squares(30).map((each, at) => ({ ...each, properties: { h: at === 25 ? null : 900 } }));
    const folder = writeTree(scratch(), { "in.ndjson": features });
    await convert(join(folder, "in.ndjson"), join(folder, "in.shp"));
    const table = readFileSync(join(folder, "in.dbf"));
    for (const row of [1, 2, 14]) table.write("*", table.readUInt16LE(8) + row * table.readUInt16LE(10));
    writeFileSync(join(folder, "in.dbf"), table);
    const options = { areas: true, height: { field: "h" } };
    const { summary } = await expectSameAsWhole(join(folder, "in.shp"), "out.shp", options, 4);
    expect(summary.warnings.find(({ code }) => code === "ROWS_DELETED").message).toMatch(/^3 rows/);
    expect(summary.warnings.flatMap((warning) => warning.features)).toEqual([23]);
  });

  it("fails at the first bad feature, by its number in the whole file", async () => {
    const { error } = await inRanges(jobFor(uneven(), "out.ndjson"), 7);
    expect(error).toMatchObject({ code: "BAD_COORDINATE", feature: 21 });
  });

  it("is converted whole if it cannot be cut", async () => {
    const input = join(writeTree(scratch(), { "in.geojson": squares(9) }), "in.geojson");
    const result = await inRanges(jobFor(input, "out.ndjson"), 4);
    expect(result).toMatchObject({ kinds: ["file"], summary: { features: { written: 9 } } });
  });
});

describe("a job", () => {
  const sound = (options) => {
    const input = join(writeTree(scratch(), { "in.ndjson": squares(1) }), "in.ndjson");
    return { ...jobFor(input, "out.shp", options), step: { kind: "file", ranges: 1 } };
  };
  const plan = { stages: [], layer: {} };

  it.each([
    [{ version: 2 }, /one release/],
    [{ release: "0.0.0" }, /one release/],
    [{ version: undefined }, /"version"/],
    [{ input: "-" }, /"input"/],
    [{ work: "/elsewhere" }, /"work"/],
    [{ output: "../out.shp" }, /"output"/],
    [{ options: null }, /"options"/],
    [{ extras: ["other"] }, /"extras"/],
    [{ step: { kind: "other" } }, /"step"/],
    [{ step: { kind: "range", plan, range: { index: 2, of: 2, offset: 0 } } }, /"step"/],
    [{ step: { kind: "join", plan, warnings: [], spools: ["../other"] } }, /"step"/],
  ])("is refused with %j", (change, message) => {
    expect(() => checkJob({ ...sound(), ...change })).toThrow(message);
  });

  it("writes only in its own folder, whatever its options say", async () => {
    const other = scratch();
    const options = { summary: join(other, "s.json"), report: join(other, "r.html"), rejects: join(other, "r.ndjson") };
    expect((await runJob(sound(options), 1)).kind).toBe("converted");
    expect(readTree(other)).toEqual({});
  });

  it("says so if its folder is not there", async () => {
    const { error } = await runJob({ ...sound(), work: join(scratch(), "absent") }, 1);
    expect(error.reason).toMatch(/same path on every machine/);
  });
});
