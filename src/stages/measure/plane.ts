// The measures of a layer that has no CRS. Its coordinates are taken as metres.
import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { planeLength, signedPlaneArea } from "../../geometry/plane.js";
import { ringVariance } from "../../reductions/area/variance.js";
import { describeVertex, hasPath } from "../paths.js";

/** Square metres under which an area is rounding, not land. */
export const NOTHING = 1e-5;

export const ZERO_AREA = "A polygon encloses no area. --check says what is wrong with it.";

const PLANE = {
  distance: (xy: Float64Array, a: number, b: number): number =>
    Math.hypot(xy[2 * b] - xy[2 * a], xy[2 * b + 1] - xy[2 * a + 1]),
};

/** `shell` is the polygon's first vertex. */
export function negativeArea(xy: Float64Array, shell: number): GroundgridError {
  const reason =
    `The holes of the polygon that starts at ${describeVertex(xy, shell)} are larger than its shell, so its ` +
    "area would be negative. Put the outer ring first, or make each ring a polygon of a MultiPolygon.";
  return new GroundgridError("INVALID_GEOMETRY", reason);
}

/** Fills `area_grid`, and with `sigma` also `area_sd`, in units of `unitSize` square metres. */
export function measurePlaneAreas(batch: Batch, unitSize: number, sigma: number | undefined): void {
  const { roles, firstPath, firstVertex, xy } = batch;
  const areas = batch.column("area_grid");
  const deviations = sigma === undefined ? null : batch.column("area_sd");
  for (let feature = 0; feature < batch.count; feature++) {
    if (!hasPath(batch, feature, Role.Shell)) continue;
    let [total, before, variance, shell] = [0, 0, 0, 0];
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      const first = firstVertex[path];
      const end = firstVertex[path + 1];
      if (roles[path] < Role.Shell || first === end) continue;
      if (roles[path] === Role.Shell) [shell, before] = [first, total];
      total += (roles[path] === Role.Shell ? 1 : -1) * Math.abs(signedPlaneArea(xy, first, end));
      if (sigma !== undefined) variance += ringVariance(PLANE, xy, first, end, sigma);
      if (total - before < -NOTHING) batch.reject(feature, negativeArea(xy, shell));
    }
    if (batch.isRejected(feature)) continue;
    areas[feature] = Math.max(total, 0) / unitSize;
    if (deviations) deviations[feature] = Math.sqrt(variance) / unitSize;
    if (total < NOTHING) batch.warn(feature, "ZERO_AREA", ZERO_AREA);
  }
}

/** Fills `len_grid`. */
export function measurePlaneLengths(batch: Batch): void {
  const { roles, firstPath, firstVertex, xy } = batch;
  const lengths = batch.column("len_grid");
  for (let feature = 0; feature < batch.count; feature++) {
    if (!hasPath(batch, feature, Role.Line)) continue;
    lengths[feature] = 0;
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      if (roles[path] !== Role.Points) lengths[feature] += planeLength(xy, firstVertex[path], firstVertex[path + 1]);
    }
  }
}
