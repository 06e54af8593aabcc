import { type Batch, Role } from "../../core/batch.js";
import type { Ellipsoid } from "../../core/crs.js";
import { geodesicOf } from "../../geodesy/geodesic.js";

/** GeographicLib's area and perimeter of each path of a batch in degrees. */
export function geodesicSizes({ xy, roles, firstVertex, pathCount }: Batch, ellipsoid: Ellipsoid): Float64Array {
  const geodesic = geodesicOf(ellipsoid);
  const sizes = new Float64Array(2 * pathCount);
  for (let path = 0; path < pathCount; path++) {
    const outline = geodesic.Polygon(roles[path] === Role.Line);
    const [start, end] = [2 * firstVertex[path], 2 * firstVertex[path + 1]];
    // It closes a ring by itself.
    const repeats =
      roles[path] !== Role.Line && end - start > 2 && xy[start] === xy[end - 2] && xy[start + 1] === xy[end - 1];
    for (let i = start; i < (repeats ? end - 2 : end); i += 2) outline.AddPoint(xy[i + 1], xy[i]);
    const { area = 0, perimeter } = outline.Compute(false, true);
    sizes[2 * path] = area;
    sizes[2 * path + 1] = perimeter;
  }
  return sizes;
}
