// What the two sweeps share: PROJ's answers, through GDAL, and how far ours lie from them.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { GroundgridError } from "../../dist/index.js";
import { coordinateSystem } from "../../dist/lib/internals.js";

export const TOLERANCE = 0.001;
/** PROJ before 9.8 computes this on a sphere, against EPSG's definition. */
export const SPHERICAL_IN_PROJ = "EPSG:4087";
/** GDAL 3.6 swaps this grid's axes when given ESRI text as such, its own too. It reads the same `.prj` rightly. */
export const SWAPPED_AS_ESRI_TEXT = "EPSG:5482";
const METRES_PER_DEGREE = 111_320;
const ORACLE = fileURLToPath(new URL("../gdal-oracle.py", import.meta.url));

/** `env` can point PROJ to another database. */
export function askGdal(questions, env) {
  const options = { input: JSON.stringify(questions), encoding: "utf8", maxBuffer: 2 ** 30 };
  return JSON.parse(execFileSync("python3", [ORACLE], { ...options, env: { ...process.env, ...env } }));
}

/** Five points of a box. */
export function spreadOver([west, south, east, north]) {
  const width = east > west ? east - west : east - west + 360;
  const shares = [
    [0.5, 0.5],
    [0.1, 0.1],
    [0.9, 0.1],
    [0.1, 0.9],
    [0.9, 0.9],
  ];
  return shares.map(([u, v]) => [((west + u * width + 180) % 360) - 180, south + v * (north - south)]);
}

/** The largest distance from PROJ's answers, in metres: on the grid going forward, and on the ground coming back. */
export function misfit(crs, { points, xy }) {
  const system = coordinateSystem(crs);
  const distances = points.flatMap(([lon, lat], i) => {
    if (!xy?.[i]) return [];
    const [x, y] = system.pointFromGeodetic(lon, lat);
    const [backLon, backLat] = system.pointToGeodetic(...xy[i]);
    const east = (((backLon - lon + 540) % 360) - 180) * Math.cos((lat * Math.PI) / 180);
    return [
      Math.hypot(x - xy[i][0], y - xy[i][1]) * system.metresPerUnit,
      Math.hypot(east, backLat - lat) * METRES_PER_DEGREE,
    ];
  });
  return distances.length > 0 ? Math.max(...distances) : Infinity;
}

/** Runs `work`, or gives the reason for which it is refused. */
export function attempt(work) {
  try {
    return work();
  } catch (caught) {
    if (!(caught instanceof GroundgridError)) throw caught;
    return { refusal: caught.reason };
  }
}
