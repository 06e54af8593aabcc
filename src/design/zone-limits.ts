import { GroundgridError } from "../core/errors.js";

/** How large an area a conformal grid can hold within a tolerance. Each limit uses up the whole tolerance. Metres. */
export interface ZoneLimits {
  /** Across the projection's axis, on level ground. */
  width: number;
  /** From the lowest ground to the highest, on a zone of no width. */
  heightRange: number;
}

const MEAN_RADIUS = 6_371_000;

/**
 * Vonderohe (2020), Table 1, for a linear distortion within ± `ppm`. Scale grows as x²/2R² from the axis and falls as
 * h/R with height, and either may span twice the tolerance.
 */
export function zoneLimits(ppm: number): ZoneLimits {
  if (!(ppm > 0 && ppm < Infinity))
    throw new GroundgridError("BAD_OPTION", `A tolerance is a positive number of ppm, such as 20, not ${ppm}.`);
  const tolerance = ppm * 1e-6;
  return { width: 4 * MEAN_RADIUS * Math.sqrt(tolerance), heightRange: 2 * MEAN_RADIUS * tolerance };
}
