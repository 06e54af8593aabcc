import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import { createSurface, type Surface } from "../geodesy/surface.js";
import { badParameters, EDGE_SLACK, type Mapping, type Parameters, pointwise } from "./mapping.js";
import { numericalFactors } from "./tissot.js";

/**
 * EPSG method 1028: every meridian and the parallel `lat_ts` keep their length. With `spherical` it is method 1029, the
 * plate carrée, which takes the ellipsoid's latitudes onto a sphere of its semi-major axis.
 */
export function equidistantCylindrical(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, lat_ts = 0, spherical } = parameters;
  if (Math.abs(lat_ts) === 90) throw badParameters("+proj=eqc cannot have a pole as its +lat_ts.");
  const figure = spherical ? createSurface({ a: surface.ellipsoid.a, f: 0 }) : surface;
  const metresPerDegree = figure.parallelRadius(lat_ts) * RADIANS_PER_DEGREE;
  const originArc = figure.meridianArc(lat_0);
  const quadrant = figure.meridianArc(90);
  const kernels = pointwise(
    parameters,
    (pairs, at) => {
      pairs[at] *= metresPerDegree;
      pairs[at + 1] = figure.meridianArc(pairs[at + 1]) - originArc;
      return true;
    },
    (pairs, at) => {
      const arc = pairs[at + 1] + originArc;
      let lat = (90 * arc) / quadrant;
      if (Math.abs(lat) > 90 + EDGE_SLACK) return false;
      // Newton's method, from a start that is within 0.15°.
      for (let round = 0; round < 3 && Math.abs(lat) < 90; round++) {
        lat += ((arc - figure.meridianArc(lat)) / figure.meridianRadius(lat)) * DEGREES_PER_RADIAN;
      }
      pairs[at] /= metresPerDegree;
      pairs[at + 1] = Math.min(Math.max(lat, -90), 90);
      return Math.abs(pairs[at]) <= 180 + EDGE_SLACK;
    },
  );
  const domain = "the points that its map of the world shows";
  return { surface, conformal: false, domain, ...kernels, factors: numericalFactors(kernels, surface) };
}
