import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { standInText } from "../heights/egm96-fit.js";
import { openGeoid, warnOfStandIn } from "../heights/geoid.js";
import type { HeightGrid } from "../heights/grid.js";
import type { GeoidStep } from "./heights.js";
import type { ReprojectPlan } from "./plan.js";
import type { Shifter } from "./shift.js";

export interface GeoidShifter {
  /** Changes Z, which stays in the source's unit. A vertex with no Z needs no geoid. */
  shift: Shifter;
  grid?: HeightGrid;
}

export function geoidShifter(step: GeoidStep, plan: ReprojectPlan, { epoch }: Layer, warn: Warn): GeoidShifter {
  const geoid = openGeoid({ geoid: step.file, limits: plan.limits }, { crs: plan[step.at], epoch }, warn);
  const { type, vertical } = step;
  if (!geoid.grid && !vertical && type === "orthometric") warn("GEOID_ASSUMED", standInText(type, vertical));
  else warnOfStandIn(geoid, type, vertical, warn);
  const factor = step.sign / plan.heights.fromUnit;

  function shift(batch: Batch, lonLat: Float64Array): void {
    const { z, vertexCount } = batch;
    if (!z) return;
    const separations = batch.scratch("geoid heights", vertexCount);
    geoid.valuesAt(lonLat, vertexCount, separations);
    for (let feature = 0; feature < batch.count; feature++) {
      for (let vertex = batch.vertexOf(feature), end = batch.vertexOf(feature + 1); vertex < end; vertex++) {
        if (Number.isNaN(z[vertex])) continue;
        if (!Number.isNaN(separations[vertex])) z[vertex] += factor * separations[vertex];
        else if (!batch.isRejected(feature)) batch.reject(feature, geoid.gapAt(batch, vertex));
      }
    }
  }
  return { shift, grid: geoid.grid };
}
