// Trigonometric heighting. The line's section of the Earth is a circle of its Euler radius, and the ray is an arc that
// curves `refraction` times as much. Against exact 3D geometry that holds to 0.01 mm at 3 km, and 1 mm at 20 km.
// Metres and degrees.
import { GroundgridError } from "../../core/errors.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../../core/units.js";
import { checkFinite } from "../../geodesy/geodesic-line.js";
import { checkDistance, type LineRadius, meanRadius, type Setup } from "./steps.js";

/** Gauss's coefficient, the usual one for sights by day that stay well above the ground. */
export const USUAL_REFRACTION = 0.13;

export function checkRefraction(refraction: number = USUAL_REFRACTION): number {
  if (Math.abs(refraction) <= 20) return refraction;
  throw new GroundgridError("BAD_OPTION", `--refraction takes a coefficient, such as 0.13 or 0, not ${refraction}.`);
}

/** Whether the telescope was turned over, so that the vertical circle reads past 180°. */
export function isSecondFace(zenith: number): boolean {
  return zenith > 180;
}

/** A reading on either face, as the angle from the zenith. */
export function onFirstFace(zenith: number): number {
  checkFinite({ zenith });
  if (zenith >= 0 && zenith <= 360) return isSecondFace(zenith) ? 360 - zenith : zenith;
  const wayOut = "For an angle above the horizon, give 90° less that angle.";
  throw new GroundgridError("BAD_OBSERVATION", `A zenith angle is from 0 to 360°, not ${zenith}°. ${wayOut}`);
}

/** From a slope distance and its zenith angle to the geodesic's length and the far mark's height. */
export function sightToEllipsoid(
  slope: number,
  zenith: number,
  { h1, hi = 0, ht = 0 }: Omit<Setup, "h2">,
  radius: LineRadius,
  refraction?: number,
): { length: number; h2: number } {
  checkDistance(slope);
  const R = meanRadius(radius);
  const seen = onFirstFace(zenith) * RADIANS_PER_DEGREE;
  const z = seen + (checkRefraction(refraction) * slope * Math.sin(seen)) / (2 * R);
  const [across, up] = [slope * Math.sin(z), R + h1 + hi + slope * Math.cos(z)];
  return { length: R * Math.atan2(across, up), h2: Math.hypot(across, up) - R - ht };
}

/** What the vertical circle reads on the first face, where the geodesic between the marks has this length. */
export function ellipsoidToZenith(
  length: number,
  { h1, h2, hi = 0, ht = 0 }: Setup,
  radius: LineRadius,
  refraction?: number,
): number {
  checkDistance(length);
  const R = meanRadius(radius);
  const across = (R + h2 + ht) * Math.sin(length / R);
  const up = h2 + ht - h1 - hi - 2 * (R + h2 + ht) * Math.sin(length / (2 * R)) ** 2;
  return (Math.atan2(across, up) - (checkRefraction(refraction) * across) / (2 * R)) * DEGREES_PER_RADIAN;
}
