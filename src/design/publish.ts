import type { Extent } from "../core/crs.js";
import { wrapDegrees } from "../core/units.js";
import { createProjection } from "../projections/create.js";
import type { Grid } from "./distortion.js";
import { type Parameters, toMinute } from "./families.js";
import type { Fit } from "./fit.js";
import { excessOf, type Objective, type Score } from "./score.js";

/** Parameters that always equal another. */
const TWINS: Partial<Record<string, string>> = { lat_1: "lat_0", gamma: "alpha" };

/** A fitted shape without the digits that mean nothing: its angles to 0.1 m. */
export function tidied(fit: Fit, parameters: Parameters): Parameters {
  const angles = fit.family.angles.map((name) => [name, Number(parameters[name].toFixed(6)) + 0]);
  return withAngles(parameters, Object.fromEntries(angles), 6);
}

/** The best of the shapes round a fitted one that have every angle on a whole arc-minute. */
export function onMinutes(fit: Fit, parameters: Parameters): Parameters {
  let choices: Parameters[] = [{}];
  for (const name of fit.family.angles) {
    const sides = [Math.floor, Math.ceil].map((round) => toMinute(parameters[name], round));
    choices = choices.flatMap((choice) => sides.map((side) => ({ ...choice, [name]: side })));
  }
  return choices
    .map((choice) => withAngles(parameters, choice, 3))
    .map((shape) => ({ shape, cost: fit.cost(shape) }))
    .reduce((best, each) => (each.cost < best.cost ? each : best)).shape;
}

function withAngles(parameters: Parameters, angles: Parameters, digitsOfC: number): Parameters {
  const entries = Object.entries(parameters).map(([name, value]) =>
    name === "c" ? [name, Number(value.toPrecision(digitsOfC))] : [name, angles[TWINS[name] ?? name] ?? value],
  );
  return Object.fromEntries(entries);
}

/**
 * Completes a grid whose scale is 1, and whose score is given. Its scale makes the mean distortion zero, or for minimax
 * the two extremes equal and opposite.
 */
export function completed(grid: Grid, score: Score, objective: Objective, decimals: number, extent: Extent): Grid {
  const excess = excessOf(score, objective);
  const { method, parameters } = grid.projection;
  const scaled = { ...parameters, k_0: Number((1 / (1 + excess / 1e6)).toFixed(decimals)) };
  const origin = falseOrigin({ ...grid, projection: { method, parameters: scaled } }, extent);
  return { ...grid, projection: { method, parameters: { ...scaled, ...origin } } };
}

/** Round figures in the grid's unit that keep coordinates positive over the extent, and for a margin round it. */
function falseOrigin(grid: Grid, [west, south, east, north]: Extent): Parameters {
  const side = 17;
  const pairs = new Float64Array(2 * side * side);
  for (let point = 0; point < side * side; point++) {
    pairs[2 * point] = wrapDegrees(west + ((east - west) * (point % side)) / (side - 1) - (grid.primeMeridian ?? 0));
    pairs[2 * point + 1] = south + ((north - south) * Math.floor(point / side)) / (side - 1);
  }
  createProjection(grid.projection, grid.ellipsoid).forwardMany(pairs, pairs, side * side);
  const axes = [0, 1].map((axis) => pairs.filter((value, index) => index % 2 === axis && !Number.isNaN(value)));
  const margin = Math.max(5000, ...axes.map((values) => (Math.max(...values) - Math.min(...values)) / 10));
  const [x_0, y_0] = axes.map((values) => {
    const needed = (margin - Math.min(...values)) / grid.unit.size;
    const step = needed > 100_000 ? 100_000 : 10_000;
    return Math.max(0, Math.ceil(needed / step)) * step * grid.unit.size;
  });
  return { x_0, y_0 };
}
