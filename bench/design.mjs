#!/usr/bin/env node
// Times `groundgrid design`, all methods, beside one `groundgrid convert` of the same file: as many spot heights as
// Vonderohe (2020) had for Columbia County, on a lattice over that county's extent, with invented heights.
// usage: npm run build && node bench/design.mjs [--points N] [--runs N] [--formats geojson,shp,csv] [--json]
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const COMMAND = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const TARGET = { times: 3, megabytes: 256 };
const EXTENT = [-89.826, 43.2446, -88.9445, 43.664];
/** Has a process report its own use of the machine on descriptor 3 as it ends. */
const PROBE = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`)}`;

const { values: flags } = parseArgs({
  options: {
    points: { type: "string", default: "2716086" },
    runs: { type: "string", default: "3" },
    formats: { type: "string", default: "geojson,shp,csv" },
    json: { type: "boolean", default: false },
  },
});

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

function run(args) {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ["--import", PROBE, COMMAND, ...args, "--quiet"], {
    stdio: ["ignore", "pipe", "inherit", "pipe"],
  });
  if (status !== 0) throw new Error(`groundgrid ${args.join(" ")} failed.`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(output[3]);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

/** The median run by time, with the greatest memory of any. */
function typical(runs) {
  const median = runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];
  return { ...median, megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)) };
}

const folder = mkdtempSync(join(tmpdir(), "groundgrid-bench-"));
const results = [];
try {
  const source = join(folder, "spots.geojson");
  writeSpots(source, Number(flags.points));
  for (const format of flags.formats.split(",")) {
    const input = join(folder, `spots.${format}`);
    if (input !== source) run(["convert", source, input]);
    const reading = [input, "--from", "EPSG:4269"];
    const pairs = Array.from({ length: Number(flags.runs) }, () => [
      run(["convert", ...reading, join(folder, `out.${format}`), "--to", "EPSG:26916", "--overwrite"]),
      run(["design", ...reading, "--height", "z"]),
    ]);
    const [convert, design] = [0, 1].map((side) => typical(pairs.map((pair) => pair[side])));
    const times = design.seconds / convert.seconds;
    results.push({ format, convert, design, times, met: times <= TARGET.times && design.megabytes < TARGET.megabytes });
  }
} finally {
  rmSync(folder, { recursive: true });
}

if (flags.json) {
  console.log(JSON.stringify({ points: Number(flags.points), target: TARGET, results }, null, 2));
} else {
  const timed = ({ seconds, cpuSeconds }) => `${seconds.toFixed(2)} s (${cpuSeconds.toFixed(2)} s of CPU)`;
  console.log(
    `Designing for ${flags.points} spot heights. Target: ${TARGET.times} times convert, in under ${TARGET.megabytes} MB.\n`,
  );
  console.log("| Format | convert | design, 8 methods | Ratio | Peak memory | Target |\n|---|---|---|---|---|---|");
  for (const { format, convert, design, times, met } of results) {
    const cells = [format, timed(convert), timed(design), times.toFixed(2), `${design.megabytes.toFixed(0)} MB`];
    console.log(`| ${cells.join(" | ")} | ${met ? "met" : "MISSED"} |`);
  }
}
