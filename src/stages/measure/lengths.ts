import { type Batch, Role } from "../../core/batch.js";
import { type Layer, numberField, withAddedFields } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { isNoCrs, needsCrs } from "../../crs/none.js";
import { planeLength } from "../../geometry/plane.js";
import { PathMeter } from "../../reductions/distance/path.js";
import { geodeticOf } from "../geodetic.js";
import {
  type BatchHeights,
  HEIGHT_FIELD,
  type HeightOptions,
  type Measure,
  stageWithHeights,
} from "../heights/heights.js";
import { demOf } from "../heights/options.js";
import { hasPath } from "../paths.js";
import { rejectIfTorn } from "../reproject/grid-tear.js";
import type { Stage } from "../stage.js";
import { measurePlaneLengths } from "./plane.js";

/**
 * Adds the length of lines and the perimeter of polygons, holes included: `len_ell`; `len_grid` on a grid; `len_gnd` and
 * `h_mean` with a height; and `len_slope` where each vertex has its own.
 */
export async function lengthStage(options: HeightOptions, layer: Layer, warn: Warn): Promise<Stage> {
  const measure = lengthMeasure(options, layer);
  return stageWithHeights(options, measure.layer, warn, measure.least, measure.fill);
}

export function lengthMeasure(options: HeightOptions, layer: Layer): Measure {
  if (isNoCrs(layer.crs)) {
    if (options.height !== undefined) throw needsCrs("--height");
    const withLength = withAddedFields(layer, [numberField("len_grid", 4, 11)]);
    return { layer: withLength, least: Role.Line, fill: measurePlaneLengths };
  }
  const system = coordinateSystem(layer.crs);
  const hasSlope = options.height === "z" || demOf(options) !== undefined;
  const fields = [numberField("len_ell", 4, 11)];
  if (system.projection) fields.push(numberField("len_grid", 4, 11));
  if (options.height !== undefined) fields.push(numberField("len_gnd", 4, 11));
  if (hasSlope) fields.push(numberField("len_slope", 4, 11));
  if (options.height !== undefined) fields.push(HEIGHT_FIELD);
  const meter = new PathMeter(system.ellipsoid);
  return {
    layer: withAddedFields(layer, fields),
    least: Role.Line,
    fill: (batch, heights) => measureLengths(batch, system, meter, heights, hasSlope),
  };
}

function measureLengths(
  batch: Batch,
  system: CoordinateSystem,
  meter: PathMeter,
  heights: BatchHeights | null,
  hasSlope: boolean,
): void {
  const lonLat = geodeticOf(batch, system);
  const { roles, firstPath, firstVertex, xy } = batch;
  const ellipsoidal = batch.column("len_ell");
  const grid = system.projection && batch.column("len_grid");
  const ground = heights && batch.column("len_gnd");
  const slope = hasSlope ? batch.column("len_slope") : null;
  for (let feature = 0; feature < batch.count; feature++) {
    if (!hasPath(batch, feature, Role.Line)) continue;
    meter.clear();
    let onGrid = 0;
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      if (roles[path] === Role.Points) continue;
      const first = firstVertex[path];
      const end = firstVertex[path + 1];
      meter.add(lonLat, first, end, heights?.vertices ?? null, heights ? heights.means[feature] : 0);
      if (!grid) continue;
      onGrid += planeLength(xy, first, end) * system.metresPerUnit;
      if (!(Math.abs(onGrid - meter.ellipsoidal) < 0.005 * onGrid)) rejectIfTorn(batch, feature, path, system);
    }
    if (batch.isRejected(feature)) continue;
    ellipsoidal[feature] = meter.ellipsoidal;
    if (grid) grid[feature] = onGrid;
    if (ground) ground[feature] = meter.ground;
    if (slope) slope[feature] = meter.slope;
  }
}
