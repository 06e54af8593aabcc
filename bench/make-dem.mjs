#!/usr/bin/env node
// Writes the benchmark's DEM: invented terrain under all the parcels of make-parcels.mjs, as 7600 by 9200 cells of 25 m
// in EPSG:25830. It needs gdal_translate, which makes it Float32, tiled and deflated.
// usage: make-dem.mjs OUT.tif
import { execFileSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const [path] = process.argv.slice(2);
if (!path) {
  console.error("usage: make-dem.mjs OUT.tif");
  process.exit(2);
}
const [COLUMNS, ROWS, STEP, WEST, NORTH] = [7600, 9200, 25, 278_000, 4_655_000];

// Mountains, hills and banks, as a height and a wavelength in metres. Noise makes it pack as badly as a real DEM does.
const WAVES = [
  [250, 61_000],
  [40, 4700],
  [4, 430],
];
const swell = (metres, wavelength) => Math.sin((2 * Math.PI * metres) / wavelength);
const across = WAVES.map(([, length]) => Float64Array.from({ length: COLUMNS }, (_, at) => swell(at * STEP, length)));

const folder = mkdtempSync(join(tmpdir(), "dem-"));
try {
  const file = openSync(join(folder, "dem.bil"), "w");
  const heights = new Float32Array(COLUMNS);
  for (let row = 0, state = 1; row < ROWS; row++) {
    const [a, b, c] = WAVES.map(([height, length]) => height * swell(row * STEP, 1.3 * length));
    for (let at = 0; at < COLUMNS; at++) {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      const height = 1000 + a * across[0][at] + b * across[1][at] + c * across[2][at] + state / 2 ** 32;
      heights[at] = Math.round(1000 * height) / 1000;
    }
    writeSync(file, heights);
  }
  closeSync(file);
  const header = { NCOLS: COLUMNS, NROWS: ROWS, NBITS: 32, PIXELTYPE: "FLOAT", BYTEORDER: "I", XDIM: STEP, YDIM: STEP };
  const lines = Object.entries({ ...header, ULXMAP: WEST + STEP / 2, ULYMAP: NORTH - STEP / 2 });
  writeFileSync(join(folder, "dem.hdr"), lines.map((line) => `${line.join(" ")}\n`).join(""));
  const flags = "-q -a_srs EPSG:25830 -co TILED=YES -co COMPRESS=DEFLATE".split(" ");
  execFileSync("gdal_translate", [...flags, join(folder, "dem.bil"), path], { stdio: "inherit" });
} finally {
  rmSync(folder, { recursive: true });
}
