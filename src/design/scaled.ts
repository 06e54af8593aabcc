// An existing grid brought to the ground as surveyors do it: every coordinate is divided by one combined factor.
import { badOption } from "../core/errors.js";
import { createProjection } from "../projections/create.js";
import { type Grid, withinDomain } from "./distortion.js";
import { excessOf, type Objective, type Score } from "./score.js";

/** Metres. */
const SAME = 1e-6;

/** The factor, and the grid that it leads to. `score` is the given grid's, and `at` a longitude and latitude on it. */
export function scaledToGround(
  grid: Grid,
  score: Score,
  objective: Objective,
  decimals: number,
  at: readonly number[],
): { grid: Grid; combined: number } {
  const combined = Number((1 + excessOf(score, objective) / 1e6).toFixed(decimals));
  const { k_0 = 1, x_0 = 0, y_0 = 0, ...others } = grid.projection.parameters;
  const parameters = { ...others, k_0: k_0 / combined, x_0: x_0 / combined, y_0: y_0 / combined };
  const scaled = {
    ...grid,
    id: undefined,
    name: `${grid.name}, scaled to ground`,
    projection: { ...grid.projection, parameters },
  };

  const [before, after] = [grid, scaled].map(({ projection, ellipsoid, primeMeridian = 0 }) =>
    withinDomain(() => createProjection(projection, ellipsoid).forward(at[0] - primeMeridian, at[1]), null),
  );
  if (before && after && Math.hypot(before.x / combined - after.x, before.y / combined - after.y) < SAME)
    return { grid: scaled, combined };
  throw badOption(
    `--scale takes a grid whose method has a scale factor, and that of ${grid.name} has none. Score it as it is with --evaluate.`,
  );
}
