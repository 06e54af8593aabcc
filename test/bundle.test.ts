import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { collection, feature, named, polygon, square, workspace } from "./support/layers.js";
import { makeParcels } from "./support/parcels.js";
import { groundgrid, ROOT } from "./support/run.js";

// Between them, these need both tables, threads, zips, proj4, the geoid, a code page and the check of rings.
const PROGRAM = `
import { readFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { convert, convertBatch, egm96Height, readLayer, reproject, validate, writeLayer } from "groundgrid";

async function main() {
  await convert("parcels.geojson", "moved.ndjson", { to: "EPSG:23030", areas: true, threads: 4 });
  await convert("ed50.geojson", "albers.zip", { to: "+proj=aea +lat_1=30 +lat_2=50 +ellps=intl", assumeSameFrame: true, check: true });
  const quiet = { onWarning() {} };
  await pipeline(readLayer(readFileSync("albers.zip")), writeLayer("again.gpkg", quiet));
  await convert(Buffer.from("x,y,name\\n1,2,\\xb0\\xa1\\n", "latin1"), "korean.geojson", { from: "EPSG:4326", encoding: "euc-kr" });
  const { counts } = await convertBatch(["*50.geojson", "korean.geojson"], { outDir: "all", threads: 2 });
  const checked = await pipeline(readLayer("ed50.geojson"), validate(), reproject({ to: "EPSG:25830", ...quiet }), (all) => all.toArray());
  console.log(JSON.stringify({ counts, geoid: egm96Height(0, 0), corner: checked[0].geometry.coordinates[0][0] }));
}
main();
`;

test.each(["esm", "cjs"])(
  "a program that esbuild has bundled as %s runs far from the package",
  async (format) => {
    const { folder, path, text } = workspace({
      "ed50.geojson": collection([feature(polygon(square(-4.1, 40.9, 0.001)))], named("EPSG:4230")),
    });
    makeParcels(format === "esm" ? 30_000 : 300, path("parcels.geojson"));
    const outfile = path(`program.${format === "esm" ? "mjs" : "cjs"}`);
    const stdin = { contents: PROGRAM, resolveDir: ROOT };
    await build({
      stdin,
      outfile,
      format,
      bundle: true,
      platform: "node",
      external: ["geojson-validation"],
      logLevel: "error",
    });
    expect(readFileSync(outfile, "utf8")).not.toContain("node_modules/geojson-validation");
    const { path: external, folder: packages } = workspace();
    symlinkSync(join(ROOT, "node_modules/geojson-validation"), external("geojson-validation"));
    symlinkSync(packages, path("node_modules"));

    // cs2cs EPSG:4230 EPSG:25830, and NGA's value of EGM96 at the origin.
    expect(JSON.parse(execFileSync(process.execPath, [outfile], { cwd: folder, encoding: "utf8" }))).toEqual({
      counts: { converted: 2, unchanged: 0, failed: 0 },
      geoid: expect.closeTo(17.16, 1),
      corner: [expect.closeTo(407234.9963, 3), expect.closeTo(4528110.1431, 3)],
    });
    expect(text("korean.geojson")).toContain("가");
    const installed = groundgrid(
      ["convert", "parcels.geojson", "-", "--format", "ndjson", "--to", "EPSG:23030", "--areas"],
      { cwd: folder },
    );
    expect(text("moved.ndjson") === installed.stdout).toBe(true);
  },
  120_000,
);
