import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./run.js";

export const SAMPLE = join(ROOT, "samples/parcels.geojson");

/** Writes so many of the benchmark's parcels. About 800 make one chunk. */
export function makeParcels(count, path) {
  execFileSync(process.execPath, [join(ROOT, "bench/make-parcels.mjs"), String(count), path]);
  return path;
}
