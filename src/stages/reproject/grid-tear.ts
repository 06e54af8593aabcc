import type { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import type { CoordinateSystem } from "../../crs/coordinate-system.js";
import { geodesicOf } from "../../geodesy/geodesic.js";
import { planeDistance } from "../../geometry/plane.js";
import { describeVertex } from "../paths.js";

/** Edges shorter than this on the grid are taken as whole. */
const SUSPECT_METRES = 100_000;
const HALVINGS = 12;

/**
 * Rejects a feature if an edge of this path runs across the grid's cut, such as a Mercator's antimeridian. Its ends then
 * lie on opposite sides of the map, and neither its length nor its ring's area there means anything.
 */
export function rejectIfTorn(batch: Batch, feature: number, path: number, system: CoordinateSystem): void {
  const suspect = SUSPECT_METRES / system.metresPerUnit;
  for (let vertex = batch.firstVertex[path] + 1; vertex < batch.firstVertex[path + 1]; vertex++) {
    if (planeDistance(batch.xy, vertex - 1, vertex) < suspect || !isTorn(batch, vertex, system)) continue;
    const reason =
      `The edge from ${describeVertex(batch.xy, vertex - 1)} to ${describeVertex(batch.xy, vertex)} crosses the ` +
      "edge of the map, so the feature has no true size on this grid. Pass --to a grid centred nearer to it, or " +
      "longitude and latitude.";
    batch.reject(feature, new GroundgridError("OUT_OF_DOMAIN", reason));
    return;
  }
}

/** Follows the longer half of the geodesic's image. A whole edge shrinks with each halving, and a torn one does not. */
function isTorn({ xy, geodetic }: Batch, vertex: number, system: CoordinateSystem): boolean {
  const [lon1, lat1, lon2, lat2] = (geodetic as Float64Array).subarray(2 * vertex - 2, 2 * vertex + 2);
  const line = geodesicOf(system.ellipsoid).InverseLine(lat1, lon1, lat2, lon2);
  // A ring may be drawn along the cut, or along a pole that the map shows as a line.
  if (line.s13 < 1e-6 || Math.abs(wrapDegrees(lon2 - lon1)) < 1e-9) return false;
  // The two ends of the part followed, and its middle.
  const points = Float64Array.of(...xy.subarray(2 * vertex - 2, 2 * vertex + 2), 0, 0);
  const middle = points.subarray(4);
  const along = [0, line.s13];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const half = (along[0] + along[1]) / 2;
    const position = line.Position(half);
    middle.set([position.lon2 as number, position.lat2 as number]);
    if (system.fromGeodetic(middle, middle, 1) > 0) return true;
    const dropped = planeDistance(points, 0, 2) < planeDistance(points, 2, 1) ? 0 : 1;
    points.set(middle, 2 * dropped);
    along[dropped] = half;
  }
  return planeDistance(points, 0, 1) > planeDistance(xy, vertex - 1, vertex) / 16;
}
