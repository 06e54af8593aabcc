import { RADIANS_PER_DEGREE } from "../core/units.js";
import type { Surface } from "../geodesy/surface.js";
import { badParameters, type Mapping, type Parameters, pointwise } from "./mapping.js";

/**
 * The Mercator of any surface: x = a·λ and y = a·ψ, times `k_0` or the scale that makes `lat_ts` true. On a
 * constant-height surface `a` is still the ellipsoid's, as in Baselga's (2021) eqs. 15, 16 and 47.
 */
export function mercator(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, lat_ts, k_0 = 1 } = parameters;
  if (lat_ts !== undefined && Math.abs(lat_ts) === 90) throw badParameters("A Mercator cannot be true at a pole.");
  if (lat_ts && k_0 !== 1) throw badParameters("A Mercator takes its scale from +lat_ts or from +k_0. Give only one.");
  if (lat_0 !== 0 && lat_0 !== lat_ts) {
    throw badParameters(`A Mercator counts northings from the equator, not from +lat_0=${lat_0}. Use +y_0 or +lat_ts.`);
  }
  const radius = k_0 * (lat_ts === undefined ? surface.ellipsoid.a : surface.parallelRadius(lat_ts));
  const perDegree = radius * RADIANS_PER_DEGREE;
  return {
    surface,
    conformal: true,
    domain: "everything but the poles",
    ...pointwise(
      parameters,
      (pairs, at) => {
        pairs[at] *= perDegree;
        pairs[at + 1] = radius * surface.isometricLatitude(pairs[at + 1]);
        return true;
      },
      (pairs, at) => {
        pairs[at] /= perDegree;
        pairs[at + 1] = surface.latitudeOfIsometric(pairs[at + 1] / radius);
        // Maps of the Pacific run on past the antimeridian, but not round the world again.
        return Math.abs(pairs[at]) <= 360 && Math.abs(pairs[at + 1]) < 90;
      },
    ),
    factors: (_, lat) => ({ scale: radius / surface.parallelRadius(lat), convergence: 0 }),
  };
}
