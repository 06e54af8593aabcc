import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { GroundgridError } from "../../../src/core/errors.js";
import { adjustCsv } from "../../../src/jobs/adjust/adjust.js";
import { convert } from "../../../src/jobs/convert/convert.js";
import { reduceCsv } from "../../../src/jobs/reduce/reduce.js";
import { ROOT, scratch, seeded } from "../../support/run.js";

/** Mutations of each file. Raise it for a long pass: MUTATIONS=5000 npx vitest run test/io/csv/mutation */
const RUNS = Number(process.env.MUTATIONS ?? 60);
const PIECES = [...`,;"'\n\r\t.-e#=°\0 09()`, "1e308", "-1e999", "NaN", "0", "", "\xff", "999999999", "__proto__"];

function mutate(bytes, random) {
  const pick = (count) => Math.floor(random() * count);
  let text = bytes.toString("latin1");
  for (let edits = 1 + pick(3); edits > 0; edits--) {
    const [at, piece, kind] = [pick(text.length), PIECES[pick(PIECES.length)], pick(10)];
    if (kind < 4) text = text.slice(0, at) + piece + text.slice(at + pick(3));
    else if (kind < 8) text = text.slice(0, at) + text.slice(at).replace(/,[^,\n]*/, `,${piece}`);
    else if (kind < 9) text = text.slice(0, at) + text.slice(pick(text.length));
    else text = text.slice(0, at);
  }
  return Buffer.from(text, "latin1");
}

const sample = (name) => join(ROOT, "samples/survey", name);
const options = { from: "EPSG:25830", crs: "EPSG:25830", overwrite: true };
const WKT =
  'id,wkt\n1,"POLYGON Z ((0 0 1,9 0 1,9 9 1,0 0 1),(5 1 1,8 1 1,8 4 1,5 1 1))"\n2,"MULTIPOINT ((1 2),(3 4))"\n3,"LINESTRING (1 2,3 4)"\n';

/** Every row is whole, and the last `added` cells of each are numbers or empty. */
const isTable = (added) => (text) => {
  const rows = parse(text, { delimiter: /[,;\t|](?=d_met|sd_east)/.exec(text)?.[0] ?? "," });
  for (const row of rows.slice(1)) for (const cell of row.slice(-added)) expect(cell).toMatch(/^(-?\d+[.,]\d+)?$/);
};

describe("any mutation of a CSV gives a sound result or a GroundgridError", () => {
  it.each([
    [
      "points",
      readFileSync(sample("marks.csv")),
      "geojson",
      (i, o) => convert(i, o, { ...options, to: "EPSG:4258" }),
      JSON.parse,
    ],
    ["WKT", Buffer.from(WKT), "geojson", (i, o) => convert(i, o, options), JSON.parse],
    ["reduce", readFileSync(sample("lines.csv")), "csv", (i, o) => reduceCsv(i, o, options), isTable(10)],
    [
      "stake-out",
      readFileSync(sample("stake-out.csv")),
      "csv",
      (i, o) => reduceCsv(i, o, { ...options, stakeOut: true }),
      isTable(13),
    ],
    [
      "adjust's points",
      readFileSync(sample("points.csv")),
      "csv",
      (i, o) => adjustCsv(i, sample("observations.csv"), o, options),
      isTable(5),
    ],
    [
      "adjust's observations",
      readFileSync(sample("observations.csv")),
      "csv",
      (i, o) => adjustCsv(sample("points.csv"), i, o, options),
      isTable(5),
    ],
  ])("%s", { timeout: 120_000 + 100 * RUNS }, async (_, bytes, extension, run, check) => {
    const folder = scratch();
    const [input, output] = [join(folder, "in.csv"), join(folder, `out.${extension}`)];
    let results = 0;
    for (let seed = 0; seed < RUNS; seed++) {
      const mutated = mutate(bytes, seeded(seed));
      writeFileSync(input, mutated);
      try {
        await run(input, output);
        check(readFileSync(output, "utf8"));
        results++;
      } catch (error) {
        if (!(error instanceof GroundgridError))
          throw new Error(`Seed ${seed}: ${JSON.stringify(mutated.toString("latin1"))}`, { cause: error });
      }
    }
    expect(results).toBeGreaterThan(0);
    expect(results).toBeLessThan(RUNS);
  });
});
