import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { coordinateSystem } from "../../src/crs/coordinate-system.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { toEsriWkt } from "../../src/crs/write/esri.js";
import { nearestStandard } from "../../src/design/refit.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { groundgrid, scratch } from "../support/run.js";
import { heightFactor, land, spotFile, tilted } from "../support/terrain.js";

const numbers = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) =>
      line
        .trim()
        .split(/[\s,]+/)
        .map(Number),
    );
const lines = (rows) => `${rows.map((row) => row.join(" ")).join("\n")}\n`;

const arcs = new WeakMap();

/** Each point's combined factor on a conformal grid, from the length that PROJ gives a short arc of its parallel. */
function factorsByProj(definition, points) {
  const step = 0.0005;
  if (!arcs.has(points))
    arcs.set(points, lines(points.flatMap(([lon, lat]) => [-step, step].map((offset) => [lon + offset, lat]))));
  const ends = numbers(oracle("proj", ["-f", "%.10f", ...definition.split(" ")], arcs.get(points)));
  return points.map(([, lat, h], at) => {
    const phi = (lat * Math.PI) / 180;
    const parallel = (6378137 * Math.cos(phi)) / Math.sqrt(1 - 0.0066943800229 * Math.sin(phi) ** 2);
    const length = Math.hypot(ends[2 * at + 1][0] - ends[2 * at][0], ends[2 * at + 1][1] - ends[2 * at][1]);
    return (length / ((parallel * 2 * step * Math.PI) / 180)) * heightFactor(lat, h);
  });
}

function meanOf(values, points) {
  const weights = points.map(([, , , weight = 1]) => weight);
  return values.reduce((sum, value, at) => sum + value * weights[at], 0) / weights.reduce((a, b) => a + b);
}

function figures(factors, points) {
  const ppm = factors.map((factor) => (factor - 1) * 1e6);
  const mean = (of) => meanOf(ppm.map(of), points);
  return {
    rms_ppm: Math.sqrt(mean((value) => value ** 2)),
    mean_ppm: mean((value) => value),
    min_ppm: ppm.reduce((a, b) => Math.min(a, b)),
    max_ppm: ppm.reduce((a, b) => Math.max(a, b)),
    share: mean((value) => Number(Math.abs(value) <= 20)),
  };
}

/** The least rms over ever finer scans of the axis, from 4° either side, each with its least-squares scale. */
function bruteForce(method, points) {
  let [centre, least] = [points[0][method === "tmerc" ? 0 : 1], Infinity];
  for (let step = 1; step > 0.003; step /= 4) {
    for (const angle of [-4, -3, -2, -1, 0, 1, 2, 3, 4].map((times) => centre + times * step)) {
      const axis = method === "tmerc" ? `+lon_0=${angle}` : `+lat_1=${angle} +lon_0=${points[0][0]}`;
      const factors = factorsByProj(`+proj=${method} ${axis} +ellps=GRS80`, points);
      const scale =
        meanOf(factors, points) /
        meanOf(
          factors.map((factor) => factor ** 2),
          points,
        );
      const { rms_ppm } = figures(
        factors.map((factor) => factor * scale),
        points,
      );
      if (rms_ppm < least) [centre, least] = [angle, rms_ppm];
    }
  }
  return least;
}

