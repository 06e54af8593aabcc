import { geodesicOf } from "../geodesy/geodesic.js";
import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { type Mapping, type Parameters, pointwise } from "./mapping.js";
import { numericalFactors } from "./tissot.js";

/** Geodesics up to this arc, in degrees, are the shortest between their ends on any ellipsoid that a surface takes. */
const REACH = 178;

/** The geodesic's length and azimuth from the origin, as polar coordinates. proj4's is Vincenty's, good to 0.1 mm only. */
export function azimuthalEquidistant(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0 } = parameters;
  const geodesic = geodesicOf(surface.ellipsoid);
  const kernels = pointwise(
    parameters,
    (pairs, at) => {
      const { s12 = Number.NaN, azi1 = Number.NaN, a12 } = geodesic.Inverse(lat_0, 0, pairs[at + 1], pairs[at]);
      pairs[at] = s12 * sinDeg(azi1);
      pairs[at + 1] = s12 * cosDeg(azi1);
      return a12 <= REACH;
    },
    (pairs, at) => {
      const [x, y] = [pairs[at], pairs[at + 1]];
      const { lon2 = Number.NaN, lat2 = Number.NaN, a12 } = geodesic.Direct(lat_0, 0, atan2Deg(x, y), Math.hypot(x, y));
      pairs[at] = lon2;
      pairs[at + 1] = lat2;
      return a12 <= REACH;
    },
  );
  const domain = `points within ${REACH}° of arc of its centre`;
  return { surface, conformal: false, domain, ...kernels, factors: numericalFactors(kernels, surface) };
}
