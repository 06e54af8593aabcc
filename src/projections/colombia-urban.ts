import { RADIANS_PER_DEGREE } from "../core/units.js";
import { meridianRadius } from "../geodesy/ellipsoid.js";
import { createSurface, type Surface } from "../geodesy/surface.js";
import { cosDeg, sinDeg } from "../geodesy/trig.js";
import { badParameters, EDGE_SLACK, type Mapping, type Parameters, pointwise } from "./mapping.js";
import { numericalFactors } from "./tissot.js";

/** How far from the origin it maps, in degrees of longitude and of latitude. It is meant for one city. */
const REACH = 5;

/**
 * EPSG method 1052, a plane at the height of a city. It is not conformal. EPSG's inverse formulas only approximate the
 * reverse of its forward ones, so this inverts the forward ones exactly.
 */
export function colombiaUrban(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0 } = parameters;
  if (Math.abs(lat_0) >= 90 - REACH) throw badParameters("The Colombia Urban method does not work near a pole.");
  const { ellipsoid, height } = surface;
  const base = createSurface(ellipsoid);
  const rho0 = base.meridianRadius(lat_0);
  const nu0 = base.normalRadius(lat_0);
  const widening = 1 + height / nu0;
  const bend = sinDeg(lat_0) / cosDeg(lat_0) / (2 * rho0 * nu0);
  const northRadius = (lat: number): number => rho0 * (1 + height / meridianRadius(ellipsoid, (lat + lat_0) / 2));
  const within = (pairs: Float64Array, at: number, reach: number): boolean =>
    Math.abs(pairs[at]) <= reach && Math.abs(pairs[at + 1] - lat_0) <= reach;
  const kernels = pointwise(
    parameters,
    (pairs, at) => {
      if (!within(pairs, at, REACH)) return false;
      const lat = pairs[at + 1];
      const arc = pairs[at] * RADIANS_PER_DEGREE * base.parallelRadius(lat);
      pairs[at] = widening * arc;
      pairs[at + 1] = northRadius(lat) * ((lat - lat_0) * RADIANS_PER_DEGREE + bend * arc * arc);
      return true;
    },
    (pairs, at) => {
      const arc = pairs[at] / widening;
      let lat = lat_0;
      // Each round gains five digits or more.
      for (let round = 0; round < 3; round++)
        lat = lat_0 + (pairs[at + 1] / northRadius(lat) - bend * arc * arc) / RADIANS_PER_DEGREE;
      pairs[at] = arc / (RADIANS_PER_DEGREE * base.parallelRadius(lat));
      pairs[at + 1] = lat;
      return within(pairs, at, REACH + EDGE_SLACK);
    },
  );
  const domain = `longitudes and latitudes within ${REACH}° of its origin`;
  return { surface, conformal: false, domain, ...kernels, factors: numericalFactors(kernels, surface) };
}
