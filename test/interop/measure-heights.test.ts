import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseCrs } from "../../src/crs/read/parse.js";
import { createHeights } from "../../src/stages/heights/heights.js";
import { areaStage } from "../../src/stages/measure/areas.js";
import { runStage } from "../support/measure.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { scratch, seeded } from "../support/run.js";

const DEM = join(REAL_DATA, "dem/olinda_dem_utm25s.tif");
const GRS80 = "+proj=longlat +ellps=GRS80";
const words = (text) => text.split(" ").filter(Boolean);
const column = (text, at) =>
  text
    .trim()
    .split("\n")
    .map((row) => Number(row.trim().split(/\s+/)[at]));

async function heightsAt(options, points, crs = "EPSG:4326") {
  const heights = await createHeights(options, { crs: parseCrs(crs) }, () => {});
  try {
    return await heights.atPoints(Float64Array.from(points.flat()), points.length);
  } finally {
    await heights.close();
  }
}

/** A raster as GDAL reads it, with its scale applied, once warped to a lattice of longitude and latitude. */
function warpedByGdal(path, folder) {
  const [plain, lattice] = [join(folder, "plain.tif"), join(folder, "lattice.xyz")];
  oracle("gdal_translate", [...words("-q -b 1 -unscale -ot Float64"), path, plain]);
  const how =
    "-q -overwrite -novshift -t_srs EPSG:4326 -te -34.9 -8.03 -34.84 -7.96 -ts 12 12 -et 0 -r bilinear -wo XSCALE=1 -wo YSCALE=1";
  oracle("gdalwarp", [...words(how), plain, `${lattice}.tif`]);
  oracle("gdal_translate", [...words("-q -of XYZ"), `${lattice}.tif`, lattice]);
  return readFileSync(lattice, "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(" ").map(Number));
}

async function expectAsGdal(dem, folder, tolerance) {
  const expected = warpedByGdal(dem, folder);
  const found = await heightsAt(
    { height: { dem }, heightType: "ellipsoidal" },
    expected.map((row) => row.slice(0, 2)),
  );
  expect(Math.max(...expected.map((row, at) => Math.abs(row[2] - found[at])))).toBeLessThan(tolerance);
}

describe.skipIf(lacks("gdalwarp", "cct", "shared"))("heights against GDAL and PROJ", () => {
  it.each([
    "-co COMPRESS=LZW",
    "-co COMPRESS=LZW -co PREDICTOR=2 -ot Int16 -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=48",
    "-co COMPRESS=DEFLATE -co PREDICTOR=3",
    "-co COMPRESS=DEFLATE -co PREDICTOR=2 -ot Int16 -co ENDIANNESS=BIG -co BLOCKYSIZE=1",
    "-co COMPRESS=ZSTD -co PREDICTOR=3 -ot Float64 -co BIGTIFF=YES",
    "-co COMPRESS=LERC -co TILED=YES",
    "-co COMPRESS=PACKBITS -ot Byte",
    "-co ENDIANNESS=BIG -co BLOCKYSIZE=200",
    "-of COG -co BLOCKSIZE=64",
    "-b 1 -b 1 -co INTERLEAVE=PIXEL -co COMPRESS=LZW -co PREDICTOR=2 -ot UInt16",
    "-b 1 -b 1 -co INTERLEAVE=BAND",
    "-mo AREA_OR_POINT=Point",
    "-ot Int32 -scale 0 100 0 10000 -a_scale 0.01 -a_offset 7",
    "-ot Int32 -scale 0 100 0 10000 -a_scale 0.01 -a_offset 7 -a_srs EPSG:31985+5773",
  ])("reads a DEM written with %s", async (flags) => {
    const folder = scratch();
    oracle("gdal_translate", ["-q", ...words(flags), DEM, join(folder, "dem.tif")]);
    await expectAsGdal(join(folder, "dem.tif"), folder, 1e-4);
  });

  it.each([
    "EPSG:4326",
    "EPSG:3857",
    "EPSG:5880",
    "+proj=tmerc +lon_0=-35 +lat_0=-8 +k_0=1.0001 +x_0=150000 +y_0=50000 +units=us-ft +datum=WGS84",
    "+proj=lcc +lat_1=-5 +lat_2=-11 +lat_0=-9 +lon_0=-36 +x_0=1000 +datum=WGS84",
    "+proj=lcc +lat_1=-8 +lat_0=-8 +lon_0=-36 +k_0=0.999 +datum=WGS84",
    "+proj=aea +lat_1=-5 +lat_2=-11 +lat_0=-9 +lon_0=-36 +datum=WGS84",
    "+proj=laea +lat_0=-9 +lon_0=-36 +y_0=300 +datum=WGS84",
    "+proj=merc +lat_ts=-8 +lon_0=-30 +datum=WGS84",
    "+proj=sterea +lat_0=-9 +lon_0=-36 +k_0=0.9999 +datum=WGS84",
    "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=-20 +datum=WGS84",
    "+proj=omerc +lat_0=-8 +lonc=-35 +alpha=30 +gamma=25 +k_0=0.9999 +x_0=1000 +datum=WGS84",
    "+proj=omerc +no_uoff +lat_0=-8 +lonc=-35 +alpha=30 +gamma=25 +datum=WGS84",
    "+proj=sinu +lon_0=-30 +datum=WGS84",
    "+proj=utm +zone=25 +south +ellps=intl +towgs84=-206,172,-6",
    "+proj=eck6 +datum=WGS84",
  ])("places a DEM in %s", async (crs) => {
    const folder = scratch();
    oracle("gdalwarp", [...words("-q -r bilinear -t_srs"), crs, DEM, join(folder, "dem.tif")]);
    await expectAsGdal(join(folder, "dem.tif"), folder, 2e-3);
  });

  it("gives the geoid as PROJ does: built in, from a GTX and from a GeoTIFF", async () => {
    const random = seeded(9);
    const points = Array.from({ length: 2000 }, (_, k) => [k < 50 ? 179.9 : 360 * random() - 180, 176 * random() - 88]);
    const input = points.map((point) => `${point.join(" ")} 0 0\n`).join("");
    const gtx = join(REAL_DATA, "grids/egm96_15_downsampled.gtx");
    const tiff = join(scratch(), "geoid.tif");
    oracle("gdal_translate", [...words("-q -co COMPRESS=DEFLATE -co PREDICTOR=3 -mo AREA_OR_POINT=Point"), gtx, tiff]);
    for (const [geoid, tolerance] of [
      [undefined, 0.006],
      [gtx, 1e-5],
      [tiff, 1e-5],
    ]) {
      const step = ["-d", "6", "+proj=vgridshift", `+grids=${geoid ?? "egm96_15.gtx"}`, "+multiplier=1"];
      const expected = column(oracle("cct", step, input), 2);
      const found = await heightsAt({ height: 0, heightType: "orthometric", geoid }, points);
      const worst = Math.max(...expected.map((value, at) => Math.abs(value - found[at])));
      if (process.env.FIGURES) console.log(`${geoid ?? "EGM96"}: ${worst} m`);
      expect(worst).toBeLessThan(tolerance);
    }
  });

  it("gives Olinda's tracts the mean of GDAL's bilinear surface, and their ground areas", async () => {
    const folder = scratch();
    const layer = join(REAL_DATA, "dem/olinda1.shp");
    const geometries = JSON.parse(oracle("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", layer])).features.map(
      (one) => one.geometry,
    );
    const { rows } = await runStage(
      areaStage,
      { height: { dem: DEM } },
      geometries,
      readFileSync(layer.replace(".shp", ".prj"), "utf8"),
    );

    // Cells of about 2 m: GDAL fills one lattice with heights, and one with each tract's number.
    const lattice = words("-q -te -34.92 -8.045 -34.825 -7.95 -ts 4750 4750 -of ENVI -ot Float32");
    const made = (program, flags, source) => {
      const path = join(folder, `${program}.bin`);
      oracle(program, [...lattice, ...flags, source, path]);
      return new Float32Array(new Uint8Array(readFileSync(path)).buffer);
    };
    const terrain = made("gdalwarp", ["-t_srs", GRS80, ...words("-r bilinear -et 0.0001 -dstnodata nan")], DEM);
    const tracts = made("gdal_rasterize", ["-a", "n", "-sql", "SELECT FID + 1 AS n FROM olinda1"], layer);
    const [sums, counts] = [new Float64Array(rows.length + 1), new Float64Array(rows.length + 1)];
    for (let cell = 0; cell < tracts.length; cell++) {
      sums[tracts[cell]] += terrain[cell];
      counts[tracts[cell]]++;
    }
    const corners = geometries.map(({ coordinates }) => `${coordinates.flat(3).slice(0, 2).join(" ")} 0 0\n`);
    const geoid = column(
      oracle("cct", words("+proj=vgridshift +grids=egm96_15.gtx +multiplier=1"), corners.join("")),
      2,
    );

    let worst = 0;
    for (const [at, row] of rows.entries()) {
      const height = sums[at + 1] / counts[at + 1] + geoid[at];
      expect(row.error?.code, `tract ${at + 1}`).toBe(Number.isNaN(height) ? "OUTSIDE_GRID" : undefined);
      if (row.error) continue;
      worst = Math.max(worst, Math.abs(row.h_mean - height));
      // 6,357,580 m is the Gaussian radius at 8° south.
      expect(Math.abs(row.area_gnd / row.area_ell - (1 + height / 6_357_580) ** 2)).toBeLessThan(3e-8);
    }
    const measured = rows.filter((row) => !row.error).length;
    if (process.env.FIGURES) console.log(`${measured} of ${rows.length} tracts, within ${worst} m`);
    expect(measured).toBeGreaterThan(450);
    expect(worst).toBeLessThan(0.1);
  });
});
