// The line of constant azimuth (Krakiwsky 1973, ch. 5): tan α = Δλ / Δψ, and its length is Δm / cos α, with ψ the
// isometric latitude and m the meridian arc.
import type { Ellipsoid } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { checkFinite, checkPosition, type Position, wrapAzimuth } from "./geodesic-line.js";
import { createSurface, type Surface } from "./surface.js";

/** Metres, and degrees clockwise from north in [0, 360). */
export interface Loxodrome {
  start: Position;
  end: Position;
  length: number;
  azimuth: number;
}

/** The loxodrome between two points, the short way round. To or from a pole it is the meridian. */
export function loxodromeBetween(ellipsoid: Ellipsoid, start: Position, end: Position): Loxodrome {
  checkPosition(start);
  checkPosition(end);
  const { north, radius } = span(createSurface(ellipsoid), start[1], end[1]);
  const east = wrapDegrees(end[0] - start[0]) * RADIANS_PER_DEGREE * radius;
  const azimuth = wrapAzimuth(Math.atan2(east, north) * DEGREES_PER_RADIAN);
  return { start, end, length: Math.hypot(east, north), azimuth };
}

/** Follows a constant azimuth for a length. A loxodrome ends at the pole: NO_SOLUTION past it. */
export function loxodromeFrom(ellipsoid: Ellipsoid, start: Position, azimuth: number, length: number): Loxodrome {
  checkPosition(start);
  checkFinite({ azimuth, length });
  const surface = createSurface(ellipsoid);
  const arc = surface.meridianArc(start[1]) + length * Math.cos(azimuth * RADIANS_PER_DEGREE);
  const east = azimuth % 180 === 0 ? 0 : length * Math.sin(azimuth * RADIANS_PER_DEGREE);
  const quadrant = surface.meridianArc(90);
  if (Math.abs(arc) > quadrant + 1e-6)
    throw new GroundgridError("NO_SOLUTION", `The loxodrome reaches the pole in less than ${length} m.`);
  if (Math.abs(start[1]) === 90 && east !== 0)
    throw new GroundgridError("NO_SOLUTION", "From a pole, only a meridian has a definite longitude.");

  let lat = (90 * arc) / quadrant;
  for (let step = 0; step < 5; step++) {
    lat += ((arc - surface.meridianArc(lat)) / surface.meridianRadius(lat)) * DEGREES_PER_RADIAN;
    lat = Math.max(-90, Math.min(90, lat));
  }
  const { radius } = span(surface, start[1], lat);
  const lon = wrapDegrees(start[0] + (radius === 0 ? 0 : (east / radius) * DEGREES_PER_RADIAN));
  return { start, end: [lon, lat], length, azimuth: wrapAzimuth(azimuth) };
}

/** Δm between two latitudes, and Δm / Δψ, which is the mean radius of the parallels between them. */
function span(surface: Surface, lat1: number, lat2: number): { north: number; radius: number } {
  const toPole = 90 - Math.max(Math.abs(lat1), Math.abs(lat2));
  if (toPole === 0 || Math.abs(lat2 - lat1) > 0.002 * toPole) {
    const north = surface.meridianArc(lat2) - surface.meridianArc(lat1);
    if (toPole === 0) return { north, radius: 0 };
    return { north, radius: north / (surface.isometricLatitude(lat2) - surface.isometricLatitude(lat1)) };
  }
  // Near a parallel both differences cancel. Simpson's rule on their derivatives is then good to 1e-13.
  const mean = (f: (lat: number) => number): number => (f(lat1) + 4 * f((lat1 + lat2) / 2) + f(lat2)) / 6;
  const dm = mean((lat) => surface.meridianRadius(lat));
  const dPsi = mean(
    (lat) => surface.meridianRadius(lat) / (surface.normalRadius(lat) * Math.cos(lat * RADIANS_PER_DEGREE)),
  );
  return { north: dm * (lat2 - lat1) * RADIANS_PER_DEGREE, radius: dm / dPsi };
}
