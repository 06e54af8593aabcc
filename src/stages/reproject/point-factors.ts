import { coordinateSystem } from "../../crs/coordinate-system.js";
import { type Grid, scaleOf } from "../../design/distortion.js";
import { groundToEllipsoid } from "../../design/samples.js";
import { type Geoid, openGeoid } from "../heights/geoid.js";
import type { ReprojectPlan } from "./plan.js";

export interface GroundFactors {
  /** R / (R + h), from the ground to the ellipsoid, with the Gaussian radius and the ellipsoidal height. */
  elevation_factor?: number;
  /** On a grid: from the ground to the grid. */
  combined?: number;
}

/** The factors at a point that the plan has moved, from its longitude, its latitude and its new Z. */
export function groundFactors({
  target,
  heights,
  limits,
}: ReprojectPlan): (lon: number, lat: number, z: number) => GroundFactors {
  const { ellipsoid } = coordinateSystem(target);
  const isEllipsoidal = heights.geoid ? heights.geoid.sign === 1 : heights.ellipsoidal;
  const scale = target.projection && scaleOf({ ...target, ellipsoid } as Grid);
  const separation = new Float64Array(1);
  let geoid: Geoid | undefined;
  return (lon, lat, z) => {
    if (!isEllipsoidal) {
      // A metre of height is worth 0.16 ppm, so which geoid stands in is not worth a warning here.
      geoid ??= openGeoid({ geoid: heights.geoid?.file, limits }, { crs: target }, () => {});
      geoid.valuesAt(Float64Array.of(lon, lat), 1, separation);
    }
    const elevation_factor = groundToEllipsoid(ellipsoid, lat, z * heights.toUnit + separation[0]);
    if (Number.isNaN(elevation_factor)) return {};
    return scale ? { elevation_factor, combined: elevation_factor * scale(lon, lat) } : { elevation_factor };
  };
}
