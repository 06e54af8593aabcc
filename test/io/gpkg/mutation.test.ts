// MUTATIONS=20000 npx vitest run test/io/gpkg/mutation.test.ts makes a longer pass, and SEED another one.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { convert, GroundgridError } from "../../../src/index.js";
import { mutated } from "../../support/arbitrary.js";
import { cachedCount, counting, listed, makeGpkg } from "../../support/gpkg.js";
import { workspace } from "../../support/layers.js";
import { seeded } from "../../support/run.js";
import samples from "../wkb/samples.json";

const MUTATIONS = Number(process.env.MUTATIONS ?? 200);
const ROWS = 140;
const PAGE = 512;

function sound(path) {
  const shapes = [...samples.straight, ...samples.curved].map(
    ({ big }, i) => `WHEN ${i} THEN x'47500000000010e6${big}'`,
  );
  const rows = `${counting(ROWS)} INSERT INTO t SELECT 2 * i, CASE i % ${shapes.length} ${shapes.join(" ")} END, i / 3.0, printf('é%.*c', iif(i % 40, 3, 1500), 'x') FROM n;`;
  return readFileSync(
    makeGpkg(
      path,
      `CREATE TABLE t (fid INTEGER PRIMARY KEY, geom GEOMETRY, h REAL, name TEXT); ${listed("t")} ${rows} ${cachedCount("t", ROWS)}`,
      `PRAGMA page_size = ${PAGE}`,
    ),
  );
}

test("a mutation gives every row, a warning of those that are missing, or our error with its place and no file", {
  timeout: 0,
}, async () => {
  const { path } = workspace();
  const original = sound(path("sound.gpkg"));
  const random = seeded(Number(process.env.SEED ?? 1));
  const below = (limit) => Math.floor(random() * limit);
  const pageAt = () => PAGE * below(original.length / PAGE);
  const ways = [
    () => mutated(original, random),
    // Where a page says what it holds, then anywhere, and then a whole page in another's place.
    (bytes) => bytes.fill(below(2) ? below(256) : below(8), ...[pageAt() + below(16)].flatMap((at) => [at, at + 1])),
    (bytes) => bytes.fill(below(256), ...[below(bytes.length - 4)].flatMap((at) => [at, at + 1 + below(4)])),
    (bytes) => bytes.fill(below(3) ? original.subarray(pageAt()) : 0, ...[pageAt()].flatMap((at) => [at, at + PAGE])),
  ];
  let failures = 0;
  for (let round = 0; round < MUTATIONS; round++) {
    writeFileSync(path("in.gpkg"), ways[round % ways.length](Buffer.from(original)));
    const output = path(round % 3 ? "out.gpkg" : "out.geojson");
    const outcome = await convert(path("in.gpkg"), output, {
      arcTolerance: 10_000,
      onError: round % 5 > 2 ? "skip" : "stop",
    }).catch((error) => error);
    const context = `round ${round}: ${outcome.stack}`;
    if (outcome instanceof Error) {
      failures++;
      expect(
        [outcome instanceof GroundgridError, outcome.message.includes("in.gpkg"), existsSync(output)],
        context,
      ).toEqual([true, true, false]);
    } else if (!outcome.warnings.some(({ code }) => code === "COUNT_MISMATCH"))
      expect(outcome.features.read, context).toBe(ROWS);
    rmSync(output, { force: true });
  }
  expect(failures).toBeGreaterThan(MUTATIONS / 4);
});

test("a file that is cut anywhere is called so", async () => {
  const { path } = workspace();
  const original = sound(path("sound.gpkg"));
  for (const size of [0, 10, 99, PAGE, original.length - PAGE, original.length - 1]) {
    writeFileSync(path("in.gpkg"), original.subarray(0, size));
    await expect(convert(path("in.gpkg"))).rejects.toMatchObject({ code: "TRUNCATED" });
  }
});
