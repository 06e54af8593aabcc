import type { Surface } from "../geodesy/surface.js";

/** How a projection distorts at a point. */
export interface Factors {
  /** Grid length over length on the projection's own surface. Where that depends on direction: the root of the areal scale. */
  scale: number;
  /** The bearing of grid north from true north, in degrees: positive east of the central meridian in the north. */
  convergence: number;
}

export interface GridPoint extends Factors {
  x: number;
  y: number;
}

export interface GeodeticPoint extends Factors {
  lon: number;
  lat: number;
}

/**
 * Maps `count` coordinate pairs from one array into another, which may be the same array. A pair outside the domain
 * becomes NaN, and the number of those is returned: the call for one point then says why.
 */
export type Kernel = (from: Float64Array, to: Float64Array, count: number) => number;

/** A map between degrees of longitude and latitude, and metres east and north with the false origin applied. */
export interface Projection {
  /** As in `+proj=`. */
  readonly method: string;
  /** The surface that `scale` is measured against. */
  readonly surface: Surface;
  readonly conformal: boolean;
  /** Throws OUT_OF_DOMAIN outside the domain in which the method is exact. */
  forward(lon: number, lat: number): GridPoint;
  inverse(x: number, y: number): GeodeticPoint;
  readonly forwardMany: Kernel;
  readonly inverseMany: Kernel;
}
