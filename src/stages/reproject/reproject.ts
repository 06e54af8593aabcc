import type { Batch } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { adoptFrame, sameCoordinates, sameCrs } from "../../crs/compare.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { undone } from "../../crs/operations/shifts.js";
import { geodeticOf, isPlainDegrees, rejectLost } from "../geodetic.js";
import type { Stage } from "../stage.js";
import { AreaWatch } from "./area-watch.js";
import { type GeoidShifter, geoidShifter } from "./geoid-shift.js";
import type { ReprojectPlan } from "./plan.js";
import { shifter } from "./shift.js";

export interface ReprojectStage extends Stage {
  run(batch: Batch): void;
}

/** Moves a layer as planned. Afterwards `batch.geodetic`, where it is set, is on the target's frame. */
export function reprojectStage(plan: ReprojectPlan, layer: Layer, warn: Warn = () => {}): ReprojectStage {
  if (!sameCrs(flat(adoptFrame(layer.crs, plan.source)), flat(plan.source))) {
    const reason = `The layer is in ${layer.crs.name}, and cannot be reprojected as if it were in ${plan.source.name}.`;
    throw new GroundgridError("CRS_CONFLICT", `${reason} Leave out "from": the layer carries its own CRS.`);
  }
  const source = coordinateSystem(plan.source);
  const target = coordinateSystem(plan.target);
  const moves =
    plan.shifts.length > 0 ||
    !((isPlainDegrees(source) && isPlainDegrees(target)) || sameCoordinates(plan.source, plan.target));
  const shifters = plan.shifts.map((shift) => shifter(shift, plan));
  const watch = new AreaWatch(plan);
  const remark = remarkOnZ(plan);
  const { fromUnit, toUnit, geoid: step } = plan.heights;
  const geoid: GeoidShifter | undefined = step && geoidShifter(step, plan, layer, warn);
  const { vertical } = plan.source;
  const changesZ = step !== undefined || fromUnit !== toUnit;

  function move(batch: Batch): void {
    const { xy, vertexCount } = batch;
    let lonLat = geodeticOf(batch, source);
    watch.check(batch);
    if (lonLat === xy) {
      lonLat = batch.scratch("geodetic", 2 * vertexCount);
      lonLat.set(xy.subarray(0, 2 * vertexCount));
    }
    batch.geodetic = lonLat;
    if (step?.at === "source") geoid?.shift(batch, lonLat);
    for (const shift of shifters) shift(batch, lonLat);
    if (step?.at === "target") geoid?.shift(batch, lonLat);
    if (target.fromGeodetic(lonLat, xy, vertexCount) > 0) {
      rejectLost(batch, xy, (vertex) => explain(lonLat[2 * vertex], lonLat[2 * vertex + 1]));
    }
  }

  function explain(lon: number, lat: number): void {
    try {
      target.pointFromGeodetic(lon, lat);
    } catch (caught) {
      const { code, reason } = userError(caught);
      const cause = watch.likelyCause(...source.pointFromGeodetic(lon, lat));
      throw new GroundgridError(code, cause ? `${reason} ${cause}` : reason);
    }
  }

  return {
    layer: {
      ...layer,
      crs: plan.target,
      ...(plan.targetEpoch !== undefined && { epoch: plan.targetEpoch }),
      ...(moves && { moved: true }),
      ...(changesZ && vertical && { fieldVertical: layer.fieldVertical ?? vertical }),
    },
    join: (pass) => geoid?.grid?.join(pass),
    close: async () => geoid?.grid?.close(),
    run(batch: Batch): void {
      if (moves) move(batch);
      else {
        watch.check(batch);
        geoid?.shift(batch, geodeticOf(batch, source));
      }
      const { z } = batch;
      if (!z) return;
      if (fromUnit !== toUnit)
        for (let vertex = 0; vertex < batch.vertexCount; vertex++) z[vertex] *= fromUnit / toUnit;
      if (!remark) return;
      for (let feature = 0; feature < batch.count; feature++) {
        const first = batch.vertexOf(feature);
        const hasZ = first < batch.vertexOf(feature + 1) && !Number.isNaN(z[first]);
        if (hasZ && !batch.isRejected(feature)) batch.warn(feature, "Z_IN_DOUBT", remark);
      }
    },
  };
}

/** The same operation backwards, which undoes the plan exactly: within 0.01 mm, with or without heights. */
export function reversePlan(plan: ReprojectPlan): ReprojectPlan {
  const { operation, heights, shifts } = plan;
  const { geoid } = heights;
  return {
    ...plan,
    source: plan.target,
    target: plan.source,
    operation: shifts.length > 0 ? { ...operation, name: `Reverse of ${operation.name}` } : operation,
    shifts: undone(shifts),
    heights: {
      ...heights,
      fromUnit: heights.toUnit,
      toUnit: heights.fromUnit,
      geoid: geoid && { ...geoid, sign: geoid.sign > 0 ? -1 : 1, at: geoid.at === "source" ? "target" : "source" },
    },
    sourceEpoch: plan.targetEpoch,
    targetEpoch: plan.sourceEpoch,
    undoing: !plan.undoing,
  };
}

function flat(crs: Crs): Crs {
  return { ...crs, vertical: undefined, epoch: undefined };
}

/** What to say of a feature with Z, where Z may not mean in the output what it seems to. */
function remarkOnZ({ source, target, shifts, heights }: ReprojectPlan): string | undefined {
  if (heights.ellipsoidal && shifts.some((shift) => shift.kind === "grid")) {
    return "A shift grid moves no heights, so Z is still the height above the source's ellipsoid.";
  }
  if (source.vertical) return undefined;
  const shifted = shifts.some((shift) => shift.kind === "geocentric");
  if (target.vertical && !heights.ellipsoidal && !heights.geoid) {
    const wayOut = "If it is a height above the ellipsoid, pass --height-type ellipsoidal to have it converted.";
    return `The source does not say what Z is. It was taken to be ${target.vertical.name} already. ${wayOut}`;
  }
  const [before, after] = [source, target].map((crs) => (crs.projection ? crs.unit.size : 1));
  if (target.vertical && heights.isUnitAssumed && (before !== 1 || heights.toUnit !== 1)) {
    const taken = heights.fromUnit === 1 ? "metres" : `in units of the ${target.vertical.unit.name}`;
    return `The source does not give the unit of Z, which was taken to be ${taken}. If it is not, pass --height-unit.`;
  }
  if (shifted && heights.ellipsoidal === null) {
    const wayOut =
      "If it is a height above the ellipsoid, pass --height z or name a 3D CRS, to shift it with the frame.";
    return `Z was kept, as is right for a height above sea level. ${wayOut}`;
  }
  if (shifted && heights.ellipsoidal && before !== 1 && heights.fromUnit === 1) {
    return "Z was shifted as metres, though x and y are not in metres. If it is in feet, pass --height-unit.";
  }
  if (before === after || target.vertical) return undefined;
  return `The unit of x and y changed, and Z was kept as it was. To convert Z too, name a compound CRS on each side.`;
}
