import type { Ellipsoid } from "../core/crs.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import { eccentricitySquared } from "./ellipsoid.js";

/** Earth-centred, earth-fixed X, Y and Z in metres, or three values along or about those axes. */
export type Vector = [x: number, y: number, z: number];

/** The geocentric position of a longitude and latitude in degrees, at an ellipsoidal height in metres. */
export function toEcef(ellipsoid: Ellipsoid, [lon, lat, height = 0]: readonly number[]): Vector {
  const e2 = eccentricitySquared(ellipsoid);
  const sinLat = Math.sin(lat * RADIANS_PER_DEGREE);
  const nu = ellipsoid.a / Math.sqrt(1 - e2 * sinLat * sinLat);
  const p = (nu + height) * Math.cos(lat * RADIANS_PER_DEGREE);
  const lambda = lon * RADIANS_PER_DEGREE;
  return [p * Math.cos(lambda), p * Math.sin(lambda), (nu * (1 - e2) + height) * sinLat];
}

/**
 * Longitude, latitude and ellipsoidal height, by Bowring's (1976) step on the reduced latitude β. Three steps reach
 * rounding error from 5,000 km below the surface outwards.
 */
export function fromEcef(
  ellipsoid: Ellipsoid,
  [x, y, z]: readonly number[],
): [lon: number, lat: number, height: number] {
  const { a, f } = ellipsoid;
  const e2 = eccentricitySquared(ellipsoid);
  const p = Math.hypot(x, y);
  let phi = Math.atan2(z, p * (1 - e2));
  for (let step = 0; step < 3; step++) {
    const beta = Math.atan2((1 - f) * Math.sin(phi), Math.cos(phi));
    phi = Math.atan2(z + ((e2 * a) / (1 - f)) * Math.sin(beta) ** 3, Math.max(0, p - e2 * a * Math.cos(beta) ** 3));
  }
  const height = p * Math.cos(phi) + z * Math.sin(phi) - a * Math.sqrt(1 - e2 * Math.sin(phi) ** 2);
  return [Math.atan2(y, x) * DEGREES_PER_RADIAN, phi * DEGREES_PER_RADIAN, height];
}
