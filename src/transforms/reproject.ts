import type { Batch } from "../core/batch.js";
import type { Layer } from "../core/layer.js";
import type { Warn } from "../core/warnings.js";
import { sameCrs } from "../crs/compare.js";
import { coordinateSystem } from "../crs/coordinate-system.js";
import { geodeticOf, rejectLost } from "./geodetic.js";
import type { ReprojectPlan } from "./reproject-plan.js";
import type { Stage } from "./stage.js";

export function reprojectStage(plan: ReprojectPlan, layer: Layer, _warn: Warn): Stage {
  if (sameCrs(plan.source, plan.target)) return { layer: { ...layer, crs: plan.target }, run: () => {} };
  const source = coordinateSystem(plan.source);
  const target = coordinateSystem(plan.target);
  return {
    layer: { ...layer, crs: plan.target, moved: true },
    run(batch: Batch): void {
      const geodetic = batch.scratch("geodetic", 2 * batch.vertexCount);
      geodetic.set(geodeticOf(batch, source).subarray(0, 2 * batch.vertexCount));
      batch.geodetic = geodetic;
      if (target.fromGeodetic(geodetic, batch.xy, batch.vertexCount) > 0) {
        rejectLost(batch, batch.xy, (at) => target.pointFromGeodetic(geodetic[2 * at], geodetic[2 * at + 1]));
      }
    },
  };
}

export function reversePlan(plan: ReprojectPlan): ReprojectPlan {
  return { ...plan, source: plan.target, target: plan.source };
}
