import { wrapDegrees } from "../core/units.js";

/** A step in longitude, taken the short way. An edge from -180 to 180 is kept: it closes a ring along a pole. */
export function shortStep(degrees: number): number {
  return Math.abs(degrees) === 360 ? degrees : wrapDegrees(degrees);
}

/**
 * Twice the signed plane area of a closed ring, positive anticlockwise: enough to tell its winding. In `degrees`, an
 * edge goes the short way, and a ring round a pole is closed through that pole.
 */
export function windingArea(xy: Float64Array, start: number, end: number, degrees: boolean): number {
  const y0 = xy[2 * start + 1];
  let sum = 0;
  let travel = 0;
  for (let i = 2 * start; i < 2 * end - 2; i += 2) {
    let step = xy[i + 2] - xy[i];
    if (degrees && (step > 180 || step < -180)) step = shortStep(step);
    travel += step;
    sum -= step * (xy[i + 1] - y0 + (xy[i + 3] - y0));
  }
  if (!degrees || Math.abs(travel) < 180) return sum;
  const meanLatitude = y0 - sum / (2 * travel);
  return sum + 2 * travel * ((meanLatitude < 0 ? -90 : 90) - y0);
}
