import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { heightsAt, PointTransformer } from "../../src/index.js";
import { areaStage } from "../../src/stages/measure/areas.js";
import { box, polygon, runStage } from "../support/measure.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { atNodes, geoTiff, gridPage, saved } from "../support/rasters.js";
import { scratch, seeded } from "../support/run.js";

const words = (text) => text.split(" ").filter(Boolean);
const rowsOf = (text) =>
  text
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
const cct = (step, points) =>
  rowsOf(oracle("cct", ["-d", "12", "-t0", ...step], points.map((it) => `${it.join(" ")}\n`).join("")));

/** A grid with a subgrid, which has one of its own. Each is off from its parent, so that taking the wrong one shows. */
function nested(more, value) {
  const places = [
    [-5, 41, 0.1, 21],
    [-4.5, 40.5, 0.025, 41],
    [-4.25, 40.25, 0.005, 31],
  ];
  const pages = places.flatMap((place, level) => [
    gridPage(...place, { ...more, compression: 8 }),
    atNodes(place[2], (lon, lat) => value(Math.sin(9 * lon) + level, Math.cos(7 * lat) - level)),
  ]);
  const random = seeded(3);
  const points = Array.from({ length: 1500 }, () => [-4.9 + 1.8 * random(), 39.1 + 1.8 * random(), 700]);
  // On each subgrid's edges, and 1 m and 100 m to either side.
  for (const [west, north, step, size] of places.slice(1)) {
    const span = step * (size - 1);
    for (const out of [0, 1e-5, -1e-5, 1e-3, -1e-3]) {
      for (const along of [0, span * random(), span]) {
        points.push([west - out, north - along, 700], [west + span + out, north - along, 700]);
        points.push([west + along, north + out, 700], [west + along, north - span - out, 700]);
      }
    }
  }
  return { path: saved(geoTiff(...pages), "grid.tif"), points };
}

/** In metres. */
function worstGap(options, points, expected) {
  const transformer = new PointTransformer(options);
  const gaps = points.map((position, at) => {
    const { x, y, z } = transformer.transform(position);
    return Math.hypot(111e3 * (x - expected[at][0]), 111e3 * (y - expected[at][1]), z - expected[at][2]);
  });
  return Math.max(...gaps);
}

describe.skipIf(lacks("cct"))("GeoTIFF grids agree with cct within 0.1 mm, at the edges of subgrids too", () => {
  it.each(["east", "west"])("a shift grid that counts to the %s, there and back", (sense) => {
    const bands = [
      { DESCRIPTION: "latitude_offset", UNITTYPE: "arc-second" },
      { DESCRIPTION: "longitude_offset", UNITTYPE: "arc-second", positive_value: sense, SCALE: 0.5, OFFSET: -4 },
    ];
    const about = { TYPE: "HORIZONTAL_OFFSET", target_crs_epsg_code: 4258 };
    const { path, points } = nested({ about, bands, keys: { 1024: 2, 1025: 2, 2048: 4230 } }, (a, b) => [
      a / 9 - 4,
      b / 9,
    ]);
    const step = ["+proj=hgridshift", `+grids=${path}`];
    expect(worstGap({ from: "EPSG:4230", to: "EPSG:4258", shiftGrid: path }, points, cct(step, points))).toBeLessThan(
      1e-4,
    );
    // Going back, cct may stay in the parent for a point that came from just inside a subgrid, and so not undo its own
    // shift. The way back is therefore held to the points that cct started from.
    const inner = points.slice(0, 1500);
    expect(
      worstGap(
        { from: "EPSG:4258", to: "EPSG:4230", shiftGrid: path },
        cct(step, inner).map((row) => row.slice(0, 3)),
        inner,
      ),
    ).toBeLessThan(1e-4);
  });

  it("a geoid in its second band", () => {
    const bands = [
      { DESCRIPTION: "geoid_undulation_accuracy" },
      { DESCRIPTION: "geoid_undulation", SCALE: 2, OFFSET: 50 },
    ];
    const { path, points } = nested({ about: { TYPE: "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL" }, bands }, (a, b) => [
      9,
      a * b,
    ]);
    const expected = cct(["+proj=vgridshift", `+grids=${path}`], points);
    expect(worstGap({ from: "EPSG:4937", to: "EPSG:4258+5782", geoid: path }, points, expected)).toBeLessThan(1e-4);
  });
});

