import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { lacks, oracle } from "../support/oracles.js";
import { groundgrid, ROOT, scratch, seeded } from "../support/run.js";
import { arcSeconds, RAD } from "../support/survey.js";

const GRS80 = ["-e", "6378137", "1/298.257222101"];

/** Runs an oracle over rows of numbers. */
const through = (program, args, rows) =>
  oracle(program, args, rows.map((row) => `${row.join(" ")}\n`).join(""))
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));

describe.skipIf(lacks("GeodSolve", "CartConvert", "proj"))("reduce, against GeographicLib's tools and PROJ", () => {
  it.each([
    "+proj=utm +zone=30 +ellps=GRS80",
    "+proj=lcc +lat_1=38 +lat_2=42 +lat_0=40 +lon_0=-3 +ellps=GRS80",
    "+proj=sterea +lat_0=40 +lon_0=-3 +k_0=0.9999 +ellps=GRS80",
  ])("reaches the geodesic and the chord within 0.2 mm and the bearing within 0.01″ on %s", (grid) => {
    const random = seeded(8);
    const lines = Array.from({ length: 1000 }, (_, i) => {
      const [length, h1] = i < 100 ? [50000, 0] : [10 * 5000 ** random(), 4000 * random()];
      const h2 = i < 100 ? 4000 : Math.max(0, Math.min(4000, h1 + length * (2 * random() - 1)));
      return { lat: 36 + 8 * random(), lon: 6 * random() - 6, azimuth: 360 * random(), length, h1, h2 };
    });
    const far = through(
      "GeodSolve",
      [...GRS80, "-p", "9"],
      lines.map((l) => [l.lat, l.lon, l.azimuth, l.length]),
    );
    const ends = lines.flatMap((l, i) => [
      [l.lat, l.lon, l.h1],
      [far[i][0], far[i][1], l.h2],
    ]);
    const space = through("CartConvert", [...GRS80, "-p", "9"], ends);
    const plane = through(
      "proj",
      ["-r", "-f", "%.9f", ...grid.split(" ")],
      ends.map(([lat, lon]) => [lat, lon]),
    );
    const vector = (points, i) => points[2 * i + 1].map((value, axis) => value - points[2 * i][axis]);
    const rows = lines.map((l, i) => [
      l.lon,
      l.lat,
      l.h1,
      far[i][1],
      far[i][0],
      l.h2,
      Math.hypot(...vector(space, i)),
      l.azimuth,
    ]);
    const input = `x1,y1,h1,x2,y2,h2,slope,azimuth\n${rows.join("\n")}`;
    const { stdout } = groundgrid(["reduce", "-", "-", "--from", "EPSG:4258", "--to", grid], { input });
    const reduced = parse(stdout, { columns: true, cast: true });
    expect(reduced).toHaveLength(lines.length);
    for (const [i, row] of reduced.entries()) {
      const [east, north] = vector(plane, i);
      expect(Math.abs(row.d_ell - lines[i].length)).toBeLessThan(2e-4);
      expect(Math.abs(row.d_grid - Math.hypot(east, north))).toBeLessThan(2e-4);
      expect(Math.abs(arcSeconds(row.bearing, Math.atan2(east, north) / RAD))).toBeLessThan(0.01);
    }
  });
});

describe.skipIf(lacks("ogr2ogr"))("CSV layers and GDAL", () => {
  const geometries = (text) => JSON.parse(text).features.map(({ geometry }) => geometry);
  const byGdal = (path, ...flags) => geometries(oracle("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", path, ...flags]));

  it("GDAL reads our points", () => {
    const out = join(scratch(), "out.csv");
    groundgrid(["convert", join(ROOT, "samples/survey/marks.csv"), out, "--from", "EPSG:25830"]);
    const [first] = byGdal(out, "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y");
    expect(first.coordinates).toEqual([318412.337, 4462875.104]);
  });

  it("each reads the other's WKT", () => {
    const [source, ours, theirs] = ["in.geojson", "ours.csv", "theirs.csv"].map(
      (
        (folder) => (name) =>
          join(folder, name)
      )(scratch()),
    );
    const shapes = [
      {
        type: "MultiPolygon",
        coordinates: [
          [
            [
              [0, 0],
              [9, 0],
              [9, 9],
              [0, 0],
            ],
            [
              [5, 1],
              [8, 4],
              [8, 1],
              [5, 1],
            ],
          ],
        ],
      },
      {
        type: "LineString",
        coordinates: [
          [1.5, 2, 3],
          [4, 5, 6],
        ],
      },
      {
        type: "MultiPoint",
        coordinates: [
          [1, 2],
          [3, 4],
        ],
      },
    ];
    const features = shapes.map((geometry, n) => ({ type: "Feature", geometry, properties: { n } }));
    writeFileSync(source, JSON.stringify({ type: "FeatureCollection", features }));
    groundgrid(["convert", source, ours]);
    expect(byGdal(ours), readFileSync(ours, "utf8")).toEqual(shapes);
    oracle("ogr2ogr", [theirs, source, "-lco", "GEOMETRY=AS_WKT"]);
    expect(geometries(groundgrid(["convert", theirs, "-", "--from", "EPSG:4326"]).stdout)).toEqual(shapes);
  });
});
