// A network as the solver wants it: checked, with points by number and coordinates in the plane.

import { GroundgridError, userError } from "../../core/errors.js";
import { checkFinite } from "../../geodesy/geodesic-line.js";
import type { SurveyGrid } from "../direction/grid-line.js";
import { checkRefraction, onFirstFace } from "../distance/zenith.js";
import { onFirstFaces } from "./faces.js";
import {
  isDistance,
  type NetworkObservation,
  type NetworkOptions,
  type NetworkPoint,
  OBSERVATION_TYPES,
} from "./model.js";

/** Metres east and north. */
export type Plane = [east: number, north: number];

export interface Link {
  /** As on the first face. */
  source: NetworkObservation & { sd: number };
  /** As it was given. */
  read: number;
  from: number;
  to: number;
  /** The backsight of an angle, and otherwise -1. */
  back: number;
  /** The set of a direction, and otherwise -1. */
  set: number;
}

export interface Network {
  points: NetworkPoint[];
  /** By point. Undefined until a new point has been placed. */
  plane: (Plane | undefined)[];
  links: Link[];
  sets: number;
  refraction: number;
}

/** A point that only the observations name is a new one. */
export function buildNetwork(
  grid: SurveyGrid,
  given: readonly NetworkPoint[],
  observations: readonly NetworkObservation[],
  options: NetworkOptions,
): Network {
  const { distanceSd = 0.002, distancePpm = 2, angleSd = 3 } = options;
  if (!(distanceSd >= 0 && distancePpm >= 0 && distanceSd + distancePpm > 0 && angleSd > 0))
    throw new GroundgridError("BAD_OPTION", "The standard deviations of distances and of angles must be above 0.");
  if (observations.length === 0) throw new GroundgridError("BAD_OBSERVATION", "There are no observations to adjust.");

  const points = [...given];
  const numbers = new Map<string, number>();
  for (const [i, { id }] of points.entries()) {
    if (numbers.has(id)) throw new GroundgridError("BAD_OBSERVATION", `Point ${id} is listed twice. Keep one.`);
    numbers.set(id, i);
  }
  const numberOf = (id: string): number => {
    if (!numbers.has(id)) numbers.set(id, points.push({ id }) - 1);
    return numbers.get(id) as number;
  };
  const sets = new Map<string, number>();
  const links = onFirstFaces(observations).map((observation, i): Link => {
    const { type, from, to, back, value } = observation;
    const sd = observation.sd ?? (isDistance(type) ? distanceSd + distancePpm * 1e-6 * value : angleSd);
    const source = { ...observation, sd };
    within(source, i, () => checkObservation(source));
    const key = JSON.stringify([from, observation.set ?? ""]);
    if (type === "direction" && !sets.has(key)) sets.set(key, sets.size);
    return {
      source,
      read: observations[i].value,
      from: numberOf(from),
      to: numberOf(to),
      back: type === "angle" ? numberOf(back as string) : -1,
      set: type === "direction" ? (sets.get(key) as number) : -1,
    };
  });
  return {
    points,
    plane: points.map((point) => planeOf(grid, point)),
    links,
    sets: sets.size,
    refraction: checkRefraction(options.refraction),
  };
}

/** Runs a step for one observation, and names that in any error. */
export function within<T>(observation: NetworkObservation, index: number, step: () => T): T {
  try {
    return step();
  } catch (caught) {
    const error = userError(caught);
    if (observation.row !== undefined) throw error.at({ row: observation.row });
    const { type, from, to } = observation;
    throw new GroundgridError(error.code, `Observation ${index + 1} (${type} from ${from} to ${to}): ${error.reason}`);
  }
}

/** The points' names for a message: "point A" or "points A, B and C", cut short after ten. */
export function namePoints({ points }: Network, numbers: Iterable<number>): string {
  const ids = [...numbers].sort((a, b) => a - b).map((point) => points[point].id);
  if (ids.length === 1) return `point ${ids[0]}`;
  const shown = ids.length > 10 ? [...ids.slice(0, 9), `${ids.length - 9} more`] : ids;
  return `points ${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

export function pointsOf({ from, to, back }: Link): number[] {
  return back < 0 ? [from, to] : [from, to, back];
}

function checkObservation({ type, from, to, back, value, sd }: NetworkObservation & { sd: number }): void {
  const refuse = (reason: string): never => {
    throw new GroundgridError("BAD_OBSERVATION", reason);
  };
  if (!OBSERVATION_TYPES.includes(type))
    refuse(`"${type}" is not a type of observation. Use one of ${OBSERVATION_TYPES.join(", ")}.`);
  checkFinite({ value, "standard deviation": sd });
  if (isDistance(type) && value <= 0) refuse(`A distance must be above 0, not ${value}.`);
  if (sd <= 0) refuse(`A standard deviation must be above 0, not ${sd}.`);
  if (type === "zenith") onFirstFace(value);
  if (from === to) refuse(`It runs from ${from} to itself.`);
  if (type === "angle" && (back === undefined || back === from || back === to))
    refuse("An angle needs a third point as its backsight, in `back`.");
}

function planeOf(grid: SurveyGrid, { id, position, fixed }: NetworkPoint): Plane | undefined {
  if (!position) {
    if (fixed) throw new GroundgridError("BAD_COORDINATE", `Point ${id} is fixed, but has no coordinates.`);
    return undefined;
  }
  try {
    const { x, y } = grid.project(grid.toGeodetic(position));
    return [x, y];
  } catch (caught) {
    const { code, reason } = userError(caught);
    throw new GroundgridError(code, `Point ${id}: ${reason}`);
  }
}