describe.skipIf(lacks("gdal_translate", "gdalbuildvrt", "shared"))("DEMs that GDAL writes", () => {
  const DEM = join(REAL_DATA, "dem/olinda_dem_utm25s.tif");
  const translate = (flags, from, to) => oracle("gdal_translate", ["-q", ...words(flags), from, to]);
  const nodesOf = (path) => rowsOf(oracle("gdal_translate", [...words("-q -b 1 -of XYZ"), path, "/vsistdout/"]));
  const ours = (dem, nodes) => heightsAt(nodes, { crs: "EPSG:31985", height: { dem }, heightType: "ellipsoidal" });
  const SRS = "-a_srs EPSG:31985";

  it.each(["tif", "asc"])("cut in four as .%s, give the whole one's h_mean by glob and by .vrt", async (kind) => {
    const at = (
      (folder) => (name) =>
        join(folder, name)
    )(scratch());
    translate(SRS, DEM, at("whole.tif"));
    const tiles = ["0 0 50 60", "50 0 61 60", "0 60 50 51", "50 60 61 51"].map((window, k) => {
      translate(`${SRS} -srcwin ${window}`, DEM, at(`tile${k}.${kind}`));
      return at(`tile${k}.${kind}`);
    });
    oracle("gdalbuildvrt", ["-q", at("all.vrt"), ...tiles]);
    const [x, y] = nodesOf(tiles[3])[0];
    const random = seeded(8);
    const parcels = Array.from({ length: 200 }, (_, k) => {
      const [west, south] = [x - (k % 2 ? 300 : 3000) * random(), y - (k % 2 ? 3000 : 300) * random()];
      return polygon(box(west, south, west + 400, south + 400));
    });
    const means = async (dem) =>
      (await runStage(areaStage, { height: { dem } }, parcels, "EPSG:31985")).rows.map((row) => row.h_mean);
    const whole = (await means(at("whole.tif"))).map((mean) => expect.closeTo(mean, 7));
    for (const dem of [`tile*.${kind}`, "all.vrt"]) expect(await means(at(dem))).toEqual(whole);
  });

  it.each(["-srcwin 10 20 50 40", "-outsize 300 170", "-outsize 37 37", "-ot Float32 -scale 0 100 50 70"])(
    "through a .vrt made with %s, have GDAL's values",
    async (flags) => {
      const path = join(scratch(), "dem.vrt");
      translate(`${SRS} ${flags}`, DEM, path);
      const nodes = nodesOf(path);
      const found = await ours(path, nodes);
      expect(found.filter((value, at) => !(Math.abs(value - nodes[at][2]) < 1e-3))).toEqual([]);
    },
  );

  const INTERNAL = "-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES";
  it.each([
    `${INTERNAL} -co COMPRESS=LZW`,
    `${INTERNAL} -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16 -co ENDIANNESS=BIG`,
    "-mask 1 --config GDAL_TIFF_INTERNAL_MASK NO",
    "-mask 1 -of COG -co BLOCKSIZE=64",
    "-b 1 -b 1 -co ALPHA=YES -co INTERLEAVE=BAND -co COMPRESS=DEFLATE",
    "-b 1 -b 1 -co ALPHA=YES -ot Byte -co COMPRESS=LERC",
    "-a_nodata 0 -co PROFILE=BASELINE",
    "-a_nodata 0 -co SPARSE_OK=YES -co BLOCKYSIZE=2",
    "-a_nodata 0 -co COMPRESS=LERC_ZSTD -ot Int16",
    "-a_nodata 0 -co COMPRESS=LERC_DEFLATE",
    "-a_nodata 0 -co COMPRESS=ZSTD -co PREDICTOR=2 -ot Float64",
    "-a_nodata 0 -co COMPRESS=LZW -co PREDICTOR=3 -b 1 -b 1",
    "-a_nodata 0 -of AAIGrid",
    "-a_nodata 0 -of VRT",
  ])("have a void wherever the sea is marked by %s", async (flags) => {
    const folder = scratch();
    const [whole, path] = [join(folder, "whole.tif"), join(folder, "marked.dem")];
    translate(`${SRS} -ot Byte`, DEM, whole);
    translate(
      `${/-of/.test(flags) ? "" : "-of GTiff"} ${/-ot/.test(flags) ? "" : "-ot Float32"} ${flags}`,
      whole,
      path,
    );
    const nodes = nodesOf(whole);
    // The rounding of its position may make a node lean on a void beside it.
    const isInland = (at) => [-112, -111, -110, -1, 0, 1, 110, 111, 112].every((step) => nodes[at + step]?.[2] !== 0);
    const found = await ours(path, nodes);
    const isWrong = ([, , value], at) =>
      value === 0 ? found[at] !== null : isInland(at) && !(Math.abs(found[at] - value) < 1e-3);
    expect(nodes.filter(([, , value]) => value === 0).length).toBeGreaterThan(500);
    expect(nodes.filter(isWrong)).toEqual([]);
  });
});
