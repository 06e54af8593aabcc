import { eccentricitySquared } from "../geodesy/ellipsoid.js";
import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { type Mapping, type Parameters, pointwise } from "./mapping.js";
import { numericalFactors } from "./tissot.js";

/**
 * The ellipsoid seen along the normal at the origin (EPSG method 9840), then scaled by `k_0` and turned so that grid north
 * has the azimuth `alpha` (method 1130, Local Orthographic). It is not conformal. Both directions are closed forms.
 */
export function orthographic(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, k_0 = 1, alpha = 0 } = parameters;

  const flat = 1 - eccentricitySquared(surface.ellipsoid);
  const [sin0, cos0, sinTurn, cosTurn] = [sinDeg(lat_0), cosDeg(lat_0), sinDeg(alpha), cosDeg(alpha)];
  // Geocentric X, Y and Z, with X through the origin's meridian.
  const originX = surface.parallelRadius(lat_0);
  const originRadius = surface.normalRadius(lat_0);
  const originZ = originRadius * flat * sin0;
  const kernels = pointwise(
    parameters,
    (pairs, at) => {
      const lat = pairs[at + 1];
      const sin = sinDeg(lat);
      const cosLon = cosDeg(pairs[at]);
      const radius = surface.parallelRadius(lat);
      const east = radius * sinDeg(pairs[at]);
      const north = (surface.normalRadius(lat) * flat * sin - originZ) * cos0 - (radius * cosLon - originX) * sin0;
      pairs[at] = k_0 * (east * cosTurn - north * sinTurn);
      pairs[at + 1] = k_0 * (east * sinTurn + north * cosTurn);
      return sin * sin0 + cosDeg(lat) * cos0 * cosLon >= 0;
    },
    (pairs, at) => {
      const east = (pairs[at] * cosTurn + pairs[at + 1] * sinTurn) / k_0;
      const north = (pairs[at + 1] * cosTurn - pairs[at] * sinTurn) / k_0;
      // How far up from the tangent plane X² + Y² + Z²/(1 − e²) = a²: the nearer root of p·up² + 2q·up + r = 0.
      const p = cos0 * cos0 + (sin0 * sin0) / flat;
      const q = originRadius + north * sin0 * cos0 * (1 / flat - 1);
      const r = east * east + north * north * (sin0 * sin0 + (cos0 * cos0) / flat);
      const up = -r / (q + Math.sqrt(q * q - p * r));
      const x = originX - north * sin0 + up * cos0;
      const z = originZ + north * cos0 + up * sin0;
      pairs[at] = atan2Deg(east, x);
      pairs[at + 1] = atan2Deg(z, flat * Math.hypot(x, east));
      return true;
    },
  );
  const domain = "the side of the Earth that faces its origin";
  return { surface, conformal: false, domain, ...kernels, factors: numericalFactors(kernels, surface) };
}
