import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, sinCosDeg, sinDeg } from "../geodesy/trig.js";
import { badParameters, EDGE_SLACK, type Mapping, type Parameters, pointwise } from "./mapping.js";
import type { Factors } from "./projection.js";

const trig = new Float64Array(2);

/**
 * The Lambert conformal conic of any surface (Krakiwsky 1973, ch. 7), with the scale `k_0` on one or two standard
 * parallels. n is the cone's constant, and r the radius of a parallel on the grid, negative for a southern cone.
 * Everything is counted from the first parallel, not the apex, so a nearly flat cone keeps its precision.
 */
export function lambertConic(parameters: Parameters, surface: Surface): Mapping {
  const { k_0 = 1 } = parameters;
  const single = parameters.lat_2 === undefined;
  const { lat_1 = single ? (parameters.lat_0 ?? 0) : 0, lat_2 = lat_1, lat_0 = single ? lat_1 : 0 } = parameters;
  const n = coneConstant(surface, lat_1, lat_2);
  const psi1 = surface.isometricLatitude(lat_1);
  const r1 = (k_0 * surface.parallelRadius(lat_1)) / n;
  const y1 = r1 * Math.expm1(n * (psi1 - surface.isometricLatitude(lat_0)));
  if (!Number.isFinite(y1)) throw badParameters(`+lat_0=${lat_0} is the pole that this Lambert conic cannot show.`);
  return {
    surface,
    conformal: true,
    domain: `everything but the ${n > 0 ? "south" : "north"} pole`,
    ...pointwise(
      parameters,
      (pairs, at) => {
        const growth = r1 * Math.expm1(n * (psi1 - surface.isometricLatitude(pairs[at + 1])));
        sinCosDeg(0.5 * n * pairs[at], trig);
        const chord = 2 * (r1 + growth) * trig[0];
        pairs[at] = chord * trig[1];
        pairs[at + 1] = y1 - growth + chord * trig[0];
        return true;
      },
      (pairs, at) => {
        const u = pairs[at] / r1;
        const v = (pairs[at + 1] - y1) / r1;
        const square = u * u + (1 - v) * (1 - v);
        const logSquare = square < 0.25 ? Math.log(square) : Math.log1p(u * u + v * (v - 2));
        // At the apex, within a rounding of 0.1 mm, the longitude means nothing.
        pairs[at] = square * r1 * r1 < 1e-8 ? 0 : atan2Deg(u, 1 - v) / n;
        pairs[at + 1] = surface.latitudeOfIsometric(psi1 - logSquare / (2 * n));
        return Math.abs(pairs[at]) <= 180 + EDGE_SLACK;
      },
    ),
    factors(dLon, lat): Factors {
      const radius = r1 * Math.exp(n * (psi1 - surface.isometricLatitude(lat)));
      return {
        scale: Math.abs(lat) === 90 ? Infinity : (n * radius) / surface.parallelRadius(lat),
        convergence: n * dLon,
      };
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
