import type { Ellipsoid } from "../core/crs.js";
import { gaussianRadius } from "../geodesy/ellipsoid.js";
import { createSurface } from "../geodesy/surface.js";
import type { Mapping, Parameters } from "./mapping.js";
import { mercator } from "./mercator.js";

/**
 * The sphere's Mercator formulas, fed with the ellipsoid's latitudes. That is not conformal: the scale along the meridian
 * exceeds that along the parallel by ν/ρ, 0.67% at the equator (Baselga and Olsen 2021, section 3.4).
 */
export function webMercator(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const spherical = mercator(parameters, createSurface({ a: ellipsoid.a, f: 0 }));
  return {
    ...spherical,
    surface: createSurface(ellipsoid),
    conformal: false,
    factors: (dLon, lat) => ({
      scale: (spherical.factors(dLon, lat).scale * ellipsoid.a) / gaussianRadius(ellipsoid, lat),
      convergence: 0,
    }),
  };
}
