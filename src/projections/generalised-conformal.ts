import { gaussianRadius } from "../geodesy/ellipsoid.js";
import type { Surface } from "../geodesy/surface.js";
import { atan2Deg } from "../geodesy/trig.js";
import { badParameters, type Mapping, type Parameters, pointwise } from "./mapping.js";
import type { Factors } from "./projection.js";
import { transverseMercator } from "./transverse-mercator.js";

const pair = new Float64Array(2);

/**
 * Krakiwsky's (1973, ch. 9) family, made exactly conformal: with ζ = north + i·east on the transverse Mercator about the
 * origin, w = ζ + ζ³/(C·R²). That has the scale law of his eq. 9-4. With no `c`, C is infinite and w = ζ.
 */
export function generalisedConformal(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, k_0 = 1, c = Infinity } = parameters;
  if (c === 0) throw badParameters("+c cannot be 0. It is 12 for a round area, and 6 for one that runs east and west.");
  const local = transverseMercator({ lat_0 }, surface);
  const q = 1 / (c * gaussianRadius(surface.ellipsoid, lat_0) ** 2);
  // Out to here |dw/dζ − 1| ≤ ½, so the map is one to one.
  const reachSquared = 1 / Math.abs(6 * q);
  const toLocal = (lon: number, lat: number): boolean => {
    pair[0] = lon;
    pair[1] = lat;
    return local.forwardMany(pair, pair, 1) === 0;
  };
  return {
    surface,
    conformal: true,
    domain: `points within ${Math.min(Math.floor(Math.sqrt(reachSquared) / 1000), 5500)} km of its origin`,
    ...pointwise(
      parameters,
      (pairs, at) => {
        if (!toLocal(pairs[at], pairs[at + 1])) return false;
        const east = pair[0];
        const north = pair[1];
        pairs[at] = k_0 * east * (1 + q * (3 * north * north - east * east));
        pairs[at + 1] = k_0 * north * (1 + q * (north * north - 3 * east * east));
        return east * east + north * north <= reachSquared;
      },
      (pairs, at) => {
        pair[0] = pairs[at] / k_0;
        pair[1] = pairs[at + 1] / k_0;
        if (!solveCubic(q, pair) || pair[0] ** 2 + pair[1] ** 2 > reachSquared * (1 + 1e-10)) return false;
        local.inverseMany(pair, pair, 1);
        pairs[at] = pair[0];
        pairs[at + 1] = pair[1];
        return true;
      },
    ),
    factors(dLon, lat): Factors {
      const { scale, convergence } = local.factors(dLon, lat);
      toLocal(dLon, lat);
      const re = 1 + 3 * q * (pair[1] ** 2 - pair[0] ** 2);
      const im = 6 * q * pair[0] * pair[1];
      return { scale: k_0 * scale * Math.sqrt(re * re + im * im), convergence: convergence - atan2Deg(im, re) };
    },
  };
}

/** Replaces w (east, north) by the ζ for which ζ + q·ζ³ = w, by Newton's method. False if it finds none. */
function solveCubic(q: number, point: Float64Array): boolean {
  let east = point[0];
  let north = point[1];
  for (let round = 0; round < 12; round++) {
    const missEast = east * (1 + q * (3 * north * north - east * east)) - point[0];
    const missNorth = north * (1 + q * (north * north - 3 * east * east)) - point[1];
    const re = 1 + 3 * q * (north * north - east * east);
    const im = 6 * q * east * north;
    east -= (missEast * re - missNorth * im) / (re * re + im * im);
    north -= (missNorth * re + missEast * im) / (re * re + im * im);
    if (Math.abs(missEast) + Math.abs(missNorth) < 1e-3) {
      point[0] = east;
      point[1] = north;
      return true;
    }
  }
  return false;
}
