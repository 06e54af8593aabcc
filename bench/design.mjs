#!/usr/bin/env node
// Times `groundgrid design`, all methods, beside one `groundgrid convert` of the same file: as many spot heights as
// Vonderohe (2020) had for Columbia County, on a lattice over that county's extent, with invented heights.
// usage: npm run bench -- design
import { appendFileSync, mkdirSync, rmSync } from "node:fs";
import { DATA, groundgrid, measure, run } from "./measure.mjs";

const POINTS = 2_716_086;
const EXTENT = [-89.826, 43.2446, -88.9445, 43.664];
const TARGET = { times: 3, megabytes: 256 };

function writeSpots(path, count) {
  const [west, south, east, north] = EXTENT;
  const columns = Math.ceil(Math.sqrt(1.5 * count));
  appendFileSync(
    path,
    '{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:4269"}},"features":[',
  );
  for (let first = 0; first < count; first += columns) {
    const row = Array.from({ length: Math.min(columns, count - first) }, (_, column) => {
      const [u, v] = [column / columns, first / count];
      const bluffs = 280 * Math.exp(-((9 * u - 1.5) ** 2) - (14 * v - 8) ** 2);
      const height = 215 + 45 * u + 18 * Math.sin(41 * u + 3 * Math.sin(17 * v)) * Math.cos(29 * v) + bluffs;
      const place = [
        (west + u * (east - west)).toFixed(8),
        (south + v * (north - south)).toFixed(8),
        height.toFixed(2),
      ];
      return `{"type":"Feature","properties":{"id":${first + column}},"geometry":{"type":"Point","coordinates":[${place}]}}`;
    });
    appendFileSync(path, `${first === 0 ? "" : ","}\n${row.join(",\n")}`);
  }
  appendFileSync(path, "\n]}\n");
}

rmSync(`${DATA}/spots`, { recursive: true, force: true });
mkdirSync(`${DATA}/spots`, { recursive: true });
try {
  const source = "spots/spots.geojson";
  writeSpots(`${DATA}/${source}`, POINTS);
  const goal = `at most ${TARGET.times} times convert, in under ${TARGET.megabytes} MB`;
  console.log(`Designing a grid for ${POINTS.toLocaleString("en")} spot heights. Target: ${goal}.\n`);
  console.log("| Format | convert | design, 8 methods | Ratio | Peak memory | Target |\n|---|---|---|---|---|---|");
  for (const format of ["geojson", "shp", "csv"]) {
    const input = `spots/spots.${format}`;
    if (input !== source) run(groundgrid("convert", source, input, "--quiet"));
    const reading = [input, "--from", "EPSG:4269", "--quiet"];
    const [convert, design] = measure(
      [
        groundgrid("convert", ...reading, `out/out.${format}`, "--to", "EPSG:26916"),
        groundgrid("design", ...reading, "--height", "z"),
      ],
      { runs: 3 },
    );
    const times = design.seconds / convert.seconds;
    const met = times <= TARGET.times && design.megabytes < TARGET.megabytes;
    const timings = [convert, design].map(({ seconds }) => `${seconds.toFixed(2)} s`);
    const cells = [format, ...timings, times.toFixed(2), `${design.megabytes.toFixed(0)} MB`, met ? "met" : "MISSED"];
    console.log(`| ${cells.join(" | ")} |`);
  }
} finally {
  for (const folder of ["spots", "out"]) rmSync(`${DATA}/${folder}`, { recursive: true, force: true });
}
