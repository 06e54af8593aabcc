import type { Surface } from "../geodesy/surface.js";
import { sinDeg } from "../geodesy/trig.js";
import { type Cone, coneGrowth, rollUp, unroll } from "./cone.js";
import { badParameters, type Mapping, type Parameters, pointwise } from "./mapping.js";
import type { Factors } from "./projection.js";

/**
 * The Lambert conformal conic of any surface (Krakiwsky 1973, ch. 7), with the scale `k_0` on one or two standard
 * parallels. Two parallels with a `k_0` are Michigan's scaled form.
 */
export function lambertConic(parameters: Parameters, surface: Surface): Mapping {
  const { k_0 = 1, y_0 = 0 } = parameters;
  const single = parameters.lat_2 === undefined;
  const { lat_1 = single ? (parameters.lat_0 ?? 0) : 0, lat_2 = lat_1, lat_0 = single ? lat_1 : 0 } = parameters;
  const n = coneConstant(surface, lat_1, lat_2);
  const cone: Cone = { n, psi: surface.isometricLatitude(lat_1), slant: (k_0 * surface.parallelRadius(lat_1)) / n };
  const northing = y_0 + coneGrowth(cone, surface.isometricLatitude(lat_0));
  if (!Number.isFinite(northing))
    throw badParameters(`+lat_0=${lat_0} is the pole that this Lambert conic cannot show.`);
  return {
    surface,
    conformal: true,
    domain: `everything but the ${n > 0 ? "south" : "north"} pole`,
    ...pointwise(
      { ...parameters, y_0: northing },
      (pairs, at) => {
        pairs[at + 1] = surface.isometricLatitude(pairs[at + 1]);
        unroll(cone, pairs, at);
        return true;
      },
      (pairs, at) => {
        const onCone = rollUp(cone, pairs, at);
        pairs[at + 1] = surface.latitudeOfIsometric(pairs[at + 1]);
        return onCone;
      },
    ),
    factors(dLon, lat): Factors {
      const radius = cone.slant + coneGrowth(cone, surface.isometricLatitude(lat));
      const scale = Math.abs(lat) === 90 ? Infinity : (n * radius) / surface.parallelRadius(lat);
      return { scale, convergence: n * dLon };
    },
  };
}

function coneConstant(surface: Surface, lat1: number, lat2: number): number {
  if (Math.abs(lat1) === 90 || Math.abs(lat2) === 90) {
    throw badParameters("A Lambert conic cannot have a pole as a standard parallel. Use +proj=stere.");
  }
  if (Math.abs(lat1 + lat2) < 1e-8) {
    throw badParameters(
      `A Lambert conic with standard parallels at ${lat1}° and ${lat2}° is a cylinder. Give other +lat_1 and +lat_2, or use +proj=merc.`,
    );
  }
  // Closer than this the quotient loses more digits than its limit does.
  if (Math.abs(lat1 - lat2) < 1e-3) return sinDeg((lat1 + lat2) / 2);
  const shrink = Math.log(surface.parallelRadius(lat1) / surface.parallelRadius(lat2));
  return shrink / (surface.isometricLatitude(lat2) - surface.isometricLatitude(lat1));
}
