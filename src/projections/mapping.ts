import type { Ellipsoid } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";
import type { Surface } from "../geodesy/surface.js";
import type { Factors, Kernel } from "./projection.js";

/** A method's parameters by their PROJ names. Each is finite, and each latitude is within ±90. */
export type Parameters = Readonly<Partial<Record<string, number>>>;

/** A row of the table of methods. */
export interface Method {
  /** The parameters that it takes beside `lon_0`, `x_0` and `y_0`. */
  parameters: readonly string[];
  create(parameters: Parameters, ellipsoid: Ellipsoid): Mapping;
}

/** What a method has to supply. `createProjection` adds the calls for one point, and the errors. */
export interface Mapping {
  surface: Surface;
  conformal: boolean;
  /** Completes the sentence "It covers …". */
  domain: string;
  /** The meridian from which `factors` counts longitudes. */
  lon0: number;
  forwardMany: Kernel;
  inverseMany: Kernel;
  /** For a point in the domain. `dLon` is its longitude from `lon0`, within ±180. */
  factors(dLon: number, lat: number): Factors;
}

/**
 * Maps the pair at `pairs[at]` in place, or returns false outside the domain. Longitudes count from `lon_0`, and there
 * is no false origin. The numbers stay in the array because V8 allocates those that cross a call.
 */
export type PairMap = (pairs: Float64Array, at: number) => boolean;

/** How far past the edge of a domain an inverse may land, in degrees (0.1 mm), since stored coordinates are rounded. */
export const EDGE_SLACK = 1e-9;

/** Both kernels of a method that works a point at a time. */
export function pointwise(
  { lon_0 = 0, x_0 = 0, y_0 = 0 }: Parameters,
  forward: PairMap,
  inverse: PairMap,
): Pick<Mapping, "lon0" | "forwardMany" | "inverseMany"> {
  return {
    lon0: lon_0,
    forwardMany(from, to, count): number {
      let refused = 0;
      for (let at = 0; at < 2 * count; at += 2) {
        to[at] = wrapDegrees(from[at] - lon_0);
        to[at + 1] = from[at + 1];
        if (Math.abs(to[at]) <= 180 && Math.abs(to[at + 1]) <= 90 && forward(to, at) && isFinitePair(to, at)) {
          to[at] += x_0;
          to[at + 1] += y_0;
        } else refused += refuse(to, at);
      }
      return refused;
    },
    inverseMany(from, to, count): number {
      let refused = 0;
      for (let at = 0; at < 2 * count; at += 2) {
        to[at] = from[at] - x_0;
        to[at + 1] = from[at + 1] - y_0;
        if (isFinitePair(to, at) && inverse(to, at) && isFinitePair(to, at)) to[at] = foundLongitude(to[at] + lon_0);
        else refused += refuse(to, at);
      }
      return refused;
    },
  };
}

/** A computed longitude within ±180. One that passes the antimeridian only by rounding stays on its own side. */
export function foundLongitude(lon: number): number {
  const size = Math.abs(lon);
  if (size <= 180) return lon;
  return size <= 180 + EDGE_SLACK ? Math.sign(lon) * 180 : wrapDegrees(lon);
}

/** Marks a pair as outside the domain, and returns 1 for the count of those. */
export function refuse(pairs: Float64Array, at: number): number {
  pairs[at] = pairs[at + 1] = Number.NaN;
  return 1;
}

/** The error for parameters that define no projection. */
export function badParameters(reason: string): GroundgridError {
  return new GroundgridError("CRS_UNSUPPORTED", reason);
}

function isFinitePair(pairs: Float64Array, at: number): boolean {
  return Number.isFinite(pairs[at] + pairs[at + 1]);
}