function designed(input, ...flags) {
  const { status, stdout, stderr } = groundgrid(["design", input, "--json", ...flags]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function expectReproduced(candidate, points, definition = candidate.crs) {
  const { share, ...expected } = figures(factorsByProj(definition, points), points);
  for (const [name, ppm] of Object.entries(expected)) expect(Math.abs(candidate[name] - ppm), name).toBeLessThan(0.001);
  expect(candidate.within[0].share).toBeCloseTo(share, 3);
}

function expectOptimal({ candidates }, points) {
  for (const candidate of candidates.filter(({ standard }) => standard)) {
    expectReproduced(candidate, points);
    expect(Math.abs(candidate.mean_ppm)).toBeLessThan(0.001);
    if (["tmerc", "lcc"].includes(candidate.method))
      expect(Math.abs(candidate.rms_ppm - bruteForce(candidate.method, points))).toBeLessThan(0.005);
  }
}

describe.skipIf(lacks("proj", "gdal_translate", "gdalsrsinfo", "shared"))("a design, scored by PROJ", () => {
  const dem = join(REAL_DATA, "dem/olinda_dem_utm25s.tif");

  it("is the best on tilted terrain", () => {
    const points = land(1500, tilted);
    const design = designed(spotFile(points), "--height", "z");
    expectOptimal(design, points);
    expectReproduced(design.baseline, points, "+proj=utm +zone=32 +ellps=WGS84");
  });

  it("is the best on every cell of the Olinda DEM", () => {
    const cells = oracle("gdal_translate", ["-q", "-of", "XYZ", dem, "/vsistdout/"]);
    const points = numbers(
      oracle("proj", ["-I", "-f", "%.10f", "+proj=utm", "+zone=25", "+south", "+ellps=GRS80"], cells),
    );
    expect(points).toHaveLength(111 * 111);
    expectOptimal(designed(spotFile(points), "--height", "z"), points);
  });

  it("is the best on Olinda's districts with that DEM", () => {
    const csv = join(scratch(), "points.csv");
    const flags = ["--height", `dem:${dem}`, "--spacing", "120", "--points", csv];
    const design = designed(join(REAL_DATA, "dem/olinda1.shp"), ...flags);
    // A few districts reach past the DEM's southern edge.
    expect(design.warnings.map(({ code }) => code)).toContain("DEM_GAPS");
    expectOptimal(design, numbers(readFileSync(csv, "utf8")).slice(1));
  });

  it.each(["tmerc", "lcc", "sterea", "omerc"])(
    "has its figures from the rounded %s that GDAL reads in its files",
    (method) => {
      const points = land(500, tilted);
      for (const name of ["grid.prj", "grid.wkt"]) {
        const out = join(scratch(), name);
        const flags = ["--height", "z", "--method", method, "--round", "--objective", "minimax", "--out", out];
        const { best } = designed(spotFile(points), ...flags);
        expectReproduced(best, points, oracle("gdalsrsinfo", ["-o", "proj4", out]).trim());
      }
    },
  );
});

describe.skipIf(lacks("cs2cs", "gdaltransform"))("a refit", () => {
  const lattice = ([west, south, east, north]) =>
    Array.from({ length: 121 }, (_, at) => [
      west + ((east - west) * (at % 11)) / 10,
      south + ((north - south) * Math.floor(at / 11)) / 10,
    ]);
  const farthest = (one, other) => Math.max(...one.map(([x, y], at) => Math.hypot(x - other[at][0], y - other[at][1])));

  it.each([
    ["ESRI:103841", "EPSG:8101", [-88.55, 42.84, -88.06, 43.2]],
    ["ESRI:103847", "EPSG:8198", [-89.79, 43.28, -89, 43.65]],
  ])("of %s is within 5 mm of %s in PROJ", (old, successor, county) => {
    const { best } = JSON.parse(groundgrid(["design", "--refit", old, "--json"]).stdout);
    const places = lattice(county);
    const ours = numbers(oracle("proj", ["-f", "%.6f", ...best.crs.split(" ")], lines(places)));
    const theirs = numbers(
      oracle("cs2cs", ["-f", "%.6f", "EPSG:4152", successor], lines(places.map((each) => each.toReversed()))),
    );
    expect(farthest(ours, theirs)).toBeLessThan(0.005);
  });

  it.each([
    "+proj=chs_tm +lon_0=-4.5 +h_0=1100 +x_0=500000",
    "+proj=chs_lcc +lon_0=-4 +lat_0=39 +lat_1=40 +lat_2=42 +h_0=1100",
    "+proj=chs_merc +h_0=1100",
    "+proj=chs_merc +k_0=1.0002 +h_0=1100",
    "+proj=oblique_conic +lat_p=41.5 +lon_p=-3 +z_k=1.5 +lat_0=40.7 +lon_0=-4.4 +h_0=1100",
    "+proj=oblique_conic +lat_p=30 +lon_p=-4.5 +z_k=10.5 +lat_0=40.7 +lon_0=-3",
    "+proj=gen_conformal +lat_0=40 +lon_0=-4 +c=9",
  ])("of %s is drawn by GDAL within the stated misfit", (text) => {
    const extent = [-4.7, 40.55, -4.3, 40.85];
    const original = parseCrs(`${text} +datum=WGS84`);
    const { crs, misfit } = nearestStandard(original, extent);
    const prj = join(scratch(), "layer.prj");
    writeFileSync(prj, toEsriWkt(crs));
    const places = lattice(extent);
    const drawn = numbers(oracle("gdaltransform", ["-s_srs", "EPSG:4326", "-t_srs", prj], lines(places)));
    const exact = places.map((place) => coordinateSystem(original).pointFromGeodetic(...place));
    expect(farthest(drawn, exact)).toBeLessThan(misfit + 0.001);
    expect(misfit).toBeLessThan(0.06);
  });
});
